package clusters

import (
	"cmp"
	"context"
	"embed"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/papers"
	"github.com/lcnb-go/landcover/models/internal/priors"
	"github.com/lcnb-go/landcover/models/internal/spectra"
)

//go:embed *[^t].go *[^s]t.go
var source embed.FS

func init() { version.Register("models/internal/methods/clusters", source) }

// Name identifies the method in saved models and on the command line.
const Name = "clusters"

// Method has the fields of models.Clusters, which documents them.
type Method struct {
	Colours, Bags, Restarts, Rounds, Samples, Components int
	BagWeight, Smoothing, PatchWeight, Blur, Balance     float64
	Seed                                                 int64
}

// Describe says what the method is.
func (Method) Describe() contract.Description {
	return contract.Description{
		Name: Name, Summary: "colour clusters and bags of them, fitted to the coarse labels' prior by EM",
		Citations: []string{papers.DFC2020Outcome}, Source: source,
	}
}

// Resolved replaces each zero setting by its default.
func (m Method) Resolved() Method {
	m.Colours, m.Bags, m.Restarts, m.Rounds = cmp.Or(m.Colours, 32), cmp.Or(m.Bags, 32), cmp.Or(m.Restarts, 3), cmp.Or(m.Rounds, 15)
	m.Samples, m.Components, m.BagWeight = cmp.Or(m.Samples, 80_000), cmp.Or(m.Components, 8), cmp.Or(m.BagWeight, 0.1)
	m.Smoothing, m.PatchWeight, m.Blur = cmp.Or(m.Smoothing, 0.05), cmp.Or(m.PatchWeight, 0.1), cmp.Or(m.Blur, 1)
	m.Balance = cmp.Or(m.Balance, 0.5)
	return m
}

// Fingerprint checks the settings.
func (m Method) Fingerprint(contract.Task) (string, error) {
	m = m.Resolved()
	return "", cmp.Or(fitting.Within("colours", m.Colours, 1, 256), fitting.Within("bags", m.Bags, 1, 256),
		fitting.Within("restarts", m.Restarts, 1, 100), fitting.Within("rounds", m.Rounds, 1, 10000), fitting.Within("samples", m.Samples, 1, fitting.MaxSamples/10),
		fitting.Within("bag_weight", max(m.BagWeight, 0), 0, 1), fitting.Within("smoothing", max(m.Smoothing, 0), 0, 1000),
		fitting.Within("patch_weight", max(m.PatchWeight, 0), 0, 1000), fitting.Within("blur", max(m.Blur, 0), 0, 100),
		fitting.Within("balance", max(m.Balance, 0), 0, 1))
}

const (
	savedFile = "clusters.json"
	chipSide  = 16  // Of the chips that are sampled for a fit, in pixels.
	tileSide  = 128 // Of the tiles that are mapped in parallel.
)

// Fit runs EM from several random starts on one sample of chips.
func (m Method) Fit(ctx context.Context, task contract.Task) (summary contract.Summary, err error) {
	m = m.Resolved()
	var p predictor
	if p.Prior, err = priors.OptionsFor(ctx, task, max(m.Blur, 0), m.Seed); err != nil {
		return contract.Summary{}, err
	}
	p.Prior.Smoothing, p.Prior.PatchWeight = max(m.Smoothing, 0), max(m.PatchWeight, 0)
	sources := chips.SourcesOf(task.Examples)
	if err := priors.Attach(sources, p.Prior); err != nil {
		return contract.Summary{}, err
	}
	sample, err := chips.Gather(ctx, sources, max(1, m.Samples/chipSide/chipSide), chipSide, m.Seed)
	if err != nil {
		return contract.Summary{}, err
	}
	if p.Transform, err = spectra.Learn(sample, m.Components); err != nil {
		return contract.Summary{}, err
	}
	classes := len(contract.Scheme(task).Target().Classes)
	p.Background = priors.Mean(sample.Priors, classes)
	p.Weights = priors.RarityWeights(p.Background, m.Balance)
	data := Chips{Pixels: sample.Pixels, Priors: sample.Priors, Side: chipSide, Bands: p.Depth(), Classes: classes}
	advance, end := fitting.Track(ctx, "Clustering", m.Restarts*m.Rounds)
	defer end()
	for i := range m.Restarts {
		var losses []float64
		options := Options{Colours: m.Colours, Bags: m.Bags, Rounds: m.Rounds, Pull: max(m.BagWeight, 0), LeastVariance: spectra.MinVariance, Seed: uint64(m.Seed)<<16 + uint64(i)}
		fitted, err := Fit(ctx, data, options, func(bound float64) {
			losses = append(losses, -bound)
			advance(i*m.Rounds + len(losses))
		})
		if err != nil {
			return contract.Summary{}, err
		}
		p.Restarts, summary.Loss = append(p.Restarts, fitted), append(summary.Loss, losses)
	}
	return summary, fitting.WriteJSON(task.Dir, savedFile, p)
}
