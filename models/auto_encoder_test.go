package models_test

import (
	"context"
	"encoding/json"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/methodtest"
)

// tinyEncoder is a DINOv2 with a few thousand random weights.
const tinyEncoder = "internal/dinov2/testdata/plain"

func probabilitiesOf(ctx context.Context, model *models.Model, scene lcnb.Scene) []float32 {
	return Must(Must(model.Probabilities(ctx, scene)).Read(scene.Image.Grid().Bounds())).Pix
}

func TestAutoConformsWithAnEncoder(t *testing.T) {
	t.Parallel()
	if err := methodtest.Check(t.Context(), models.Auto{Encoder: tinyEncoder, Restarts: 1}); err != nil {
		t.Error(err)
	}
}

func TestASecondFitAndTheFeaturesShareOneEncoding(t *testing.T) {
	FreshCache(t)
	scene, _ := roadside()
	encodings := func() (keys []string) {
		for _, entry := range Must(cache.List()) {
			if strings.HasPrefix(entry.About, "features: ") {
				keys = append(keys, entry.Key)
			}
		}
		slices.Sort(keys)
		return keys
	}
	Must(models.FitPredict(t.Context(), models.Auto{Encoder: tinyEncoder, PixelsPerToken: 8}, scene))
	first := encodings()
	Must(models.FitPredict(t.Context(), models.Auto{Encoder: tinyEncoder, PixelsPerToken: 8, Seed: 5}, scene))
	features := Must(models.Encoder{Name: tinyEncoder}.Features(t.Context(), scene.Image))
	Must(features.Read(features.Grid().Bounds()))
	if again := encodings(); len(first) == 0 || !slices.Equal(first, again) {
		t.Errorf("the cache had %d encodings, and then %d", len(first), len(again))
	}
}

func TestAModelRecordsItsWeightsAndMapsOnlyWithThose(t *testing.T) {
	scene, _ := roadside()
	folder, path := filepath.Join(t.TempDir(), "my-weights"), filepath.Join(t.TempDir(), "model.lcnb")
	Check(os.CopyFS(folder, os.DirFS(tinyEncoder)))
	model := Must(models.Fit(t.Context(), models.Auto{Encoder: folder}, scene))
	manifest := string(Must(json.Marshal(Must(Must(model.Predict(t.Context(), scene)).Manifest()))))
	WantText(t, manifest, Must(cache.Checksum(folder+"/model.safetensors")), `"encoder":"my-weights"`, "Oquab")
	if strings.Contains(manifest, folder) {
		t.Errorf("the manifest holds a path: %s", manifest)
	}
	want := probabilitiesOf(t.Context(), model, scene)
	Check(model.Save(path))
	Check(os.RemoveAll(folder))
	t.Setenv("LCNB_ENCODER", "internal/dinov2/testdata/swiglu")
	WantError(t, ErrorOf(Must(models.Load(path)).Predict(t.Context(), scene)), "needs the encoder my-weights", "LCNB_ENCODER")
	t.Setenv("LCNB_ENCODER", tinyEncoder)
	if !slices.Equal(probabilitiesOf(withEmptyCache(t), Must(models.Load(path)), scene), want) {
		t.Error("with the same weights in another folder, its probabilities moved")
	}
}

func TestWithNoWeightsTheDefaultUsesColourAndSaysSoOnce(t *testing.T) {
	scene, _ := roadside()
	EmptyHub(t, "")
	t.Setenv("LCNB_ENCODER", "")
	ctx, seen := watch(t.Context())
	model := Must(models.Fit(ctx, nil, scene))
	Must(model.Predict(ctx, scene))
	if strings.Count(seen.notes, "colour and texture alone") != 1 || bytesOf(t, model) != bytesOf(t, Must(models.Fit(withEmptyCache(t), models.Auto{Encoder: "none"}, scene))) {
		t.Errorf("it is not the model of encoder=none, or its notes are %q", seen.notes)
	}
	WantError(t, ErrorOf(models.Fit(ctx, models.Auto{Encoder: "facebook/dinov2-small"}, scene)), "unavailable")
}

