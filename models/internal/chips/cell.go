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

func (source Source) read(win image.Rectangle) (pixels, error) {
	codes, err := source.Labels.Read(win)
	if err != nil {
		return pixels{}, err
	}
	return source.under(codes)
}

// under reads the image under labels, and takes those over.
func (source Source) under(codes *lcnb.Block[uint8]) (p pixels, err error) {
	if p.image, err = source.Image.Read(codes.Rect); err != nil {
		return pixels{}, err
	}
	p.classes = codes
	index := source.Labels.Scheme().Indexes()
	for i, code := range codes.Pix {
		if code == lcnb.NoData || IsNoData(p.image.Pix[i*p.image.Depth:]) {
			codes.Pix[i] = lcnb.NoData
		} else {
			codes.Pix[i] = uint8(index[code])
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

// loadLabels reads a cell's labels but not its image, which may cost far more. It returns nil if there are none.
func (s *Sampler) loadLabels(id int) (_ *loadedCell, err error) {
	if s.barren[id] {
		return nil, nil
	}
	c := &loadedCell{cell: s.cell(id)}
	source := s.sources[c.source]
	bounds := source.Image.Grid().Bounds()
	win := chipAround(c.core.Min, s.Chip, bounds).Union(chipAround(c.core.Max.Sub(image.Pt(1, 1)), s.Chip, bounds))
	if c.classes, err = source.Labels.Read(win); err != nil {
		return nil, err
	}
	if s.barren[id] = !c.listLabelled(); s.barren[id] {
		return nil, nil
	}
	return c, nil
}

// load returns nil for a cell in which no pixel has both an image and a label.
func (s *Sampler) load(id int) (*loadedCell, error) {
	c, err := s.loadLabels(id)
	if c == nil {
		return nil, err
	}
	if c.pixels, err = s.sources[c.source].under(c.classes); err != nil {
		return nil, err
	}
	if s.barren[id] = !c.listLabelled(); s.barren[id] {
		return nil, nil
	}
	return c, nil
}

func (c *loadedCell) listLabelled() (found bool) {
	c.labelled = c.labelled[:0]
	for y := range c.core.Dy() {
		for x := range c.core.Dx() {
			if c.classes.At(c.core.Min.X+x, c.core.Min.Y+y)[0] != lcnb.NoData {
				c.labelled = append(c.labelled, uint16(y*cellSide+x))
			}
		}
	}
	return len(c.labelled) > 0
}

// prepare standardises a cell for training, and adds its prior, or its partner if pairs are wanted.
func (s *Sampler) prepare(c *loadedCell) error {
	source := s.sources[c.source]
	s.Stats[source.Date].Standardize(c.image.Pix)
	if source.Prior != nil {
		return c.appendPrior(source.Prior)
	}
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

func (c *loadedCell) appendPrior(prior *lcnb.Probabilities) error {
	beliefs, err := prior.Read(c.image.Rect)
	if err != nil {
		return err
	}
	both := &lcnb.Block[float32]{Rect: beliefs.Rect, Depth: c.image.Depth + beliefs.Depth}
	for i := range c.classes.Pix {
		own := beliefs.Pix[i*beliefs.Depth:][:beliefs.Depth]
		if IsNoData(own) {
			clear(own)
		}
		both.Pix = append(append(both.Pix, c.image.Pix[i*c.image.Depth:][:c.image.Depth]...), own...)
	}
	c.image = both
	return nil
}

func (c *loadedCell) labelledPixel(i int) image.Point {
	return c.core.Min.Add(image.Pt(int(c.labelled[i])%cellSide, int(c.labelled[i])/cellSide))
}
