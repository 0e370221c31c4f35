package auto

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
)

// A transfer lets what was learnt for one date map the images of another. It makes their unchanged ground look alike.
type transfer struct {
	// from is the date that was learnt, and to the other.
	from, to string
	// A value of the other date, times its band's gain and plus its offset, is as the learnt date would show it.
	gains, offsets []float32
	// shift is the mean difference that then remains in each feature.
	shift []float32
	// trust is from 0 to 1 for each class. It grows with the transfer's precision on unchanged ground, against the learnt date's map.
	trust []float32
	// uniform has the same probability for each class that the learnt date can map, and 0 for the others.
	uniform []float32
}

// transferMapping maps an image of one date with the classifier of the other. The image keeps its own tokens, which saves encoding it again.
func (f *fitter) transferMapping(ctx context.Context, t *transfer, im *lcnb.Image) (m mapping, err error) {
	m = mapping{learner: f.Learners[t.from], classes: len(f.Scheme.Target().Classes), shift: t.shift}
	seen := m.extractor
	seen.Colors = f.Learners[t.to].Colors
	if m.layers, err = seen.layersOf(ctx, f.Embedding, im); err != nil || t.gains == nil {
		return m, err
	}
	own := m.spectral
	m.spectral, err = lcnb.ComputeImage(own.Grid(), own.Bands(), fmt.Sprint("matched ", t.gains, t.offsets), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		pixels, err := own.Read(win)
		for i := 0; err == nil && i < len(pixels.Pix); i++ {
			pixels.Pix[i] = pixels.Pix[i]*t.gains[i%pixels.Depth] + t.offsets[i%pixels.Depth]
		}
		return pixels, err
	})
	return m, err
}

func (f *fitter) transferredMap(ctx context.Context, t *transfer, b block) (*lcnb.Block[float32], error) {
	m, err := f.transferMapping(ctx, t, b.Image)
	if err != nil {
		return nil, err
	}
	if m.Heads == nil {
		return f.Clusters[t.from].Map(ctx, m.spectral, nil, b.Rectangle)
	}
	if classifier := f.Clusters[t.from]; classifier != nil {
		if m.clusters, err = lcnb.ComputeProbabilities(b.Image.Grid(), f.Scheme.Target(), "clusters of another date", func(win image.Rectangle) (*lcnb.Block[float32], error) {
			return classifier.Map(ctx, m.spectral, nil, win)
		}); err != nil {
			return nil, err
		}
	}
	return m.read(ctx, b.Rectangle)
}

// learnTransfer matches first the bands' means and deviations on unchanged ground, and then the features' means.
func (f *fitter) learnTransfer(ctx context.Context, t *transfer, blocks []block) error {
	bands, err := f.onUnchangedGround(ctx, t, blocks, func(l layers, win image.Rectangle, pixels []image.Point) (rows []float32, err error) {
		values, err := l.spectral.Read(win)
		for i := 0; err == nil && i < len(pixels); i++ {
			rows = append(rows, values.At(pixels[i].X, pixels[i].Y)...)
		}
		return rows, err
	})
	if err != nil || bands[0] == nil {
		return err
	}
	for b := range bands[0] {
		wantedMean, wantedStd := stat.PopMeanStdDev(bands[0][b], nil)
		mean, std := stat.PopMeanStdDev(bands[1][b], nil)
		gain := 1.0
		if std > 0 && wantedStd > 0 {
			gain = wantedStd / std
		}
		t.gains, t.offsets = append(t.gains, float32(gain)), append(t.offsets, float32(wantedMean-gain*mean))
	}
	features, err := f.onUnchangedGround(ctx, t, blocks, func(l layers, win image.Rectangle, pixels []image.Point) (rows []float32, err error) {
		w, err := f.Learners[t.from].read(l, win)
		for i := 0; err == nil && i < len(pixels); i++ {
			rows = w.appendRow(rows, pixels[i].X, pixels[i].Y)
		}
		return rows, err
	})
	for i := range features[0] {
		t.shift = append(t.shift, float32(stat.Mean(features[1][i], nil)-stat.Mean(features[0][i], nil)))
	}
	return err
}

// onUnchangedGround returns a column for each value that measure gives a pixel: first for the learnt date, and then for the other.
func (f *fitter) onUnchangedGround(ctx context.Context, t *transfer, blocks []block,
	measure func(l layers, win image.Rectangle, pixels []image.Point) ([]float32, error),
) (columns [2][][]float64, _ error) {
	random := rand.New(rand.NewPCG(uint64(f.settings.Seed), 1))
	for _, b := range blocks {
		c := f.checkOf(b)
		strengths, strengthErr := c.strength.Read(b.Rectangle)
		other, otherErr := f.transferMapping(ctx, t, b.Image)
		reference, err := c.against.Image.Align(b.Image.Grid())
		if err := cmp.Or(strengthErr, otherErr, err); err != nil {
			return columns, err
		}
		learnt, err := f.Learners[t.from].layersOf(ctx, f.Embedding, reference)
		if err != nil {
			return columns, err
		}
		seen, err := reference.Read(b.Rectangle)
		if err != nil {
			return columns, err
		}
		pixels := pick(b.Rectangle, randomPixels/len(blocks), random, func(x, y int) bool {
			return strengths.At(x, y)[0] < f.Change.Distrust && !math.IsNaN(float64(seen.At(x, y)[0]))
		})
		for date, l := range []layers{learnt, other.layers} {
			rows, err := measure(l, b.Rectangle, pixels)
			if err != nil {
				return columns, err
			}
			if columns[date] == nil && rows != nil {
				columns[date] = make([][]float64, len(rows)/len(pixels))
			}
			for i, v := range rows {
				column := &columns[date][i%len(columns[date])]
				*column = append(*column, float64(v))
			}
		}
	}
	return columns, nil
}

// measureTrust finds the classes that do not carry over, as when a summer's classifier takes autumn woods for pavement.
func (f *fitter) measureTrust(ctx context.Context, t *transfer, blocks []block) error {
	classes := len(f.Scheme.Target().Classes)
	right, given := make([]float64, classes), make([]float64, classes)
	for _, b := range blocks {
		before, beforeErr := f.referenceMap(ctx, b)
		after, afterErr := f.transferredMap(ctx, t, b)
		strengths, err := f.checkOf(b).strength.Read(b.Rectangle)
		if err := cmp.Or(beforeErr, afterErr, err); err != nil {
			return err
		}
		for i, strength := range strengths.Pix {
			class, wanted := appearance.Likeliest(after.Pix[i*classes:][:classes]), appearance.Likeliest(before.Pix[i*classes:][:classes])
			if strength < f.Change.Distrust && min(class, wanted) >= 0 {
				if given[class]++; class == wanted {
					right[class]++
				}
			}
		}
	}
	known := f.Learners[t.from].Classes
	if known == nil {
		for _, code := range f.Prior.Classes {
			known = append(known, f.Scheme.Target().Indexes()[code])
		}
	}
	t.uniform = make([]float32, classes)
	for _, class := range known {
		t.uniform[class] = 1 / float32(len(known))
	}
	assumedRight := 1 + floats.Sum(given)/100 // A few stray pixels must not discredit a rare class.
	for class, count := range given {
		t.trust = append(t.trust, float32(math.Pow((right[class]+assumedRight)/(count+assumedRight), precisionPower)))
	}
	return nil
}
