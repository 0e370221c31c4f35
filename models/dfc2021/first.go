package dfc2021

import (
	"cmp"
	"context"
	"io/fs"
	"path/filepath"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/sizes"
)

// First is the winning method: a Siamese SkipFCN improves the labels; HRNet, DeepLabv3+ and
// SkipFCN learn each year from what the two years agree on, over and over; and the change
// is checked across years and cleaned. It uses each scene's layer "landsat" if all have one.
//
// Zero means the preset's setting. A negative threshold or size turns its step off.
type First struct {
	// Preset is "" or [Paper].
	Preset string `json:"preset"`
	// Steps, if set, is that of every network that does not set its own.
	Steps int   `json:"steps"`
	Seed  int64 `json:"seed"`

	// Landsat and Siamese are the Siamese SkipFCNs that improve the labels, from Landsat and
	// then from the images. The other three are fused.
	Landsat models.Sizes `json:"landsat"`
	Siamese models.Sizes `json:"siamese"`
	SkipFCN models.Sizes `json:"skipfcn"`
	HRNet   models.Sizes `json:"hrnet"`
	DeepLab models.Sizes `json:"deeplab"`

	// Rounds is the most rounds of fusion. They end sooner once a round changes less than
	// the share Settled of the labels.
	Rounds  int     `json:"rounds"`
	Settled float64 `json:"settled"`

	// Shadow is where intensity and near-infrared are both below this fraction of the
	// image's median. Change wider than ShadowWidth metres is not taken for shadow.
	Shadow      float64 `json:"shadow"`
	ShadowWidth float64 `json:"shadow_width"`
	// ImperviousNDVI is the highest NDVI that impervious ground may have.
	ImperviousNDVI float64 `json:"impervious_ndvi"`
	// Change up to Speck metres wide is removed, gaps up to Gap metres are filled, and regions
	// under MinArea square metres are removed.
	Speck   float64 `json:"speck"`
	Gap     float64 `json:"gap"`
	MinArea float64 `json:"min_area"`
}

// Short training loses rare classes, and each round would lose more, unless they are weighed
// up. Doing so for Landsat too would overdo it, since the next network weighs them again.
var firstPresets = map[string]First{
	"": {
		Landsat: models.Sizes{Steps: 300, Batch: 32, Chip: 16, Width: 16, Depth: 5, LearningRate: 0.003},
		Siamese: models.Sizes{Steps: 400, Batch: 16, Chip: 24, Width: 32, Depth: 5, LearningRate: 0.003, Balance: 0.5},
		SkipFCN: models.Sizes{Steps: 200, Batch: 16, Chip: 24, Width: 24, Depth: 5, LearningRate: 0.003, Balance: 0.25},
		HRNet:   models.Sizes{Steps: 200, Batch: 8, Chip: 64, Width: 8, Depth: 1, LearningRate: 0.01, Balance: 0.25},
		DeepLab: models.Sizes{Steps: 200, Batch: 8, Chip: 64, Width: 8, Depth: 10, LearningRate: 0.01, Balance: 0.25},
		Rounds:  2,
	},
	Paper: {
		Landsat: paperNetwork(64, 5), Siamese: paperNetwork(64, 5), SkipFCN: paperNetwork(64, 5), HRNet: paperNetwork(48, 4), DeepLab: paperNetwork(64, 101), Rounds: 3,
	},
}

// Name implements [models.Method].
func (First) Name() string { return "dfc2021-first" }

// WithDefaults spells out the preset.
func (f First) WithDefaults() models.Method { return f.resolved() }

func (f First) resolved() First {
	preset := firstPresets[f.Preset]
	f.Landsat = sizes.Or(f.Landsat, models.Sizes{Steps: f.Steps}, preset.Landsat)
	f.Siamese, f.SkipFCN = sizes.Or(f.Siamese, models.Sizes{Steps: f.Steps}, preset.Siamese), sizes.Or(f.SkipFCN, models.Sizes{Steps: f.Steps}, preset.SkipFCN)
	f.HRNet, f.DeepLab = sizes.Or(f.HRNet, models.Sizes{Steps: f.Steps}, preset.HRNet), sizes.Or(f.DeepLab, models.Sizes{Steps: f.Steps}, preset.DeepLab)
	f.Steps, f.Rounds, f.Settled = 0, cmp.Or(f.Rounds, preset.Rounds), cmp.Or(f.Settled, 0.01)
	f.Shadow, f.ShadowWidth, f.ImperviousNDVI = cmp.Or(f.Shadow, 0.6), cmp.Or(f.ShadowWidth, 12), cmp.Or(f.ImperviousNDVI, 0.15)
	f.Speck, f.Gap, f.MinArea = cmp.Or(f.Speck, 2), cmp.Or(f.Gap, 4), cmp.Or(f.MinArea, 100)
	return f
}

// Fingerprint implements [models.Method].
func (f First) Fingerprint(task models.Task) (string, error) {
	f = f.resolved()
	return fingerprint(task, f.Preset, []limit{
		{"rounds", float64(f.Rounds), 100}, {"settled", f.Settled, 1}, {"shadow", f.Shadow, 1}, {"shadow_width", f.ShadowWidth, 500},
		{"impervious_ndvi", f.ImperviousNDVI, 1}, {"speck", f.Speck, 500}, {"gap", f.Gap, 500}, {"min_area", f.MinArea, 1e9},
	}, append(f.members(nil), f.siamese(f.Landsat), f.siamese(f.Siamese))...)
}

const fusionFile = "fusion.lcnb"

// Fit implements [models.Method].
func (f First) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	scenes, err := f.LandsatLabels(ctx, task.Scenes()...)
	if err != nil {
		return models.Summary{}, err
	}
	if scenes, err = f.AerialLabels(ctx, scenes...); err != nil {
		return models.Summary{}, err
	}
	rounds, err := f.Iterate(ctx, scenes...)
	if err != nil {
		return models.Summary{}, err
	}
	fusion := rounds[len(rounds)-1].Model
	return models.Summary{Loss: fusion.Losses()}, fusion.Save(filepath.Join(task.Dir, fusionFile))
}

// Open implements [models.Method].
func (f First) Open(files fs.FS, _ *lcnb.Scheme) (models.Predictor, error) {
	fusion, err := models.LoadFS(files, fusionFile)
	return firstPredictor{f, fusion}, err
}

type firstPredictor struct {
	First
	fusion *models.Model
}

func (p firstPredictor) Predict(ctx context.Context, example models.Example) (*lcnb.Probabilities, error) {
	return p.fusion.Stream(ctx, example.Scene())
}

func (p firstPredictor) PredictChange(ctx context.Context, before, after models.Example) (*lcnb.Labels, error) {
	pair := lcnb.Pair{Before: before.Scene(), After: after.Scene()}
	change, err := CrossDetect(ctx, p.fusion, pair)
	if err != nil {
		return nil, err
	}
	return inTurn(change,
		func(m *lcnb.Labels) (*lcnb.Labels, error) { return p.RemoveShadows(ctx, m, pair) },
		func(m *lcnb.Labels) (*lcnb.Labels, error) { return p.RestrictByNDVI(ctx, m, pair) },
		func(m *lcnb.Labels) (*lcnb.Labels, error) { return p.Tidy(ctx, m) },
	)
}
