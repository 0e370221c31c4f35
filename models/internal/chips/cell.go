package chips

import (
	"image"
	"slices"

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

func (c cell) area() int { return c.core.Dx() * c.core.Dy() }

func cellsAlong(pixels int) int { return (pixels + cellSide - 1) / cellSide }

// cell numbers them row by row through each source. A whole state has over a million, so they are not listed.
func (s *Sampler) cell(id int) cell {
	after, _ := slices.BinarySearch(s.firstCells, id+1)
	grid, n := s.sources[after-1].Image.Grid(), id-s.firstCells[after-1]
	x, y := n%cellsAlong(grid.Width)*cellSide, n/cellsAlong(grid.Width)*cellSide
	return cell{after - 1, image.Rect(x, y, x+cellSide, y+cellSide).Intersect(grid.Bounds())}
}

// loadedCell holds a cell's pixels.
type loadedCell struct {
	cell
	pixels
	partner  *pixels
	labelled []uint16 // Each labelled pixel of the core, as y*cellSide + x.
}

type pixels struct {
	image   *lcnb.Block[float32]
	classes *lcnb.Block[uint8] // Positions in the scheme, or NoData.
}

func (source Source) read(win image.Rectangle) (p pixels, err error) {
	if p.classes, err = source.Labels.Read(win); err != nil {
		return pixels{}, err
	}
	if p.image, err = source.Image.Read(win); err != nil {
		return pixels{}, err
	}
	index := source.Labels.Scheme().Indexes()
	for i, code := range p.classes.Pix {
		if code == lcnb.NoData || IsNoData(p.image.Pix[i*p.image.Depth:]) {
			p.classes.Pix[i] = lcnb.NoData
		} else {
			p.classes.Pix[i] = uint8(index[code])
		}
	}
	return p, nil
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
	c := &loadedCell{cell: s.cell(id)}
	source := s.sources[c.source]
	bounds := source.Image.Grid().Bounds()
	win := chipAround(c.core.Min, s.Chip, bounds).Union(chipAround(c.core.Max.Sub(image.Pt(1, 1)), s.Chip, bounds))
	var err error
	if c.pixels, err = source.read(win); err != nil {
		return nil, err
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

// prepare standardises a cell for training, and adds its partner if pairs are wanted.
func (s *Sampler) prepare(c *loadedCell) error {
	source := s.sources[c.source]
	s.Stats[source.Date].Standardize(c.image.Pix)
	if !s.Paired || source.Partner == nil {
		return nil
	}
	stats, hasLabels := s.Stats[source.Partner.Date]
	if !hasLabels {
		return nil
	}
	partner, err := source.Partner.read(c.image.Rect)
	if err == nil {
		stats.Standardize(partner.image.Pix)
		c.partner = &partner
	}
	return err
}

func (c *loadedCell) labelledPixel(i int) image.Point {
	return c.core.Min.Add(image.Pt(int(c.labelled[i])%cellSide, int(c.labelled[i])/cellSide))
}
