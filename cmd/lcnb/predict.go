package main

import (
	"cmp"
	"context"
	"flag"
	"io"
	"os"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/parts"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

func predict(flags *flag.FlagSet) action {
	modelPath := flags.String("model", "", `a file from "lcnb fit"`)
	sceneFlags := declareScenes(flags)
	rule := flags.String("mapping", "", mappingHelp+"; by default the model's")
	withChange := flags.Bool("change", false, changeHelp)
	confidence := flags.String("confidence", "", "also write the probability of each pixel's predicted class to this GeoTIFF or, with --scenes or --dataset, into this folder")
	output := flags.String("out", "", "the map to write or, with --scenes or --dataset, a folder for the maps")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if err := cmp.Or(require(flags, "model", "out"), lcnb.Rule(*rule).Validate()); err != nil {
			return err
		}
		if *confidence != "" && sceneFlags.image == "" && paths.IsTIFF(*confidence) {
			return misuse("--confidence names a file only with --image; with --scenes or --dataset, give a folder")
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
			job.Model, job.Confidence, job.Local, job.NoScores = model, *confidence, true, true
			return runJob(ctx, job, out)
		}
		if *withChange {
			return misuse("--change needs a tile at two dates or more, from --scenes")
		}
		scenes, err := sceneFlags.open(ctx, model.Scheme(), false)
		if err != nil {
			return err
		}
		check := func(path string) error {
			return cmp.Or(checkOutput(path, append(sceneFlags.inputs(scenes), *modelPath), scenes, lineage.Recorded(model.Manifest)), paths.CheckTIFF(path))
		}
		if err := check(*output); err != nil {
			return err
		}
		if *confidence != "" {
			if samePlace(*output, *confidence) {
				return misuse("--confidence and --out both name %s", *confidence)
			}
			if err := check(*confidence); err != nil {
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

func predictWithConfidence(ctx context.Context, model *models.Model, scene lcnb.Scene, mapPath, path string, out io.Writer) error {
	p, err := probabilitiesOf(ctx, model, scene)
	if err != nil {
		return err
	}
	mapped, err := model.Predict(ctx, scene)
	if err != nil {
		return err
	}
	if err := p.Confidence().Save(ctx, path); err != nil {
		return err
	}
	if err := wrote(out, mapPath, mapped.Save(ctx, mapPath)); err != nil {
		_ = os.Remove(paths.Expand(path)) // Half of the output is worse than none.
		return err
	}
	return wrote(out, path, nil)
}

// probabilitiesOf remembers the probabilities and their map, so that the model runs once for both files.
// With many classes, it takes less memory to run it twice.
func probabilitiesOf(ctx context.Context, model *models.Model, scene lcnb.Scene) (*lcnb.Probabilities, error) {
	p, err := model.Stream(lcnb.WithReporter(ctx, nil), scene) // Predict gives the notes.
	if err != nil || parts.Side(len(p.Scheme().Classes)) < parts.Side(1) {
		return p, err
	}
	task := "Mapping " + filepath.Base(scene.Image.Name())
	if p, err = p.Remember(ctx, task); err == nil {
		_, err = p.Labels().Remember(ctx, task)
	}
	return p, err
}
