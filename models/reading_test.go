package models_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/notes"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// satellite writes the ground of halves(24, 16, 0) in some bands, named with commas between. A band is a role, or
// NAME=ROLE, or =ROLE for one with no name. Shift is added to each reflectance, which is scaled by 10,000.
func satellite(t *testing.T, file, bands string, shift float64) string {
	forest := map[string]float64{"blue": 250, "green": 450, "red": 300, "nir": 3000, "qa": 21824}
	pasture := map[string]float64{"blue": 600, "green": 1000, "red": 1300, "nir": 2200, "qa": 21824}
	specs := strings.Split(bands, ",")
	return Raster{Name: file, Width: 24, Height: 16, Bands: len(specs), Type: godal.UInt16,
		Value: func(x, y, band int) float64 {
			role := specs[band][strings.Index(specs[band], "=")+1:]
			return []map[string]float64{forest, pasture}[x/12][role] + float64((x*7+y*13)%32) + shift
		},
		Edit: func(ds *godal.Dataset) error {
			for i, spec := range specs {
				name, _, _ := strings.Cut(spec, "=")
				Check(ds.Bands()[i].SetDescription(name))
			}
			return nil
		},
	}.Write(t)
}

func sceneOf(im *lcnb.Image) lcnb.Scene {
	scene := halves(24, 16, 0)
	scene.Image = im
	return scene
}

// savedModel has been through a file.
func savedModel(t *testing.T, images ...*lcnb.Image) *models.Model {
	var scenes []lcnb.Scene
	for _, im := range images {
		scenes = append(scenes, sceneOf(im))
	}
	path := filepath.Join(t.TempDir(), "model.lcnb")
	Check(Must(models.Fit(t.Context(), models.KMeans{}, scenes...)).Save(path))
	return Must(models.Load(path))
}

func wantTrueMap(t *testing.T, why string, model *models.Model, im *lcnb.Image) {
	t.Helper()
	scene := sceneOf(im)
	if mapped, err := model.Predict(t.Context(), scene); err != nil || !slices.Equal(codesOf(mapped), codesOf(scene.Truth)) {
		t.Errorf("%s: the map is wrong, or %v", why, err)
	}
}

func TestAModelMatchesBandsByName(t *testing.T) {
	t.Parallel()
	files := func(bands ...string) (paths []string) {
		for _, band := range bands {
			name, role, _ := strings.Cut(band, "=")
			paths = append(paths, satellite(t, "T18HYC_20190101T143719_"+name+"_10m.tif", "="+role, 0))
		}
		return paths
	}
	open := func(paths ...string) *lcnb.Image { return Must(lcnb.OpenImage(paths...)) }
	first, swapped := open(files("B04=red", "B03=green", "B08=nir")...), open(files("B08=nir", "B04=red", "B03=green")...)
	model := savedModel(t, first)
	wantTrueMap(t, "band files in another order", model, swapped)
	wantTrueMap(t, "an average", Must(models.Average(t.Context(), model)), swapped)
	wantTrueMap(t, "fitted on both orders", savedModel(t, first, swapped), first)
	wantTrueMap(t, "a stack of more bands, spelt otherwise", model, open(satellite(t, "stack.tif", "B2=blue,B3=green,B4=red,B8=nir", 0)))
	WantError(t, ErrorOf(model.Predict(t.Context(), sceneOf(open(files("B04=red", "B03=green", "B02=blue")...)))), "[B04, B03, B02]", "[B04, B03, B08]")

	oli := savedModel(t, open(satellite(t, "LC08_L2SP_017034_20200611_20200824_02_T1.tif", "SR_B3=green,SR_B4=red,SR_B5=nir", 0)))
	wantTrueMap(t, "Landsat 5 by a model of Landsat 8", oli, open(satellite(t, "LT05_L2SP_017034_19990611_20200916_02_T1.tif", "SR_B2=green,SR_B4=nir,SR_B3=red,SR_B5=blue", 0)))

	aerial := savedModel(t, open(satellite(t, "aerial.tif", "red,green,blue,nir", 0)))
	wantTrueMap(t, "placeholder names", aerial, open(satellite(t, "envi.tif", "Band 1=red,Band 2=green,Band 3=blue,Band 4=nir", 0)))

	guessed := savedModel(t, open(satellite(t, "some.tif", "SR_B1=blue,SR_B2=blue,SR_B3=green,SR_B4=red,SR_B5=nir", 0)))
	wantTrueMap(t, "names before a guessed sensor", guessed, open(satellite(t, "all.tif", "SR_B1=blue,SR_B2=blue,SR_B3=green,SR_B4=red,SR_B5=nir,SR_B6=red,SR_B7=nir", 0)))
	numbered := savedModel(t, open(satellite(t, "one.tif", "Band_4=red,Band_3=green,Band_8=nir", 0)))
	wantTrueMap(t, "numbered names out of order", numbered, open(satellite(t, "other.tif", "Band_8=nir,Band_3=green,Band_4=red", 0)))

	unnamed := satellite(t, "unnamed.tif", "=nir,=green,=red", 0)
	wantTrueMap(t, "bands that were selected by number", savedModel(t, Must(open(unnamed).Select("3", "2", "1"))), open(unnamed))
}

