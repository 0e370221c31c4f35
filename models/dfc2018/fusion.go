package dfc2018

import (
	"cmp"
	"context"
	"errors"
	"image"
	"io/fs"
	"math"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/sizes"
	"github.com/lcnb-go/landcover/models/nets"
)

// FusionFCN is the first team's network, [nets.Fusion]. One branch sees the photograph and the LiDAR
// intensities, another the height, and the cube goes straight to the head, as all bands do if there is no cube.
// Zero means the preset's setting.
type FusionFCN struct {
	// Preset is "" or [Paper].
	Preset string `json:"preset"`
	models.Sizes
	// KeepPriors leaves the classes as common as they were in training, as the preset [Paper] does. Otherwise they are made
	// as common as the network finds them in the scenes, which raises overall accuracy at some cost to rare classes.
	KeepPriors bool  `json:"keep_priors"`
	Seed       int64 `json:"seed"`
}

// HSFCN is [FusionFCN] on the cube alone. Its one branch sees the first three principal components.
type HSFCN FusionFCN

// LidarFCN is [FusionFCN] on LiDAR alone, with a branch for the intensities and one for the height.
type LidarFCN FusionFCN

var fusionPresets = map[string]models.Sizes{
	"":    {Steps: 800, Batch: 24, Chip: 16, Width: 32, Depth: 3, LearningRate: 0.01, Balance: 0.3},
	Paper: {Steps: 20_000, Batch: 4, Chip: 300, Width: 64, Depth: 3, LearningRate: 0.001, Balance: -1},
}

const fusionName, hsName, lidarName = "fusion-fcn", "hs-fcn", "lidar-fcn"

func (f FusionFCN) resolved() FusionFCN {
	f.Sizes, f.KeepPriors = sizes.Or(f.Sizes, fusionPresets[f.Preset]), f.KeepPriors || f.Preset == Paper
	return f
}

// Name implements [models.Method].
func (FusionFCN) Name() string { return fusionName }

// Name implements [models.Method].
func (HSFCN) Name() string { return hsName }

// Name implements [models.Method].
func (LidarFCN) Name() string { return lidarName }

// WithDefaults spells out the preset.
func (f FusionFCN) WithDefaults() models.Method { return f.resolved() }

// WithDefaults spells out the preset.
func (h HSFCN) WithDefaults() models.Method { return HSFCN(FusionFCN(h).resolved()) }

// WithDefaults spells out the preset.
func (l LidarFCN) WithDefaults() models.Method { return LidarFCN(FusionFCN(l).resolved()) }

// Fingerprint implements [models.Method].
func (f FusionFCN) Fingerprint(task models.Task) (string, error) {
	return fingerprint(task, f.Preset, f.resolved().Sizes)
}

// Fingerprint implements [models.Method].
func (h HSFCN) Fingerprint(task models.Task) (string, error) { return FusionFCN(h).Fingerprint(task) }

// Fingerprint implements [models.Method].
func (l LidarFCN) Fingerprint(task models.Task) (string, error) {
	return FusionFCN(l).Fingerprint(task)
}

// Fit implements [models.Method].
func (f FusionFCN) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	return f.fit(ctx, task, fusionName)
}

// Fit implements [models.Method].
func (h HSFCN) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	return FusionFCN(h).fit(ctx, task, hsName)
}

// Fit implements [models.Method].
func (l LidarFCN) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	return FusionFCN(l).fit(ctx, task, lidarName)
}

// Open implements [models.Method].
func (FusionFCN) Open(files fs.FS, _ *lcnb.Scheme) (models.Predictor, error) {
	return openFusion(files)
}

// Open implements [models.Method].
func (HSFCN) Open(files fs.FS, _ *lcnb.Scheme) (models.Predictor, error) { return openFusion(files) }

// Open implements [models.Method].
func (LidarFCN) Open(files fs.FS, _ *lcnb.Scheme) (models.Predictor, error) { return openFusion(files) }

const inputsFile, networkFile = "inputs.json", "network.lcnb"

type fusionPredictor struct {
	naming
	// Variant is the method whose inputs the network has.
	Variant    string              `json:"variant"`
	Components features.Components `json:"components"`
	Branches   []int               `json:"branches"`
	Scaling    scaling             `json:"scaling"`
	// Weights, if set, multiply each class's probability.
	Weights []float64 `json:"weights,omitempty"`

	network *models.Model
}

// inputs returns the scenes with the network's bands, unscaled, and how many go to each branch.
func (p *fusionPredictor) inputs(ctx context.Context, scenes ...lcnb.Scene) (_ []lcnb.Scene, branches []int, err error) {
	scenes, err = fitting.Each(scenes, func(scene *lcnb.Scene) error {
		s, err := Prepare(ctx, *scene)
		if err != nil {
			return err
		}
		c := new(chain)
		switch {
		case p.Variant == lidarName:
			s.Cube, s.Photo = nil, nil
		case p.Variant == fusionName && s.Cube == nil:
			s.Cube = c.image(stack(s.Photo, s.Intensity, s.Height))
		case p.Variant == hsName && p.Components.Axes == nil:
			s = Sensors{Cube: s.Cube}
		case p.Variant == hsName:
			s = Sensors{Cube: s.Cube, Photo: c.image(p.Components.Of(s.Cube))}
		}
		branches = slices.DeleteFunc([]int{depth(s.Photo, s.Intensity), depth(s.Height)}, func(bands int) bool { return bands == 0 })
		if stacked := c.image(stack(s.Photo, s.Intensity, s.Height, s.Cube)); c.err == nil {
			scene.Image = stacked.Named(scene.Image.Name())
		}
		return c.err
	})
	return scenes, branches, err
}

