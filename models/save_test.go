package models_test

import (
	"archive/zip"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/nets"
)

// cleared is a pair in which the edge of the forest moves left.
func cleared() lcnb.Pair {
	before, after := halves(64, 40, 0), halves(64, 40, 0)
	pixels := Must(Must(halves(96, 40, 0).Image.Crop(image.Rect(32, 0, 96, 40))).Read(before.Image.Grid().Bounds()))
	after.Date, after.Image = "now", Must(lcnb.NewImage(before.Image.Grid(), before.Image.Bands(), pixels.Pix))
	return lcnb.Pair{Before: before, After: after}
}

// The files in testdata were written by the release that introduced each format, and never change.
func TestFormat1ModelsStillPredictAsTheyDid(t *testing.T) {
	t.Parallel()
	scene := halves(12, 8, 0)
	for _, name := range strings.Fields("coarse fcn unet kmeans deeplab dfc2018-first dfc2018-second dfc2020-track1 dfc2020-track2 deeplab-refine dfc2021-first dfc2021-second auto qr") {
		model := Must(models.Load("testdata/" + name + "-format1.lcnb"))
		got := Must(Must(model.Probabilities(t.Context(), scene)).Read(scene.Image.Grid().Bounds())).Pix
		want := Must(Must(lcnb.OpenProbabilities("testdata/" + name + "-format1.tif")).Read(scene.Image.Grid().Bounds())).Pix
		if !slices.EqualFunc(got, want, func(a, b float32) bool { return a != a && b != b || math.Abs(float64(a-b)) < 1e-4 }) {
			t.Errorf("%s: its probabilities moved", name)
		}
		if pair, found := map[string]lcnb.Pair{"dfc2021-first": cleared(), "dfc2021-second": cleared(), "auto": felled()}[name]; found {
			want := Must(lcnb.OpenLabels("testdata/"+name+"-change-format1.tif", nil))
			if !slices.Equal(codesOf(Must(model.PredictChange(t.Context(), pair))), codesOf(want)) {
				t.Errorf("%s: its change moved", name)
			}
		}
	}
}

func TestBadModelFilesNameTheCause(t *testing.T) {
	t.Parallel()
	whole := string(Must(os.ReadFile("testdata/fcn-format1.lcnb")))
	zipOf := func(header string) string {
		var content strings.Builder
		archive := zip.NewWriter(&content)
		Must(Must(archive.Create("model.json")).Write([]byte(header)))
		Check(archive.Close())
		return content.String()
	}
	at := strings.Index(whole, "NUMPY") + 20
	for content, cause := range map[string]string{
		"":                                 "not an lcnb model",
		whole[:len(whole)/2]:               "truncated",
		whole[:at] + "oops" + whole[at+4:]: "damaged",
		zipOf(`{"format": 2, "bands": 7}`): "update lcnb",
		zipOf(`{"format": 1}`):             "damaged",
	} {
		WantError(t, ErrorOf(models.Load(WriteFile(t.TempDir(), "bad.lcnb", content))), "bad.lcnb", cause)
	}
}

func TestOwnNetworkLoadsOnlyWithItsFunction(t *testing.T) {
	t.Parallel()
	scene, path := halves(20, 20, 0), filepath.Join(t.TempDir(), "own.lcnb")
	Check(Must(models.Fit(t.Context(), shrunk(models.Network{Net: nets.FCN}, smallSettings), scene)).Save(path))
	WantError(t, ErrorOf(models.Load(path)), "own.lcnb", "models.Network{Net:")
	WantError(t, ErrorOf(Must(models.Load(path, models.Network{Net: nets.UNet})).Predict(t.Context(), scene)), "do not fit the network")
}
