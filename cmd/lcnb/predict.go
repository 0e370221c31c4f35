package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// A product is one map to make, and where it goes.
type product struct {
	path string
	from string // What it is a map of.
	make func() (*lcnb.Labels, error)
}

func predict(flags *flag.FlagSet) action {
	modelPath := flags.String("model", "", `a file from "lcnb fit"`)
	sceneFlags := declareScenes(flags)
	rule := flags.String("mapping", "", mappingHelp+"; by default the model's")
	withChange := flags.Bool("change", false, "with --scenes, also write the change of each tile that has two dates, as dfc2021 always does")
	confidence := flags.String("confidence", "", "with --image, also write the probability of each pixel's class to this GeoTIFF")
	output := flags.String("out", "", "the map to write or, with --scenes or --dataset, a folder for the maps")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if err := cmp.Or(require(flags, "model", "out"), lcnb.Rule(*rule).Validate()); err != nil {
			return err
		}
		if *confidence != "" && sceneFlags.image == "" {
			return misuse("--confidence needs --image")
		}
		model, err := models.Load(*modelPath)
		if err = cmp.Or(err, sceneFlags.check()); err != nil {
			return err
		}
		scenes, err := scenesToMap(ctx, sceneFlags, model)
		if err != nil {
			return err
		}
		products := productsOf(ctx, withRule(model, *rule), scenes, *output, sceneFlags.data != nil || *withChange)
		if *withChange && len(products) == len(scenes) {
			return misuse("--change needs a tile at two dates; a list's columns tile and group say which rows those are")
		}
		if sceneFlags.image != "" {
			products[0].path = *output
		}
		inputs := append(sceneFlags.inputs(scenes), *modelPath)
		if err := checkProducts(inputs, products); err != nil {
			return err
		}
		if *confidence != "" {
			if err := checkConfidence(inputs, *output, *confidence); err != nil {
				return err
			}
			return predictWithConfidence(ctx, withRule(model, *rule), scenes[0], *output, *confidence, out)
		}
		// Every map goes to the cache first, so that a bad scene leaves no partial output.
		maps := make([]*lcnb.Labels, len(products))
		for i, p := range products {
			if maps[i], err = p.make(); err != nil {
				return err
			}
		}
		for i, p := range products {
			if err := wrote(out, p.path, maps[i].Save(ctx, p.path)); err != nil {
				return err
			}
		}
		return nil
	}
}

func checkConfidence(inputs []string, mapPath, path string) error {
	a, aErr := filepath.Abs(paths.Expand(mapPath))
	b, bErr := filepath.Abs(paths.Expand(path))
	if a == b {
		return cmp.Or(aErr, bErr, misuse("--confidence and --out both name %s", path))
	}
	return checkOutputs(inputs, path)
}

// predictWithConfidence remembers the probabilities, so that the model runs once for both files.
func predictWithConfidence(ctx context.Context, model *models.Model, scene lcnb.Scene, mapPath, path string, out io.Writer) error {
	p, err := model.Stream(ctx, scene)
	if err != nil {
		return err
	}
	if p, err = p.Remember(ctx, "Mapping "+filepath.Base(scene.Image.Name())); err != nil {
		return err
	}
	if err := p.Confidence().Save(ctx, path); err != nil {
		return err
	}
	if err := wrote(out, mapPath, p.Labels().Save(ctx, mapPath)); err != nil {
		_ = os.Remove(paths.Expand(path)) // Half of the output is worse than none.
		return err
	}
	return wrote(out, path, nil)
}

// scenesToMap does without a list's labels if they cannot be opened, as few methods need them.
func scenesToMap(ctx context.Context, f *sceneFlags, model *models.Model) (scenes []lcnb.Scene, err error) {
	if f.dataset != "" {
		if f.data, err = f.openDataset(); err != nil {
			return nil, err
		}
		if sensors := sensorsOf(model, f.data.Info()); f.sensors == "" && sensors != nil {
			if chosen, err := f.data.WithSensors(sensors...); err == nil {
				f.data = chosen
			}
		}
	}
	scenes, err = f.open(ctx, model.Scheme(), false)
	if err == nil || f.list == "" {
		return scenes, err
	}
	scenes, imageErr := f.open(ctx, nil, false)
	if imageErr != nil {
		return nil, imageErr
	}
	lcnb.ReporterOf(ctx).Note(fmt.Sprintf("going on without the labels: %v", err))
	return scenes, nil
}

// sensorsOf returns the sensors whose bands, one after another, are the model's, or nil.
func sensorsOf(model *models.Model, info datasets.Info) (sensors []string) {
	for bands := model.Bands(); len(bands) > 0; {
		i := slices.IndexFunc(info.Sensors, func(s datasets.Sensor) bool { return slices.Equal(s.Bands, bands[:min(len(bands), len(s.Bands))]) })
		if i < 0 {
			return nil
		}
		sensors, bands = append(sensors, info.Sensors[i].Name), bands[len(info.Sensors[i].Bands):]
	}
	return sensors
}

func productsOf(ctx context.Context, model *models.Model, scenes []lcnb.Scene, dir string, withChange bool) (products []product) {
	for _, scene := range scenes {
		products = append(products, product{filepath.Join(dir, mapName(scene)), scene.Image.Name(), func() (*lcnb.Labels, error) {
			return model.Predict(ctx, scene)
		}})
	}
	if !withChange {
		return products
	}
	for _, pair := range lcnb.Pairs(scenes) {
		products = append(products, product{filepath.Join(dir, changeName(pair.Before)), pair.Before.Tile, func() (*lcnb.Labels, error) {
			return model.PredictChange(ctx, pair)
		}})
	}
	return products
}

func mapName(scene lcnb.Scene) string {
	name := filepath.Base(scene.Image.Name())
	if !isTIFF(name) {
		return paths.Stem(name) + ".tif"
	}
	return name
}

func changeName(scene lcnb.Scene) string { return scene.Tile + "_predictions.tif" }

func checkProducts(inputs []string, products []product) error {
	var outputs []string
	sources := map[string]string{}
	for _, p := range products {
		if other, taken := sources[p.path]; taken {
			return fmt.Errorf("the maps of %s and %s would both be named %s; map them in separate runs", other, p.from, filepath.Base(p.path))
		}
		sources[p.path], outputs = p.from, append(outputs, p.path)
	}
	return checkOutputs(inputs, outputs...)
}
