package lcnb

import (
	"bytes"
	"fmt"
	"image"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// codeDecoder turns a file's values into a scheme's codes.
type codeDecoder struct {
	file        *gdalio.File
	band        int
	scheme      *Scheme
	book        codeBook
	dropUnknown bool
	bytes       [256]int // What each byte decodes to.

	hasAlpha   func() (bool, error) // The last band is a mask.
	noteMerged func()
}

func newCodeDecoder(file *gdalio.File, scheme *Scheme, o Options) *codeDecoder {
	d := &codeDecoder{file: file, band: max(o.Band-1, 0), scheme: scheme, book: scheme.codeBook(), dropUnknown: o.DropUnknown}
	d.hasAlpha = sync.OnceValues(d.findAlpha)
	d.noteMerged = sync.OnceFunc(func() { notes.Say(file.Name, "%s", d.book.extra.describe(scheme)) })
	if band := &file.Bands[d.band]; band.HasNoData && o.NoData == nil {
		// The DFC2021 baseline's change maps inherit nodata 0, which there means no change.
		if scheme.ChangeOf != nil && band.NoData == 0 {
			band.HasNoData = false
		} else if i := slices.IndexFunc(scheme.Classes, func(c Class) bool { return float64(scheme.SourceCode(c.Code)) == band.NoData }); i >= 0 {
			notes.Say(file.Name, "its nodata value, %s, is also the code of %q in the scheme %s, so that class is left out; to keep it, give "+
				"--labels-nodata none or --truth-nodata none (in Go, NaN as Options.NoData), or run \"gdal_edit.py -unsetnodata\" on the file",
				formatValue(band.NoData), scheme.Classes[i].Name, scheme.Name)
		}
	}
	for v := range d.bytes {
		d.bytes[v] = d.decode(float64(v))
	}
	return d
}

func (d *codeDecoder) decode(v float64) int {
	band, code := d.file.Bands[d.band], d.book.decode(v)
	// A tag may have fewer digits than the value that it means, or more.
	tagged := band.HasNoData && (v == band.NoData || code == unknownCode && float32(v) == float32(band.NoData))
	if tagged || code == unknownCode && d.dropUnknown {
		return NoData
	}
	return code
}

func (d *codeDecoder) read(win image.Rectangle, size image.Point) ([]uint8, error) {
	hidden, err := d.readHidden(win, size)
	if err != nil {
		return nil, err
	}
	band := d.file.Bands[d.band]
	if band.IsByte && !band.IsSigned && hidden == nil {
		return d.readBytes(win, size)
	}
	values, err := gdalio.Read[float64](d.file, d.band, 1, win, size)
	if err != nil {
		return nil, err
	}
	codes := make([]uint8, len(values))
	last, code := math.NaN(), 0
	for i, v := range values {
		if hidden != nil && hidden[i] {
			codes[i] = NoData
			continue
		}
		if band.IsSigned {
			v = float64(int8(uint8(v)))
		}
		if v != last {
			if last, code = v, d.decode(v); code == unknownCode {
				return nil, d.unknown(v)
			}
			if code != NoData && float64(code) != v && d.book.extra.merges(v) {
				d.noteMerged()
			}
		}
		codes[i] = uint8(code)
	}
	return codes, nil
}

func (d *codeDecoder) readBytes(win image.Rectangle, size image.Point) ([]uint8, error) {
	codes, err := gdalio.Read[uint8](d.file, d.band, 1, win, size)
	if err != nil || d.allStay(codes) {
		return codes, err
	}
	var seen [256]bool
	for i, v := range codes {
		if d.bytes[v] == unknownCode {
			return nil, d.unknown(float64(v))
		}
		codes[i], seen[v] = uint8(d.bytes[v]), true
	}
	for v := range seen {
		if seen[v] && d.bytes[v] != NoData && d.book.extra.merges(float64(v)) {
			d.noteMerged()
		}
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

func (d *codeDecoder) unknown(v float64) error {
	return fmt.Errorf("%s: holds the code %s, which the scheme %s lacks (it has %s)",
		d.file.Name, formatValue(v), d.scheme.Name, d.scheme.codeList())
}

// formatValue writes a whole number in full.
func formatValue(v float64) string {
	if v == math.Trunc(v) && math.Abs(v) <= maxSourceCode {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	if v == float64(float32(v)) {
		return fmt.Sprint(float32(v))
	}
	return fmt.Sprint(v)
}
