package dfc2020

import (
	"cmp"
	"context"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/sizes"
)

// DeepLabRefine is DeepLabv3+ on filtered radar and warped chips, which learns to ignore the coarse
// labels that it disagrees with. Zero means the preset's setting.
type DeepLabRefine struct {
	// Preset is "" or [Paper], whose ResNet-101 still needs Pretrained.
	Preset string `json:"preset"`
	models.Sizes
	// Pretrained is as in [models.Training]. It brings its own Width and Depth.
	Pretrained string `json:"pretrained"`
	// The steps count as Epochs epochs, and the ignore mask is renewed after every RefineEvery of those, or never if that is negative.
	Epochs      int   `json:"epochs"`
	RefineEvery int   `json:"refine_every"`
	Seed        int64 `json:"seed"`
}

var deepLabPresets = map[string]DeepLabRefine{
	// A teacher that is copied too early knows few classes, and then hides the rest for good.
	"": {Sizes: models.Sizes{Steps: 450, Batch: 8, Chip: 64}, Epochs: 15, RefineEvery: 5},
	// Fifty passes over SEN12MS.
	Paper: {Sizes: models.Sizes{Steps: 50 * 180_662 / 16, Batch: 16, Chip: 256, Width: 64, Depth: 101, LearningRate: 0.001}, Epochs: 50, RefineEvery: 5},
}

// Name implements [models.Method].
func (DeepLabRefine) Name() string { return "deeplab-refine" }

// WithDefaults spells out the preset.
func (d DeepLabRefine) WithDefaults() models.Method { return d.resolved() }

func (d DeepLabRefine) resolved() DeepLabRefine {
	preset := deepLabPresets[d.Preset]
	d.Sizes, d.Epochs, d.RefineEvery = sizes.Or(d.Sizes, preset.Sizes), cmp.Or(d.Epochs, preset.Epochs, 1), cmp.Or(d.RefineEvery, preset.RefineEvery)
	own := models.DeepLabPlus{Pretrained: d.Pretrained}.WithDefaults().(models.DeepLabPlus)
	d.Sizes = sizes.Or(d.Sizes, models.Sizes{Width: own.Width, Depth: own.Depth, LearningRate: own.LearningRate})
	return d
}

// Network returns the settings of the network, which is fitted on scenes that went through [CleanRadar] and [Simplify].
func (d DeepLabRefine) Network() models.DeepLabPlus {
	d = d.resolved()
	n := models.DeepLabPlus(sizes.Training(d.Sizes, d.Seed))
	n.Pretrained, n.Warp = d.Pretrained, true
	if d.RefineEvery > 0 {
		n.RefineEvery = max(1, n.Steps*d.RefineEvery/d.Epochs)
	}
	return n
}

// Fingerprint implements [models.Method].
func (d DeepLabRefine) Fingerprint(task models.Task) (string, error) {
	if err := cmp.Or(fitting.Within("epochs", d.Epochs, 0, 1e6), fitting.Within("refine_every", max(d.RefineEvery, 0), 0, 1e6)); err != nil {
		return "", err
	}
	return fingerprint(task, d.Preset, nil, d.Network())
}

// CleanRadar passes each scene's radar bands through [features.Despeckle] and a [features.Stretch] of 2 %.
// They are the bands named VV, VH, HH or HV, or the last two of fifteen with no names.
func CleanRadar(ctx context.Context, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	return fitting.Each(scenes, func(s *lcnb.Scene) error {
		var bands []*lcnb.Image
		names := bandNames(s.Image)
		// Neighbouring bands of a kind are read together.
		for from, to := 0, 0; from < len(names); from = to {
			var positions []int
			for ; to < len(names) && isRadar(names[to]) == isRadar(names[from]); to++ {
				positions = append(positions, to)
			}
			part, err := selectAt(s.Image, positions...)
			if err == nil && isRadar(names[from]) {
				if part, err = features.Despeckle(part); err == nil {
					part, err = features.Stretch(ctx, part, 2)
				}
			}
			if err != nil {
				return err
			}
			bands = append(bands, part)
		}
		stacked, err := lcnb.Stack(bands...)
		if err == nil {
			s.Image = stacked.Named(s.Image.Name())
		}
		return err
	})
}

const networkFile = "network.lcnb"

// Fit implements [models.Method].
func (d DeepLabRefine) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	if !slices.ContainsFunc(bandNames(task.Examples[0].Image), isRadar) {
		fitting.Note(ctx, "the images have no radar band, such as VV, so the Lee filter and the stretch are left out")
	}
	scenes, err := CleanRadar(ctx, task.Scenes()...)
	if err == nil {
		scenes, err = Simplify(scenes...)
	}
	if err != nil {
		return models.Summary{}, err
	}
	network, err := models.Fit(ctx, d.Network(), scenes...)
	if err != nil {
		return models.Summary{}, err
	}
	return models.Summary{Parameters: network.Parameters(), Loss: network.Losses()}, network.Save(filepath.Join(task.Dir, networkFile))
}

// Open implements [models.Method].
func (DeepLabRefine) Open(files fs.FS, _ *lcnb.Scheme) (models.Predictor, error) {
	network, err := models.LoadFS(files, networkFile)
	return deepLabPredictor{network}, err
}

type deepLabPredictor struct{ network *models.Model }

func (p deepLabPredictor) Predict(ctx context.Context, example models.Example) (_ *lcnb.Probabilities, err error) {
	// The bands that were radar in the fit are radar here, whatever this file calls them.
	if example.Image, err = example.Image.WithBands(p.network.Bands(), nil); err != nil {
		return nil, err
	}
	scenes, err := CleanRadar(ctx, example.Scene())
	if err != nil {
		return nil, err
	}
	return p.network.Stream(ctx, scenes[0])
}
