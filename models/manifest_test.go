package models_test

import (
	"archive/zip"
	"context"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
)

// inFiles moves a scene's image and labels to files in a new folder, and gives it a layer that no method here uses.
func inFiles(t *testing.T, scene lcnb.Scene, name string) (moved lcnb.Scene, imageSum string) {
	dir := t.TempDir()
	image, labels := filepath.Join(dir, name+".tif"), filepath.Join(dir, name+"-labels.tif")
	Check(scene.Image.Save(t.Context(), image))
	Check(scene.Labels.Save(t.Context(), labels))
	scene.Layers = map[string]*lcnb.Image{"unused": scene.Image}
	scene.Image, scene.Labels = Must(lcnb.OpenImage(image)), Must(lcnb.OpenLabels(labels, nil))
	return scene, Must(cache.Checksum(image))
}

func wantInputs(t *testing.T, inputs []lcnb.ManifestInput, want ...string) {
	t.Helper()
	var got []string
	for _, input := range inputs {
		got = append(got, input.Role+": "+input.Name)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got the inputs %q, want %q", got, want)
	}
}

func TestManifestsFollowAFitToItsMaps(t *testing.T) {
	t.Parallel()
	ctx := withEmptyCache(t)
	train, trainSum := inFiles(t, halves(20, 12, 0), "train")
	other, otherSum := inFiles(t, halves(20, 12, 3), "other")
	model := Must(models.Fit(ctx, models.KMeans{Seed: 9}, train))
	fitted := Must(model.Manifest())
	fit := fitted.Fits[0]
	wantInputs(t, fit.Inputs, "image: train.tif", "labels: train-labels.tif")
	if fit.Method != "kmeans" || *fit.Seed != 9 || fit.Inputs[0].SHA256 != trainSum || fit.Versions["gdal"] == "" || fit.Versions["engine"] != "" {
		t.Errorf("got\n%v", fitted)
	}

	// The second time, the map is recalled.
	for range 2 {
		mapped := Must(Must(model.Predict(ctx, other)).Manifest())
		if wantInputs(t, mapped.Inputs, "image: other.tif"); !reflect.DeepEqual(mapped.Fits, fitted.Fits) || mapped.Inputs[0].SHA256 != otherSum {
			t.Errorf("its map has\n%v", mapped)
		}
		WantText(t, mapped.String(), "mapped by kmeans", "JSTARS.2021.3063849")
	}
	coarse := Must(models.Fit(ctx, models.Coarse{}, train))
	change := Must(Must(coarse.PredictChange(ctx, lcnb.Pair{Before: train, After: other})).Manifest())
	wantInputs(t, change.Inputs, "image: train.tif", "image: other.tif", "labels: train-labels.tif", "labels: other-labels.tif")

	path := filepath.Join(t.TempDir(), "average.lcnb")
	Check(Must(models.Average(ctx, model, coarse)).Save(path))
	average := Must(Must(models.Load(path)).Manifest())
	if len(average.Fits) != 2 || !reflect.DeepEqual(average.Fits[0], fit) || len(average.Citations) != 2 || !slices.Equal(average.Steps, []string{"average of 2 models"}) {
		t.Errorf("the average has\n%v", average)
	}

	ctx = withEmptyCache(t)
	elsewhere, _ := inFiles(t, halves(20, 12, 0), "train")
	if bytesOf(t, Must(models.Fit(ctx, models.KMeans{Seed: 9}, elsewhere))) != bytesOf(t, model) {
		t.Error("the same files in another folder gave another model file")
	}
}

// given is a method that has every kind of data among its settings, and that uses a layer.
type given struct {
	models.Coarse
	models.Training
	Fine []lcnb.Scene `json:"-"`
}

func (given) Name() string { return "given" }

func (given) Fingerprint(task models.Task) (string, error) {
	return task.Examples[0].Layers["used"].Fingerprint()
}

func (given) Fit(context.Context, models.Task) (models.Summary, error) { return models.Summary{}, nil }

func TestManifestsListWhatAMethodWasGiven(t *testing.T) {
	t.Parallel()
	scene, _ := inFiles(t, halves(20, 12, 0), "train")
	fine, weights := halves(8, 8, 1), WriteFile(t.TempDir(), "own.safetensors", "weights")
	fine.Labels, scene.Layers["used"] = nil, fine.Image
	start := Must(models.Fit(t.Context(), models.Coarse{}, scene))
	path := filepath.Join(t.TempDir(), "given.lcnb")
	Check(Must(models.Fit(t.Context(), given{Training: models.Training{Start: start, Pretrained: weights}, Fine: []lcnb.Scene{fine}}, scene)).Save(path))
	m := Must(models.ReadManifest(path))
	wantInputs(t, m.Fits[0].Inputs, "image: train.tif", "labels: train-labels.tif", "layer used: image in memory", "start: a model of coarse",
		"fine labels: labels in memory", "image of fine labels: image in memory", "pretrained: own.safetensors")
	if len(m.Fits) != 2 || m.Fits[1].Method != "coarse" || strings.Contains(m.String(), filepath.Dir(weights)) {
		t.Errorf("got\n%v", m)
	}
}

func TestEachMethodIsCited(t *testing.T) {
	t.Parallel()
	header := string(Must(io.ReadAll(Must(Must(zip.OpenReader("testdata/coarse-format1.lcnb")).Open("model.json")))))
	for _, method := range models.Methods() {
		m := Must(models.ReadManifest(withHeader(t, strings.Replace(header, `"coarse"`, `"`+method.Name()+`"`, 1))))
		if uncited := method.Name() == "deeplab-refine"; uncited != (len(m.Citations) == 0) {
			t.Errorf("%s cites %q", method.Name(), m.Citations)
		}
	}
}

func withHeader(t *testing.T, header string) string {
	file := Must(os.Create(filepath.Join(t.TempDir(), "edited.lcnb")))
	defer file.Close()
	archive := zip.NewWriter(file)
	Must(io.WriteString(Must(archive.Create("model.json")), header))
	Check(archive.Close())
	return file.Name()
}

func TestManifestsOfOldAndBadModels(t *testing.T) {
	t.Parallel()
	WantText(t, Must(Must(models.Load("testdata/kmeans-format1.lcnb")).Manifest()).String(), "kmeans", "seed", "not recorded")
	header := string(Must(io.ReadAll(Must(Must(zip.OpenReader("testdata/coarse-format1.lcnb")).Open("model.json")))))
	for manifest, cause := range map[string]string{`{"format": 2}`: "update lcnb", `[]`: "damaged"} {
		WantError(t, ErrorOf(models.Load(withHeader(t, `{"manifest": `+manifest+","+header[1:]))), "edited.lcnb", "manifest", cause)
	}
}