func TestAModelRemembersItsOffsetAndWarnsOfValuesOutsideItsRange(t *testing.T) {
	t.Parallel()
	const bands = "B02=blue,B03=green,B04=red,B08=nir"
	raw, harmonised := satellite(t, "raw.tif", bands, 1000), satellite(t, "harmonised.tif", bands, 0)
	model := savedModel(t, Must(lcnb.Options{Offset: new(-1000.0)}.OpenImage(raw)))
	wantTrueMap(t, "with the offset given again", model, Must(lcnb.Options{Offset: new(-1000.0)}.OpenImage(raw)))
	if said := notes.About(raw); said != "" {
		t.Errorf("an image that is read as the model's was gets the note %q", said)
	}
	wantTrueMap(t, "without the offset", model, Must(lcnb.OpenImage(raw)))
	WantText(t, notes.About(raw), "read with the offset -1000")
	wantTrueMap(t, "an image whose offset is removed", model, Must(lcnb.OpenImage(harmonised)))
	WantText(t, notes.About(harmonised), "is not added here")

	desert := satellite(t, "S2A_MSIL2A_20230101T143719_N0509_R096_T18HYC_20230101T200000.tif", bands, 900)
	wantTrueMap(t, "an offset of 0", savedModel(t, Must(lcnb.Options{Offset: new(0.0)}.OpenImage(desert))), Must(lcnb.OpenImage(desert)))

	bright := satellite(t, "bright.tif", bands, 4000)
	Must(savedModel(t, Must(lcnb.OpenImage(harmonised))).Predict(t.Context(), sceneOf(Must(lcnb.OpenImage(bright)))))
	WantText(t, notes.About(bright), "far outside")
}

func TestAModelRemembersItsNoDataValue(t *testing.T) {
	t.Parallel()
	path := Raster{Width: 24, Height: 16, Bands: 3, Value: func(x, y, band int) float64 {
		if y == 0 {
			return 255
		}
		return float64(40 + 60*(x/12) + band + x*y%7)
	}}.Write(t)
	model := savedModel(t, Must(lcnb.Options{NoData: new(255.0)}.OpenImage(path)))
	if codes := codesOf(Must(model.Predict(t.Context(), sceneOf(Must(lcnb.OpenImage(path)))))); codes[0] != lcnb.NoData || codes[24] == lcnb.NoData {
		t.Errorf("the first column starts with %d and %d", codes[0], codes[24])
	}
}

// The first release fitted this model on stored values, with the quality band as a fifth colour.
// The other fixture is of the same file, and holds a reading.
func TestModelsOfLandsatMapAsTheyDid(t *testing.T) {
	t.Parallel()
	path := satellite(t, "landsat.tif", "SR_B2=blue,SR_B3=green,SR_B4=red,SR_B5=nir,QA_PIXEL=qa", 7273)
	for _, name := range []string{"landsat-format1.lcnb", "landsat-reading-format1.lcnb"} {
		wantTrueMap(t, name, Must(models.Load("testdata/"+name)), Must(lcnb.OpenImage(path)))
	}
}