func (f FusionFCN) fit(ctx context.Context, task models.Task, variant string) (summary models.Summary, err error) {
	p := fusionPredictor{naming: namingOf(task.Examples[0].Image), Variant: variant}
	s, err := Prepare(ctx, task.Examples[0].Scene())
	if err != nil {
		return summary, err
	}
	if variant == fusionName {
		s.noteMissing(ctx, variant)
	} else if variant == hsName && s.Cube == nil || variant == lidarName && depth(s.Intensity, s.Height) == 0 {
		fitting.Note(ctx, "the scenes lack the sensor of %s, so it takes those that they have, as %s does", variant, fusionName)
		p.Variant = fusionName
	}
	var classes []uint8
	sampled := func() (scenes []lcnb.Scene, pixels []float32, err error) {
		if scenes, p.Branches, err = p.inputs(ctx, task.Scenes()...); err != nil {
			return nil, nil, err
		}
		sample, err := gather(ctx, scenes, 50_000, 1, f.Seed)
		if err != nil {
			return nil, nil, err
		}
		classes = sample.Classes
		return scenes, sample.Pixels, nil
	}
	scenes, pixels, err := sampled()
	if err == nil && p.Variant == hsName {
		if p.Components, err = features.PrincipalComponents(pixels, depth(scenes[0].Image), 3); err == nil {
			scenes, pixels, err = sampled()
		}
	}
	if err != nil {
		return summary, err
	}
	p.Scaling = scalingOf(pixels, depth(scenes[0].Image))
	if scenes, err = p.scaled(scenes); err != nil {
		return summary, err
	}
	network, err := models.Fit(fitting.Naming(ctx, p.Variant), models.Network{Net: nets.Fusion(p.Branches...), Training: sizes.Training(f.resolved().Sizes, f.Seed)}, scenes...)
	if err != nil {
		return summary, err
	}
	if f = f.resolved(); !f.KeepPriors {
		rows, err := sampleOfMaps(ctx, network, scenes)
		if err != nil {
			return summary, err
		}
		p.Weights = priorWeights(rows, trainedShares(classes, len(network.Scheme().Classes), f.Balance))
	}
	return models.Summary{Parameters: network.Parameters(), Loss: network.Losses()},
		cmp.Or(network.Save(filepath.Join(task.Dir, networkFile)), fitting.WriteJSON(task.Dir, inputsFile, p))
}

func (p *fusionPredictor) scaled(scenes []lcnb.Scene) ([]lcnb.Scene, error) {
	return fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		s.Image, err = p.Scaling.of(s.Image)
		return err
	})
}

func openFusion(files fs.FS) (_ models.Predictor, err error) {
	p := new(fusionPredictor)
	err = fitting.ReadJSON(files, inputsFile, p, func() error {
		if len(p.Scaling) == 0 {
			return errors.New("it has no bands")
		}
		return nil
	})
	if err == nil {
		p.network, err = models.LoadFS(files, networkFile, models.Network{Net: nets.Fusion(p.Branches...)})
	}
	return p, err
}

func (p *fusionPredictor) Predict(ctx context.Context, example models.Example) (*lcnb.Probabilities, error) {
	scene, err := p.of(example.Scene())
	if err != nil {
		return nil, err
	}
	scenes, _, err := p.inputs(ctx, scene)
	if err == nil {
		scenes, err = p.scaled(scenes)
	}
	if err != nil {
		return nil, err
	}
	probabilities, err := p.network.StreamUnmapped(ctx, scenes[0])
	if err == nil && p.Weights != nil {
		probabilities, err = refine.Weighted([][]float64{p.Weights}, probabilities)
	}
	if err != nil || depth(scene.Layers["dem"], scene.Layers["hsi"]) > 0 {
		return probabilities, err
	}
	return withNoDataOf(scene.Image, probabilities)
}

// withNoDataOf blanks what the image lacks, where correcting outliers may have filled it.
func withNoDataOf(im *lcnb.Image, p *lcnb.Probabilities) (*lcnb.Probabilities, error) {
	id, err := p.Fingerprint()
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeProbabilities(p.Grid(), p.Scheme(), cache.Key(sourceVersion(), id), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		pixels, pixelsErr := im.Read(win)
		block, err := p.Read(win)
		if err = cmp.Or(err, pixelsErr); err != nil {
			return nil, err
		}
		for i := range block.Pix {
			if math.IsNaN(float64(pixels.Pix[i/block.Depth*pixels.Depth])) {
				block.Pix[i] = float32(math.NaN())
			}
		}
		return block, nil
	})
}
