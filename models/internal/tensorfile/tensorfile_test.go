package tensorfile

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func fileOf(header, data string) string {
	return string(binary.LittleEndian.AppendUint64(nil, uint64(len(header)))) + header + data
}

const (
	header = `{"a":{"dtype":"F16","shape":[2],"data_offsets":[0,4]},"b":{"dtype":"BF16","shape":[1,1],"data_offsets":[4,6]},"c":{"dtype":"U8","shape":[1],"data_offsets":[6,7]}}`
	data   = "\x00\x3c\x00\xc0\x40\x40\x01"
)

func TestTensorsAreReadAsFloat32(t *testing.T) {
	file := Must(Open(WriteFile(t.TempDir(), "three.safetensors", fileOf(header, data))))
	defer file.Close()
	if got := append(Must(file.Read("a", 2)), Must(file.Read("b", 1, 1))...); !slices.Equal(got, []float32{1, -2, 3}) {
		t.Errorf("got %v", got)
	}
	WantError(t, ErrorOf(file.Read("c", 1)), "U8")
	WantError(t, ErrorOf(file.Read("a", 1, 2)), "shaped [2]")
}

func FuzzFile(f *testing.F) {
	f.Add([]byte(fileOf(header, data)))
	f.Add([]byte(fileOf(`{"a":{"dtype":"F32","shape":[4294967296,4294967296],"data_offsets":[0,0]}}`, "")))
	f.Add([]byte(fileOf(`{"a":null}`, "")))
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := parse(bytes.NewReader(content), int64(len(content)))
		if err != nil {
			return
		}
		for name, tensor := range file.tensors {
			dims, size := []int{}, 1
			for _, dim := range tensor.Shape {
				dims, size = append(dims, int(dim)), size*int(dim)
			}
			if values, err := file.Read(name, dims...); err == nil && len(values) != size {
				t.Errorf("%v holds %d values", dims, len(values))
			}
		}
	})
}
