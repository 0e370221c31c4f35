package lcnb

import (
	"bytes"
	"image"
	"sync"

	"github.com/lcnb-go/landcover/internal/notes"
)

// readChangeMask wraps the decoder's reader for a file in [ChangeMask] that lcnb did not save. Such files come in two
// forms: 0 and 1 with 255 for no label, and 0 and 255, as in LEVIR-CD. Only the pixels can tell which,
// so the first read that meets 255 searches the file for a 1.
func (d *codeDecoder) readChangeMask(read byteReader) byteReader {
	const changed, undecided = 1, 2
	band := &d.file.Bands[d.band]
	declared := band.HasNoData && band.NoData == NoData
	band.HasNoData = band.HasNoData && !declared
	d.book.codes[NoData], d.bytes[NoData] = undecided, undecided
	meaning := sync.OnceValues(func() (uint8, error) {
		for tile := range Grid(d.file.Frame).Tiles(streamTile) {
			if codes, err := read(tile, tile.Size()); err != nil || bytes.IndexByte(codes, changed) >= 0 {
				return NoData, err
			}
		}
		if declared {
			notes.Say(d.file.Name, "marks no change, since its 255 is declared as nodata; if 255 means changed, give --truth-nodata none (in Go, NaN as Options.NoData)")
			return NoData, nil
		}
		notes.Say(d.file.Name, "holds 255 and no 1, so 255 is read as changed; if it means not labelled, give --truth-nodata 255 (in Go, Options.NoData)")
		return changed, nil
	})
	return func(win image.Rectangle, size image.Point) ([]uint8, error) {
		codes, err := read(win, size)
		if err != nil || bytes.IndexByte(codes, undecided) < 0 {
			return codes, err
		}
		code, err := meaning()
		return bytes.ReplaceAll(codes, []byte{undecided}, []byte{code}), err
	}
}
