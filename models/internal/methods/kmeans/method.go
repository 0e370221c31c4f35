// Package kmeans is DFC2020's unsupervised baseline, models.KMeans.
package kmeans

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"image"
	"io/fs"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/kmeans"
	"github.com/lcnb-go/landcover/models/internal/papers"
	"github.com/lcnb-go/landcover/models/internal/spectra"
	"github.com/lcnb-go/landcover/models/internal/unlabelled"
)

//go:embed *[^t].go
var source embed.FS

func init() { version.Register("models/internal/methods/kmeans", source) }

// Name identifies the method in saved models and on the command line.
const Name = "kmeans"

// Method has the fields of models.KMeans, which documents them.
type Method struct {
	Clusters, Samples int
	Seed              int64
}

// Describe says what the method is.
func (m Method) Describe() contract.Description {
	return contract.Description{
		Name: Name, Summary: "k-means on the bands, with clusters matched to classes",
		Citations: []string{papers.DFC2020Outcome}, Source: source, Clusters: cmp.Or(m.Clusters, clustersWithoutLabels),
	}
}

// Resolved replaces each zero setting by its default.
func (m Method) Resolved() Method {
	m.Samples = cmp.Or(m.Samples, 200_000)
	return m
}

// Fingerprint checks the settings.
func (m Method) Fingerprint(contract.Task) (string, error) {
	return "", cmp.Or(fitting.Within("clusters", m.Clusters, 0, 1024), fitting.Within("samples", m.Samples, 0, fitting.MaxSamples))
}

const (
	savedFile = "kmeans.json"
	maxRounds = 300 // Of Lloyd's algorithm.

	clustersWithoutLabels = 8
)

// Fit clusters a sample of pixels, and matches the clusters to classes if there are labels.
func (m Method) Fit(ctx context.Context, task contract.Task) (contract.Summary, error) {
	m = m.Resolved()
	sources, target := chips.SourcesOf(task.Examples), contract.Scheme(task).Target()
	for i := range sources {
		var err error
		if sources[i].Labels, err = sources[i].Labels.To(target); err != nil {
			return contract.Summary{}, err
		}
	}
	sample, err := chips.Gather(ctx, sources, m.Samples, 1, m.Seed)
	if err != nil {
		return contract.Summary{}, err
	}
	p := predictor{Transform: spectra.Transform{Dates: sample.Standardize()}}
	present := slices.Compact(slices.Sorted(slices.Values(sample.Classes)))
	k := cmp.Or(m.Clusters, len(present))
	if task.Unlabelled {
		k = len(target.Classes)
	}
	p.Centres = kmeans.Seed(sample.Pixels, p.Depth(), k, rand.New(rand.NewPCG(uint64(m.Seed), 0)))
	clusters, err := p.Centres.Fit(ctx, sample.Pixels, maxRounds)
	if err != nil {
		return contract.Summary{}, err
	}
	if task.Unlabelled {
		p.Classes = unlabelled.BySize(clusters, k)
		return contract.Summary{}, fitting.WriteJSON(task.Dir, savedFile, p)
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
	return contract.Summary{}, fitting.WriteJSON(task.Dir, savedFile, p)
}

type predictor struct {
	spectra.Transform
	Centres kmeans.Centres `json:"centres"`
	// Classes holds each cluster's position in the target.
	Classes []int `json:"classes"`

	target *lcnb.Scheme
}

// Open reads what Fit wrote.
func (Method) Open(files fs.FS, scheme *lcnb.Scheme) (contract.Predictor, error) {
	p := &predictor{target: scheme.Target()}
	return p, fitting.ReadJSON(files, savedFile, p, func() error {
		if len(p.Centres) == 0 || len(p.Classes) != len(p.Centres) || slices.Min(p.Classes) < 0 || slices.Max(p.Classes) >= len(p.target.Classes) ||
			slices.ContainsFunc(p.Centres, func(centre []float32) bool { return len(centre) != p.Depth() }) {
			return errors.New("its clusters do not fit the model's bands and classes")
		}
		return p.Validate()
	})
}

func (p *predictor) Predict(ctx context.Context, example contract.Example) (*lcnb.Probabilities, error) {
	read, date, err := p.ReaderOf(ctx, example)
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
		return fitting.Normalize(pixels, out), nil
	})
}
