package epitome

import (
	"cmp"
	"context"
	"embed"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/papers"
	"github.com/lcnb-go/landcover/models/internal/priors"
	"github.com/lcnb-go/landcover/models/internal/spectra"
)

//go:embed *[^t].go *[^s]t.go
var source embed.FS

func init() { version.Register("models/internal/methods/epitome", source) }

// Name identifies the method in saved models and on the command line.
const Name = "epitome"

// Method has the fields of models.Epitome, which documents them.
type Method struct {
	Side, Patch, Steps, Samples, Rounds, Components int
	Temperature, Balance                            float64
	Stride                                          int
	Seed                                            int64
}

// Describe says what the method is.
func (Method) Describe() contract.Description {
	return contract.Description{
		Name: Name, Summary: "a small image of typical patches, labelled by EM",
		Citations: []string{papers.DFC2020Outcome}, Source: source, Engine: true,
	}
}

// Resolved replaces each zero setting by its default.
func (m Method) Resolved() Method {
	m.Side, m.Patch, m.Steps, m.Samples = cmp.Or(m.Side, 46), cmp.Or(m.Patch, 7), cmp.Or(m.Steps, 60), cmp.Or(m.Samples, 20_000)
	m.Rounds, m.Components, m.Temperature = cmp.Or(m.Rounds, 30), cmp.Or(m.Components, 6), cmp.Or(m.Temperature, float64(8*m.Patch*m.Patch)/49)
	m.Stride, m.Balance = cmp.Or(m.Stride, min(3, m.Patch)), cmp.Or(m.Balance, 0.5)
	return m
}

// Fingerprint checks the settings.
func (m Method) Fingerprint(contract.Task) (string, error) {
	m = m.Resolved()
	return "", cmp.Or(fitting.Within("patch", m.Patch, 1, 15), fitting.Within("side", m.Side, m.Patch, 512), fitting.Within("steps", m.Steps, 1, 1e7),
		fitting.Within("samples", m.Samples, 1, fitting.MaxSamples/50), fitting.Within("rounds", m.Rounds, 1, 10000),
		fitting.Within("temperature", m.Temperature, 0.01, 10000), fitting.Within("stride", m.Stride, 1, m.Patch),
		fitting.Within("balance", max(m.Balance, 0), 0, 1))
}

const savedFile = "epitome.json"

// Fit learns the epitome from a sample of patches, and then its labels.
func (m Method) Fit(ctx context.Context, task contract.Task) (contract.Summary, error) {
	m = m.Resolved()
	sample, err := chips.Gather(ctx, chips.SourcesOf(task.Examples), m.Samples, m.Patch, m.Seed)
	if err != nil {
		return contract.Summary{}, err
	}
	p := Predictor{Stride: m.Stride}
	if p.Transform, err = spectra.Learn(sample, m.Components); err != nil {
		return contract.Summary{}, err
	}
	var losses []float64
	advance, end := fitting.Track(ctx, "Learning the epitome", m.Steps)
	options := Options{Side: m.Side, Patch: m.Patch, Steps: m.Steps, Temperature: m.Temperature, LeastVariance: spectra.MinVariance, Seed: uint64(m.Seed)}
	p.Epitome, err = Fit(ctx, sample.Pixels, p.Depth(), options, func(likelihood float64) {
		losses = append(losses, -likelihood)
		advance(len(losses))
	})
	if end(); err != nil {
		return contract.Summary{}, err
	}
	shares := sharesOfPresent(sample.Classes, contract.Scheme(task))
	if shares == nil {
		return contract.Summary{}, priors.NoTargetClass(task)
	}
	advance, end = fitting.Track(ctx, "Labelling the epitome", sample.Count)
	defer end()
	counts, err := p.Epitome.Count(ctx, sample.Pixels, sample.Classes, shares.RawMatrix().Rows, advance)
	if err != nil {
		return contract.Summary{}, err
	}
	advance(sample.Count)
	expected := make([]float32, shares.RawMatrix().Cols)
	for _, class := range sample.Classes {
		for i := 0; class != lcnb.NoData && i < len(expected); i++ {
			expected[i] += float32(shares.At(int(class), i))
		}
	}
	p.Weights = priors.RarityWeights(priors.Mean(expected, len(expected)), m.Balance)
	return contract.Summary{Loss: [][]float64{losses, p.Epitome.Embed(counts, shares, m.Rounds)}}, fitting.WriteJSON(task.Dir, savedFile, p)
}

// sharesOfPresent returns the shares of the classes that occur and have any, and renumbers them to match.
func sharesOfPresent(classes []uint8, scheme *lcnb.Scheme) *mat.Dense {
	var occurs [256]bool
	for _, class := range classes {
		occurs[class] = true
	}
	var rows []float64
	renumbered, columns := slices.Repeat([]uint8{lcnb.NoData}, 256), len(scheme.Target().Classes)
	for class, shares := range scheme.Shares() {
		if occurs[class] && slices.Max(shares) > 0 {
			renumbered[class], rows = uint8(len(rows)/columns), append(rows, shares...)
		}
	}
	for i, class := range classes {
		classes[i] = renumbered[class]
	}
	if rows == nil {
		return nil
	}
	return mat.NewDense(len(rows)/columns, columns, rows)
}
