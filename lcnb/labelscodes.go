package lcnb

import (
	"bytes"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// codeDecoder turns a file's values into a scheme's codes.
type codeDecoder struct {
	file        *gdalio.File
	band        int
	scheme      *Scheme
	dropUnknown bool
	bytes       [256]int // The code for each small whole value, or -1.
}

// decode returns -1 for a value that means nothing in the scheme.
func (s *Scheme) decode(v float32) int {
	switch {
	case v == NoData || !(math.Abs(float64(v)) < 3e38):
		return NoData
	case v != float32(int(v)):
		return -1
	case slices.Contains(s.Unlabelled, int(v)):
		return NoData
	case v >= 0 && v < NoData && s.index(uint8(v)) >= 0:
		return int(v)
	}
	return -1
}

func (d *codeDecoder) decode(v float32) int {
	band, code := d.file.Bands[d.band], d.scheme.decode(v)
	if band.HasNoData && v == float32(band.NoData) || code < 0 && d.dropUnknown {
		return NoData
	}
	return code
}

func (d *codeDecoder) read(win image.Rectangle, size image.Point) ([]uint8, error) {
	if band := d.file.Bands[d.band]; band.IsByte && !band.IsSigned && !d.file.HasMask {
		codes, err := gdalio.Read[uint8](d.file, d.band, 1, win, size)
		if err != nil {
			return nil, err
		}
		if d.allStay(codes) {
			return codes, nil
		}
		for i, v := range codes {
			if d.bytes[v] < 0 {
				return nil, d.unknown(float32(v))
			}
			codes[i] = uint8(d.bytes[v])
		}
		return codes, nil
	}
	values, err := readValues(d.file, d.band, 1, win, size)
	if err != nil {
		return nil, err
	}
	codes := make([]uint8, len(values))
	last, code := nan, 0
	for i, v := range values {
		if v != last {
			last, code = v, d.decode(v)
		}
		if code < 0 {
			return nil, d.unknown(v)
		}
		codes[i] = uint8(code)
	}
	return codes, nil
}

// allStay reports whether each value is its own code. Counting is vectorised, and so far quicker than looking up.
func (d *codeDecoder) allStay(values []uint8) bool {
	left := len(values)
	for v := 0; v < len(d.bytes) && left > 0; v++ {
		if d.bytes[v] == v {
			left -= bytes.Count(values, []byte{uint8(v)})
		}
	}
	return left == 0
}

func (d *codeDecoder) unknown(v float32) error {
	return fmt.Errorf("%s: holds the code %v, which the scheme %s lacks (it has %s)",
		d.file.Name, v, d.scheme.Name, d.scheme.codeList())
}
