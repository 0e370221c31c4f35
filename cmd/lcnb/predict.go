package main

import (
	"cmp"
	"context"
	"flag"
	"io"
	"os"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

func predict(flags *flag.FlagSet) action {
	modelPath := flags.String("model", "", `a file from "lcnb fit"`)
	sceneFlags := declareScenes(flags)
	rule := flags.String("mapping", "", mappingHelp+"; by default the model's")
	withChange := flags.Bool("change", false, changeHelp)
	confidence := flags.String("confidence", "", "with --image, also write the probability of each pixel's predicted class to this GeoTIFF")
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
		model = withRule(model, *rule)
		if sceneFlags.image == "" {
			job, err := sceneFlags.job(*output, *withChange)
			if err != nil {
				return err
			}
			job.Model, job.Local, job.NoScores = model, true, true
			return runJob(ctx, job, out)
		}
		if *withChange {
			return misuse("--change needs a tile at two dates, from --scenes")
		}
		scenes, err := sceneFlags.open(ctx, model.Scheme(), false)
		if err != nil {
			return err
		}
		inputs := append(sceneFlags.inputs(scenes), *modelPath)
		if err := paths.CheckOutputs(inputs, *output); err != nil {
			return err
		}
		if *confidence != "" {
			if err := checkConfidence(inputs, *output, *confidence); err != nil {
				return err
			}
			return predictWithConfidence(ctx, model, scenes[0], *output, *confidence, out)
		}
		mapped, err := model.Predict(ctx, scenes[0])
		if err != nil {
			return err
		}
		return wrote(out, *output, mapped.Save(ctx, *output))
	}
}

func checkConfidence(inputs []string, mapPath, path string) error {
	a, aErr := filepath.Abs(paths.Expand(mapPath))
	b, bErr := filepath.Abs(paths.Expand(path))
	if a == b {
		return cmp.Or(aErr, bErr, misuse("--confidence and --out both name %s", path))
	}
	return paths.CheckOutputs(inputs, path)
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
