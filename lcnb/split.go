package lcnb

import (
	"cmp"
	"fmt"
	"image"
	"math"
)

// A Split divides the ground into square blocks, and holds some out for validation.
// Neighbouring pixels are alike, so holding out single pixels would flatter any score.
//
// Blocks are fixed to the ground: scenes whose pixels line up, such as one place at two
// dates, are split alike.
type Split struct {
	// Block is a block's side in pixels. The default is 128.
	Block int
	// Validation is about the share of blocks held out. The default is 0.25.
	Validation float64
	// Fold, from 0, picks among the disjoint sets of blocks of that share, for cross-validation.
	Fold int
	// Gap drops the training labels within so many pixels of a held-out block.
	Gap  int
	Seed int64
}

// Split returns the scene twice. In train, the labels cover only the training blocks, and
// there is no truth. In validation, the truth covers only the held-out blocks; for a
// scene that has no truth, it is the held-out labels.
func (s Scene) Split(split Split) (train, validation Scene, err error) {
	if s.Image == nil || s.Labels == nil {
		return Scene{}, Scene{}, fmt.Errorf("the scene %q needs an image and labels to be split", s.Tile)
	}
	grid := s.Image.grid
	blocks, err := split.on(grid)
	if err != nil {
		return Scene{}, Scene{}, fmt.Errorf("%s: %w", s.Image.name, err)
	}
	labels, err := s.Labels.alignTo(grid)
	if err != nil {
		return Scene{}, Scene{}, err
	}
	reference := labels
	if s.Truth != nil {
		if reference, err = s.Truth.alignTo(grid); err != nil {
			return Scene{}, Scene{}, err
		}
	}
	train, validation = s, s
	train.Labels, train.Truth = &Labels{labels.where(fmt.Sprint("train ", blocks), blocks.trains)}, nil
	if s.Truth == nil {
		validation.Labels = nil // They are the answer.
	}
	validation.Truth, err = asTruth(reference.where(fmt.Sprint("validate ", blocks), blocks.holdsOut), nil)
	return train, validation, err
}

// splitBlocks is a Split laid on a grid.
type splitBlocks struct {
	Split
	origin image.Point // The pixel at the CRS's origin.
}

func (s Split) on(grid Grid) (splitBlocks, error) {
	s.Block, s.Validation = cmp.Or(s.Block, 128), cmp.Or(s.Validation, 0.25)
	if s.Block < 1 || s.Gap < 0 || s.Gap > s.Block || !(s.Validation > 0 && s.Validation < 1) {
		return splitBlocks{}, fmt.Errorf("a split needs a block of 1 px or more, a gap no larger, and a share between 0 and 1, not %+v", s)
	}
	x, y := grid.ToPixel(0, 0)
	const nudge = 0.2371 // No usual grid lies at this fraction of a pixel, where rounding errors would decide.
	b := splitBlocks{s, image.Pt(int(math.Floor(x+nudge)), int(math.Floor(y+nudge)))}
	var held, trained bool
	for y := 0; y < grid.Height+s.Block-1; y += s.Block {
		for x := 0; x < grid.Width+s.Block-1; x += s.Block {
			out := b.holdsOut(min(x, grid.Width-1), min(y, grid.Height-1))
			if held, trained = held || out, trained || !out; held && trained {
				return b, nil
			}
		}
	}
	return b, fmt.Errorf("%d x %d px is too small to split into blocks of %d px; choose smaller ones", grid.Width, grid.Height, s.Block)
}

// holdsOut numbers the blocks along the plastic ratio's sequence, which spreads any
// share of them evenly where chance would leave clumps.
func (b splitBlocks) holdsOut(x, y int) bool {
	const across, down = 0.7548776662466927, 0.5698402909980532
	i, j := math.Floor(float64(x-b.origin.X)/float64(b.Block)), math.Floor(float64(y-b.origin.Y)/float64(b.Block))
	phase := i*across + j*down + float64(b.Seed%1e9)*math.Phi
	return int((phase-math.Floor(phase))/b.Validation) == b.Fold
}

func (b splitBlocks) trains(x, y int) bool {
	for _, dy := range [3]int{-b.Gap, 0, b.Gap} {
		for _, dx := range [3]int{-b.Gap, 0, b.Gap} {
			if b.holdsOut(x+dx, y+dy) {
				return false
			}
		}
	}
	return true
}

// where makes nodata of the pixels that keep rejects. Step must determine which those are.
func (m *classMap) where(step string, keep func(x, y int) bool) *classMap {
	kept := *m
	kept.identify = derivedFrom(step, m)
	kept.fetch = func(win image.Rectangle, size image.Point) ([]uint8, error) {
		codes, err := m.fetch(win, size)
		for i, code := range codes {
			if code != NoData && !keep(nearest(i%size.X, size.X, win.Min.X, win.Max.X), nearest(i/size.X, size.Y, win.Min.Y, win.Max.Y)) {
				codes[i] = NoData
			}
		}
		return codes, err
	}
	return &kept
}
