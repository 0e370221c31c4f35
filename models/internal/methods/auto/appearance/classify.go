package appearance

import (
	"cmp"
	"context"
	"errors"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/filters"
)

// A Classifier maps images of one date.
type Classifier struct {
	Describer
	// Shares are the classes' mean prior.
	Shares      []float64    `json:"shares"`
	Clusterings []Clustering `json:"clusterings"`
}

const (
	// smoothReach is the margin that the two passes of smoothing need: the sum of their steps.
	smoothReach = 1 + 2
	tileSide    = 256
)

// Validate checks that a classifier that was read from a file can map.
func (c *Classifier) Validate(classes int) error {
	if c == nil || len(c.Clusterings) == 0 || len(c.Shares) != classes {
		return errors.New("it has no clusters for the model's classes")
	}
	for _, own := range c.Clusterings {
		allOf := func(length int, rows [][]float32) bool {
			return length > 0 && len(rows) > 0 && !slices.ContainsFunc(rows, func(row []float32) bool { return len(row) != length })
		}
		if !allOf(len(own.Features), append([][]float32{own.Weights}, own.Centres...)) || !allOf(classes, own.Classes) ||
			len(own.Classes) != len(own.Centres) || slices.Min(own.Features) < 0 || slices.Max(own.Features) >= c.Depth() {
			return errors.New("its clusters do not match its features")
		}
	}
	return c.Describer.Validate()
}

// soften mixes a pixel's prior with the mean prior, since a coarse label can be wrong.
func (c *Classifier) soften(prior []float32) {
	for class, share := range c.Shares {
		prior[class] += float32(meanPriorWeight * share)
	}
	toSumOne(prior)
}

// Map returns the probability of each class in a window. The prior may be nil.
func (c *Classifier) Map(ctx context.Context, im *lcnb.Image, prior *lcnb.Probabilities, win image.Rectangle) (*lcnb.Block[float32], error) {
	out := lcnb.NewBlock[float32](win, len(c.Shares), 0)
	longest := max(win.Dx(), win.Dy(), 1)
	parts := (longest + tileSide - 1) / tileSide // Tiles of equal size, since a thin last one would need as wide a margin.
	tiles := slices.Collect((lcnb.Grid{Width: win.Dx(), Height: win.Dy()}).Tiles((longest + parts - 1) / parts))
	errs := make([]error, len(tiles))
	parallel.For(len(tiles), func(i int) {
		if errs[i] = ctx.Err(); errs[i] == nil {
			errs[i] = c.mapTile(im, prior, tiles[i].Add(win.Min), out)
		}
	})
	return out, cmp.Or(errs...)
}

func (c *Classifier) mapTile(im *lcnb.Image, prior *lcnb.Probabilities, tile image.Rectangle, out *lcnb.Block[float32]) error {
	var local *lcnb.Block[float32]
	var priorErr error
	var reading sync.WaitGroup
	if prior != nil { // A small scene is one tile, and would leave the other cores idle.
		reading.Go(func() { local, priorErr = prior.Read(tile.Inset(-smoothReach).Intersect(im.Grid().Bounds())) })
	}
	described, err := c.describe(im, tile.Inset(-smoothReach))
	reading.Wait()
	if err = cmp.Or(err, priorErr); err != nil {
		return err
	}
	classes := len(c.Shares)
	votes := lcnb.NewBlock[float32](described.Rect, classes, 0)
	for _, own := range c.Clusterings {
		for i, k := range own.assign(described.planes) {
			sums := votes.Pix[i*classes:][:classes]
			for class, p := range own.Classes[k] {
				sums[class] += p
			}
		}
	}
	if local != nil {
		c.weigh(votes, local)
	}
	for row := range slices.Chunk(votes.Pix, classes) {
		toSumOne(row)
	}
	var guide []plane
	for _, at := range c.colourAt(1) {
		guide = append(guide, described.planes[at])
	}
	out.Paste(smooth(described.Canvas, smooth(described.Canvas, votes, guide, 1, tile.Inset(-2)), guide, 2, tile))
	return nil
}

// weigh multiplies the votes by the prior, over its mean, raised to 1/4, so that the image outweighs the coarse
// label. At the full power, the map would show the blocks of the coarse labels.
func (c *Classifier) weigh(votes, prior *lcnb.Block[float32]) {
	for y := prior.Rect.Min.Y; y < prior.Rect.Max.Y; y++ {
		for x := prior.Rect.Min.X; x < prior.Rect.Max.X; x++ {
			own, local := votes.At(x, y), prior.At(x, y)
			c.soften(local)
			for class, p := range local {
				own[class] *= float32(math.Sqrt(math.Sqrt(float64(p) / max(c.Shares[class], 1e-9))))
			}
		}
	}
}

// smooth is a joint bilateral filter. It averages each pixel with its eight neighbours, step pixels away,
// weighted by how close their colours in guide are to its own.
func smooth(c *filters.Canvas, in *lcnb.Block[float32], guide []plane, step int, win image.Rectangle) *lcnb.Block[float32] {
	out := lcnb.NewBlock[float32](win, in.Depth, 0)
	const scale = 1 / (8 * smoothingSigma * smoothingSigma)
	width := c.Rect.Dx()
	parallel.For(win.Dy(), func(row int) {
		for x, y := win.Min.X, win.Min.Y+row; x < win.Max.X; x++ {
			i, sums := (y-c.Rect.Min.Y)*width+x-c.Rect.Min.X, out.At(x, y)
			if c.Valid[i] == 0 {
				for class := range sums {
					sums[class] = float32(math.NaN())
				}
				continue
			}
			for n := range 9 {
				dx, dy := (n%3-1)*step, (n/3-1)*step
				j := i + dy*width + dx
				if c.Valid[j] == 0 {
					continue
				}
				var distance float32
				for _, colour := range guide {
					distance += (colour[i] - colour[j]) * (colour[i] - colour[j])
				}
				weight := 1 / (1 + scale*distance) // Its fourth power is near enough to a Gaussian.
				weight *= weight
				for class, p := range in.At(x+dx, y+dy) {
					sums[class] += weight * weight * p
				}
			}
			toSumOne(sums)
		}
	})
	return out
}
