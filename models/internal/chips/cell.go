package chips

import (
	"image"

	"github.com/lcnb-go/landcover/lcnb"
)

// cellSide is the unit of reading. Decoding a file's block for every small chip would
// cost more than training on it.
const cellSide = 256

// A cell is a square of one source, with the margin that its chips reach into.
type cell struct {
	source int
	core   image.Rectangle
}

// loadedCell holds a cell's pixels.
type loadedCell struct {
	cell
	image    *lcnb.Block[float32]
	classes  *lcnb.Block[uint8] // Positions in the scheme, or NoData.
	labelled []uint16           // Each labelled pixel of the core, as y*cellSide + x.
}

// chipAround returns the chip centred on p, moved to lie within bounds if it can.
func chipAround(p image.Point, chip int, bounds image.Rectangle) image.Rectangle {
	x := max(0, min(p.X-chip/2, bounds.Max.X-chip))
	y := max(0, min(p.Y-chip/2, bounds.Max.Y-chip))
	return image.Rect(x, y, x+chip, y+chip)
}

// load returns nil for a cell in which no pixel has both an image and a label.
func (s *Sampler) load(id int) (*loadedCell, error) {
	if s.barren[id] {
		return nil, nil
	}
	c := &loadedCell{cell: s.cells[id]}
	source := s.sources[c.source]
	bounds := source.Image.Grid().Bounds()
	win := chipAround(c.core.Min, s.Chip, bounds).Union(chipAround(c.core.Max.Sub(image.Pt(1, 1)), s.Chip, bounds))
	var err error
	if c.classes, err = source.Labels.Read(win); err != nil {
		return nil, err
	}
	if c.image, err = source.Image.Read(win); err != nil {
		return nil, err
	}
	index := source.Labels.Scheme().Indexes()
	for i, code := range c.classes.Pix {
		if code == lcnb.NoData || IsNoData(c.image.Pix[i*c.image.Depth:]) {
			c.classes.Pix[i] = lcnb.NoData
		} else {
			c.classes.Pix[i] = uint8(index[code])
		}
	}
	for y := range c.core.Dy() {
		for x := range c.core.Dx() {
			if c.classes.At(c.core.Min.X+x, c.core.Min.Y+y)[0] != lcnb.NoData {
				c.labelled = append(c.labelled, uint16(y*cellSide+x))
			}
		}
	}
	if len(c.labelled) == 0 {
		s.barren[id] = true
		return nil, nil
	}
	return c, nil
}

func (c *loadedCell) labelledPixel(i int) image.Point {
	return c.core.Min.Add(image.Pt(int(c.labelled[i])%cellSide, int(c.labelled[i])/cellSide))
}

// cut copies a chip, in one of the square's eight orientations.
func (c *loadedCell) cut(chip image.Rectangle, orientation int, images []float32, classes []int32) {
	side, depth := chip.Dx(), c.image.Depth
	for i := range side * side {
		x, y := i%side, i/side
		if orientation&1 != 0 {
			x = side - 1 - x
		}
		if orientation&2 != 0 {
			y = side - 1 - y
		}
		if orientation&4 != 0 {
			x, y = y, x
		}
		copy(images[i*depth:], c.image.At(chip.Min.X+x, chip.Min.Y+y))
		classes[i] = int32(c.classes.At(chip.Min.X+x, chip.Min.Y+y)[0])
	}
}
