package models

import (
	"cmp"
	"context"
	"errors"
	"image"
	"io/fs"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/kmeans"
)

// KMeans is DFC2020's unsupervised baseline. It clusters pixels by their bands alone, then pairs clusters
// with target classes, one to one, so that the most coarse labels agree (the Kuhn-Munkres algorithm).
type KMeans struct {
	// Clusters is by default the number of target classes in the labels. One that is left without a class takes its commonest.
	Clusters int `json:"clusters"`
	// Samples is how many pixels are clustered.
	Samples int   `json:"samples"`
	Seed    int64 `json:"seed"`
}

// Name implements [Method].
func (KMeans) Name() string { return "kmeans" }

// WithDefaults spells out the defaults.
func (k KMeans) WithDefaults() Method {
	k.Samples = cmp.Or(k.Samples, 200_000)
	return k
}

// Fingerprint implements [Method].
func (k KMeans) Fingerprint(Task) (string, error) {
	return "", cmp.Or(fitting.Within("clusters", k.Clusters, 0, 1024), fitting.Within("samples", k.Samples, 0, maxSamples))
}

const (
	kMeansFile = "kmeans.json"
	maxSamples = 100_000_000
)

type kMeansPredictor struct {
	spectra
	Centres kmeans.Centres `json:"centres"`
	// Classes holds each cluster's position in the target.
	Classes []int `json:"classes"`

	target *lcnb.Scheme
}

// Fit implements [Method].
func (k KMeans) Fit(ctx context.Context, task Task) (Summary, error) {
	k = k.WithDefaults().(KMeans)
	sources, target := sourcesOf(task.Examples), task.scheme().Target()
	for i := range sources {
		var err error
		if sources[i].Labels, err = sources[i].Labels.To(target); err != nil {
			return Summary{}, err
		}
	}
	sample, err := chips.Gather(ctx, sources, k.Samples, 1, k.Seed)
	if err != nil {
		return Summary{}, err
	}
	p := kMeansPredictor{spectra: spectra{Dates: sample.Standardize()}}
	present := slices.Compact(slices.Sorted(slices.Values(sample.Classes)))
	p.Centres = kmeans.Seed(sample.Pixels, p.depth(), cmp.Or(k.Clusters, len(present)), rand.New(rand.NewPCG(uint64(k.Seed), 0)))
	clusters, err := p.Centres.Fit(ctx, sample.Pixels, 300)
	if err != nil {
		return Summary{}, err
	}
	agreement := slices.Collect(slices.Chunk(make([]float64, len(p.Centres)*len(present)), len(present)))
	for i, cluster := range clusters {
		agreement[cluster][slices.Index(present, sample.Classes[i])]++
	}
	for cluster, matched := range kmeans.Match(agreement) {
		if matched < 0 {
			matched = floats.MaxIdx(agreement[cluster])
		}
		p.Classes = append(p.Classes, int(present[matched]))
	}
	return Summary{}, fitting.WriteJSON(task.Dir, kMeansFile, p)
}

// Open implements [Method].
func (KMeans) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	p := &kMeansPredictor{target: scheme.Target()}
	return p, fitting.ReadJSON(files, kMeansFile, p, func() error {
		if len(p.Centres) == 0 || len(p.Classes) != len(p.Centres) || slices.Min(p.Classes) < 0 || slices.Max(p.Classes) >= len(p.target.Classes) ||
			slices.ContainsFunc(p.Centres, func(centre []float32) bool { return len(centre) != p.depth() }) {
			return errors.New("its clusters do not fit the model's bands and classes")
		}
		return p.validate()
	})
}

func (p *kMeansPredictor) Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error) {
	read, date, err := p.readerOf(ctx, example)
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeProbabilities(example.Image.Grid(), p.target, date, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		pixels, err := read(win)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		out := lcnb.NewBlock[float32](win, len(p.target.Classes), 0)
		for i := range win.Dx() * win.Dy() {
			out.Pix[i*out.Depth+p.Classes[p.Centres.Nearest(pixels.Pix[i*pixels.Depth:(i+1)*pixels.Depth])]] = 1
		}
		return withNoDataOf(pixels, out), nil
	})
}

// withNoDataOf scales each pixel of out to sum to 1, or makes it NaN where the image has nodata.
func withNoDataOf(pixels, out *lcnb.Block[float32]) *lcnb.Block[float32] {
	for y := out.Rect.Min.Y; y < out.Rect.Max.Y; y++ {
		for x := out.Rect.Min.X; x < out.Rect.Max.X; x++ {
			var sum float32
			if chips.IsNoData(pixels.At(x, y)) {
				sum = float32(math.NaN())
			}
			values := out.At(x, y)
			for _, v := range values {
				sum += v
			}
			for i := range values {
				values[i] /= sum
			}
		}
	}
	return out
}