// Here the colours are noise, and only a direction among 32 signed bands tells the classes apart. The labels alone score 0.84.
func TestEmbeddingsAmongTheBandsAreUsedAsTheEncodersAre(t *testing.T) {
	t.Parallel()
	scene, _ := roadside()
	grid, random := scene.Image.Grid(), rand.New(rand.NewPCG(1, 2))
	var colours, vectors []float32
	for _, class := range codesOf(scene.Truth) {
		colours = append(colours, 255*random.Float32(), 255*random.Float32(), 255*random.Float32())
		for band := range 32 {
			vectors = append(vectors, float32(random.NormFloat64()+math.Sin(float64(band*int(class)))))
		}
	}
	embeddings := Must(lcnb.NewImage(grid, make([]string, 32), vectors))
	for name, im := range map[string]*lcnb.Image{
		"alone": embeddings, "stacked": Must(lcnb.Stack(Must(lcnb.NewImage(grid, []string{"red", "green", "blue"}, colours)), embeddings)),
	} {
		scene.Image = im
		ctx, seen := watch(t.Context())
		if got := accuracyOn(t, Must(models.Fit(ctx, nil, scene)), scene); got < 0.91 {
			t.Errorf("%s: its accuracy is %.3f", name, got)
		}
		WantText(t, seen.notes, "32 of its bands look like embeddings")
	}
}

func TestTheEncoderLeavesTheOtherBandsTheirSay(t *testing.T) {
	t.Parallel()
	scene, _ := roadside()
	grid := scene.Image.Grid()
	grey := Must(lcnb.NewImage(grid, []string{"red", "green", "blue"}, slices.Repeat([]float32{100}, 3*grid.Width*grid.Height)))
	scene.Image = Must(lcnb.Stack(grey, Must(Must(scene.Image.Select("red")).WithBands([]string{"nir"}, nil))))
	if got := accuracyOn(t, Must(models.Fit(t.Context(), models.Auto{Encoder: tinyEncoder}, scene)), scene); got < 0.91 {
		t.Errorf("its accuracy is %.3f", got)
	}
}

func TestAWindowOfAutosMapIsThatOfTheWhole(t *testing.T) {
	t.Parallel()
	scene, _ := roadside()
	p := Must(Must(models.Fit(t.Context(), models.Auto{Encoder: tinyEncoder}, scene)).TargetProbabilities(t.Context(), scene))
	win := image.Rect(37, 21, 90, 96)
	got, want := Must(p.Read(win)), lcnb.NewBlock[float32](win, 4, 0)
	want.Paste(Must(p.Read(p.Grid().Bounds())))
	if !slices.Equal(got.Pix, want.Pix) {
		t.Error("they differ")
	}
}

// The files in testdata were written by the release that introduced each format, and never change.
func TestFormat3ModelsOfAutoStillPredictAsTheyDid(t *testing.T) {
	t.Setenv("LCNB_ENCODER", tinyEncoder)
	mixed := painted("", 1, farm(72, glade, grass))
	commonest := mixed
	commonest.Labels = Must(refine.Coarsen(mixed.Truth, 16))
	for name, scene := range map[string]lcnb.Scene{"auto-mixtures": mixed, "auto-cells": commonest} {
		scene = Must(scene.Crop(image.Rect(40, 50, 84, 70)))
		got := probabilitiesOf(t.Context(), Must(models.Load("testdata/"+name+"-format3.lcnb")), scene)
		want := Must(Must(lcnb.OpenProbabilities("testdata/" + name + "-format3.tif")).Read(scene.Image.Grid().Bounds())).Pix
		if !slices.EqualFunc(got, want, func(a, b float32) bool { return math.Abs(float64(a-b)) < 2e-3 }) { // Tokens are rounded to 16 bits.
			t.Errorf("%s: its probabilities moved", name)
		}
	}
}
