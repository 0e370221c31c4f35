package gdalio

import (
	"bytes"
	"os"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func FuzzTIFFBands(f *testing.F) {
	for _, options := range [][]string{nil, {"BIGTIFF=YES"}, {"ENDIANNESS=BIG"}, {"BIGTIFF=YES", "ENDIANNESS=BIG"}} {
		file := Must(os.ReadFile(Raster{Width: 1, Height: 1, Bands: 259, Options: options}.Write(f)))
		if got := tiffBands(bytes.NewReader(file)); got != 259 {
			f.Errorf("%v: got %d bands", options, got)
		}
		f.Add(file)
		f.Add(file[:30])
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if got := tiffBands(bytes.NewReader(file)); got != 0 && !bytes.HasPrefix(file, []byte("II")) && !bytes.HasPrefix(file, []byte("MM")) {
			t.Errorf("found %d bands in what is no TIFF", got)
		}
	})
}
