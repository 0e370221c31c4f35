package auto

import (
	"cmp"
	"context"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/head"
)

// A learner maps images of one date by the mean of some heads. It holds every tuned number that its maps depend on.
type learner struct {
	extractor `json:"features"`
	// Bands has the statistics by which an image of an unknown date is recognised.
	Bands chips.Stats `json:"bands"`
	// Centre and Scale standardise the features of colour and texture.
	Centre []float32    `json:"centre"`
	Scale  []float32    `json:"scale"`
	Heads  []*head.Head `json:"heads"`
	// Classes are the positions in the target of the heads' classes, and Boosts multiply their probabilities.
	Classes []int     `json:"classes"`
	Boosts  []float32 `json:"boosts"`
	// The probabilities are also multiplied by (prior + floor)^PriorPower, with a floor for each class.
	PriorPower  float64   `json:"prior_power"`
	PriorFloors []float64 `json:"prior_floors"`
	// ClusterWeight is the share of the clusters' map in the result.
	ClusterWeight float32 `json:"cluster_weight"`
	// The guided filter has Gaussian windows of Smoothing pixels, and the penalty Epsilon.
	Smoothing float64 `json:"smoothing"`
	Epsilon   float32 `json:"epsilon"`
}

func (l *learner) validate(e *embedding, classes int) error {
	if l == nil || len(l.Heads) == 0 || len(l.Classes) == 0 || slices.Min(l.Classes) < 0 || slices.Max(l.Classes) >= classes || len(l.Boosts) != len(l.Classes) {
		return errors.New("it has no heads for the model's classes")
	}
	if err := l.extractor.validate(e); err != nil {
		return err
	}
	if len(l.Centre) != l.Depth() || len(l.Scale) != l.Depth() || len(l.Bands.Std) != len(l.Bands.Mean) || !(l.Smoothing >= 0.5 && l.Smoothing <= 32) {
		return errors.New("its scales do not match its features")
	}
	validPrior := l.PriorPower == 0 || l.PriorPower > 0 && l.PriorPower <= 1 && len(l.PriorFloors) == len(l.Classes) && slices.Min(l.PriorFloors) > 0
	if !validPrior || slices.Min(l.Boosts) <= 0 || l.Epsilon <= 0 || l.ClusterWeight < 0 || l.ClusterWeight > 1 {
		return errors.New("a weight of its map is out of range")
	}
	for _, h := range l.Heads {
		if err := h.Validate(l.rowLength(), len(l.Classes)); err != nil {
			return err
		}
	}
	return nil
}

// standardise also bounds each feature, so that a glint or a value unlike any in training cannot outweigh the rest.
func (l *learner) standardise(rows []float32) {
	const bound = 8
	for row := range slices.Chunk(rows, l.rowLength()) {
		for i, centre := range l.Centre {
			if row[i] = (row[i] - centre) * l.Scale[i]; row[i] > bound {
				row[i] = bound
			} else if row[i] < -bound {
				row[i] = -bound
			}
		}
	}
}

// A mapping is one image with what a learner needs to map it. The prior and the clusters' map may be nil.
type mapping struct {
	*learner
	layers
	prior, clusters *lcnb.Probabilities
	classes         int
	// shift is taken from each pixel's features, if the image is of another date than the learner.
	shift []float32
}

func (m mapping) read(ctx context.Context, win image.Rectangle) (*lcnb.Block[float32], error) {
	out := lcnb.NewBlock[float32](win, m.classes, 0)
	longest := max(win.Dx(), win.Dy(), 1)
	parts := (longest + blockSide - 1) / blockSide // Tiles of equal size, since a thin last one would need as wide a margin.
	tiles := slices.Collect((lcnb.Grid{Width: win.Dx(), Height: win.Dy()}).Tiles((longest + parts - 1) / parts))
	errs := make([]error, len(tiles))
	parallel.For(len(tiles), func(i int) {
		if errs[i] = ctx.Err(); errs[i] == nil {
			errs[i] = m.mapTile(tiles[i].Add(win.Min), out)
		}
	})
	return out, cmp.Or(errs...)
}

func readOrNil(p *lcnb.Probabilities, win image.Rectangle) (*lcnb.Block[float32], error) {
	if p == nil {
		return nil, nil
	}
	return p.Read(win)
}

func (m mapping) mapTile(tile image.Rectangle, out *lcnb.Block[float32]) error {
	whole := tile.Inset(-appearance.GuidedReach(m.Smoothing))
	inside := whole.Intersect(m.spectral.Grid().Bounds())
	w, featuresErr := m.extractor.read(m.layers, inside)
	prior, priorErr := readOrNil(m.prior, inside)
	clusters, clustersErr := readOrNil(m.clusters, inside)
	if err := cmp.Or(featuresErr, priorErr, clustersErr); err != nil {
		return err
	}
	p, guide := lcnb.NewBlock[float32](whole, len(m.Classes), 0), lcnb.NewBlock(whole, len(w.guide), float32(math.NaN()))
	var rows []float32
	var columns []int
	for y := inside.Min.Y; y < inside.Max.Y; y++ {
		rows, columns = rows[:0], columns[:0]
		for x := inside.Min.X; x < inside.Max.X; x++ {
			if w.hasData(x, y) {
				rows, columns = w.appendRow(rows, x, y), append(columns, x)
				for i, at := range w.guide {
					guide.At(x, y)[i] = w.colour.At(x, y)[at]
				}
			}
		}
		for i := 0; m.shift != nil && i < len(rows); i++ {
			rows[i] -= m.shift[i%len(m.shift)]
		}
		m.standardise(rows)
		mean := head.Mean(m.Heads, rows, m.rowLength())
		for i, x := range columns {
			copy(p.At(x, y), mean[i*p.Depth:])
			m.adjust(p.At(x, y), x, y, prior, clusters)
		}
	}
	smoothed := appearance.GuidedFilter(guide, p, m.Smoothing, m.Epsilon, tile)
	for y := tile.Min.Y; y < tile.Max.Y; y++ {
		for x := tile.Min.X; x < tile.Max.X; x++ {
			own, all := smoothed.At(x, y), out.At(x, y)
			for class := 0; math.IsNaN(float64(own[0])) && class < len(all); class++ {
				all[class] = own[0] // Nodata.
			}
			for i, class := range m.Classes {
				all[class] = own[i]
			}
		}
	}
	return nil
}

// adjust turns the heads' probabilities at a pixel into the result's.
func (m mapping) adjust(p []float32, x, y int, prior, clusters *lcnb.Block[float32]) {
	var sum float32
	for i, class := range m.Classes {
		if p[i] *= m.Boosts[i]; prior != nil {
			p[i] *= float32(math.Exp(m.PriorPower * math.Log(float64(prior.At(x, y)[class])+m.PriorFloors[i])))
		}
		sum += p[i]
	}
	for i, class := range m.Classes {
		if p[i] /= sum; clusters != nil {
			p[i] += m.ClusterWeight * (clusters.At(x, y)[class] - p[i])
		}
	}
}
