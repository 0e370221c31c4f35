// Package tensorfile reads a safetensors file one tensor at a time. Its errors follow the file's name.
package tensorfile

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"

	"github.com/gomlx/compute/dtypes/float16"
	"github.com/nlpodyssey/safetensors"
)

const maxHeaderBytes = 16 << 20

// A File is open until it is closed. It may be read from several goroutines.
type File struct {
	io.Closer
	data    *io.SectionReader
	tensors map[string]*safetensors.TensorInfo
}

// Open reads only the header.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, err
	}
	f, err := parse(file, info.Size())
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("is not a whole safetensors file (%.100s)", err.Error())
	}
	f.Closer = file
	return f, nil
}

// Verify fails unless path is a whole safetensors file.
func Verify(path string) error {
	file, err := Open(path)
	if err != nil {
		return err
	}
	return file.Close()
}

func parse(file io.ReaderAt, size int64) (*File, error) {
	var first [8]byte
	if _, err := file.ReadAt(first[:], 0); err != nil {
		return nil, errors.New("it has no header")
	}
	if string(first[:]) == "version " {
		return nil, errors.New(`it is a Git LFS pointer; run "git lfs pull"`)
	}
	length := binary.LittleEndian.Uint64(first[:])
	if length > uint64(min(size-8, maxHeaderBytes)) {
		return nil, errors.New("its header's length is wrong")
	}
	header := make([]byte, length)
	if _, err := file.ReadAt(header, 8); err != nil {
		return nil, err
	}
	var metadata safetensors.Metadata
	if err := json.Unmarshal(header, &metadata); err != nil {
		return nil, err
	}
	start := 8 + int64(length)
	f := &File{data: io.NewSectionReader(file, start, size-start), tensors: metadata.Tensors()}
	for _, name := range f.Names() {
		t := f.tensors[name]
		bytes := float64(t.DType.Size()) // A float cannot wrap around.
		for _, dim := range t.Shape {
			bytes *= float64(dim)
		}
		if from, to := t.DataOffsets[0], t.DataOffsets[1]; to > uint64(size-start) {
			return nil, errors.New("it is cut short")
		} else if from > to || float64(to-from) != bytes {
			return nil, fmt.Errorf("the size of %q does not match its shape", name)
		}
	}
	return f, nil
}

// Names lists the tensors in order.
func (f *File) Names() []string { return slices.Sorted(maps.Keys(f.tensors)) }

// Has reports whether there is a tensor of that name.
func (f *File) Has(name string) bool { return f.tensors[name] != nil }

// Expect fails unless a tensor has these dimensions, and a type that [File.Read] takes.
func (f *File) Expect(name string, dims ...int) error {
	t := f.tensors[name]
	switch {
	case t == nil:
		return fmt.Errorf("has no tensor %s", name)
	case !slices.EqualFunc(t.Shape, dims, func(has uint64, want int) bool { return has == uint64(want) }):
		return fmt.Errorf("its %s is shaped %v, and the network needs %v", name, t.Shape, dims)
	case t.DType != safetensors.F32 && t.DType != safetensors.F16 && t.DType != safetensors.BF16:
		return fmt.Errorf("its %s is of type %s, not F32, F16 or BF16", name, t.DType)
	}
	return nil
}

// Read returns the values of a tensor, which must be as [File.Expect] says, and finite.
func (f *File) Read(name string, dims ...int) ([]float32, error) {
	if err := f.Expect(name, dims...); err != nil {
		return nil, err
	}
	t := f.tensors[name]
	raw := make([]byte, t.DataOffsets[1]-t.DataOffsets[0])
	if n, err := f.data.ReadAt(raw, int64(t.DataOffsets[0])); n < len(raw) {
		return nil, fmt.Errorf("its %s cannot be read: %w", name, err)
	}
	values := make([]float32, len(raw)/int(t.DType.Size()))
	for i := range values {
		var v float32
		switch t.DType {
		case safetensors.F32:
			v = math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:]))
		case safetensors.BF16:
			v = math.Float32frombits(uint32(binary.LittleEndian.Uint16(raw[2*i:])) << 16)
		default:
			v = float16.Float16(binary.LittleEndian.Uint16(raw[2*i:])).Float32()
		}
		if values[i] = v; v-v != 0 {
			return nil, fmt.Errorf("its %s holds a value that is not a number", name)
		}
	}
	return values, nil
}
