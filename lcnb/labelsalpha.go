package lcnb

import (
	"image"
	"slices"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// taggedAlpha reports whether the file's last band is tagged alpha.
func taggedAlpha(file *gdalio.File) bool {
	return len(file.Bands) > 1 && file.Bands[len(file.Bands)-1].Color == "Alpha"
}

// findAlpha reports whether the last band is a mask. GDAL tags the fourth of any four bytes as alpha,
// even in a stack of years or in SEN12MS's layers, so that band must also hold only 0 and 255.
func (d *codeDecoder) findAlpha() (bool, error) {
	last := len(d.file.Bands) - 1
	if !taggedAlpha(d.file) || d.band == last {
		return false, nil
	}
	if last != 3 || !d.file.Bands[last].IsByte {
		return true, nil
	}
	var opaque, other bool
	err := d.survey(last, 1, func(pix []uint8) bool {
		opaque, other = slices.Contains(pix, 255), slices.ContainsFunc(pix, func(v uint8) bool { return v != 0 && v != 255 })
		return opaque || other
	})
	return opaque && !other, err
}

// readHidden says which pixels a mask band or an alpha band hides. It is nil if the file has neither.
func (d *codeDecoder) readHidden(win image.Rectangle, size image.Point) (hidden []bool, err error) {
	hide := func(mask []uint8, err error) error {
		if hidden == nil {
			hidden = make([]bool, len(mask))
		}
		for i, v := range mask {
			hidden[i] = hidden[i] || v == 0
		}
		return err
	}
	hasAlpha, err := d.hasAlpha()
	if err == nil && hasAlpha {
		err = hide(gdalio.Read[uint8](d.file, len(d.file.Bands)-1, 1, win, size))
	}
	if err == nil && d.file.HasMask {
		err = hide(d.file.ReadMask(win, size))
	}
	return hidden, err
}

// survey shows look a thumbnail of some bands, and then each tile, until it has seen enough.
func (d *codeDecoder) survey(first, depth int, look func(pix []uint8) (enough bool)) error {
	grid := Grid(d.file.Frame)
	read := func(win image.Rectangle, size image.Point) ([]uint8, error) {
		return gdalio.Read[uint8](d.file, first, depth, win, size)
	}
	pix, err := pickPixels(read, depth, grid.Bounds(), image.Pt(min(grid.Width, 256), min(grid.Height, 256)))
	if err != nil || look(pix) {
		return err
	}
	for tile := range grid.Tiles(streamTile) {
		if pix, err := read(tile, tile.Size()); err != nil || look(pix) {
			return err
		}
	}
	return nil
}
