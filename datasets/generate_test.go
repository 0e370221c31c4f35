package datasets_test

import (
	"context"
	"fmt"
	"image"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/datasets/internal/aerial"
	"github.com/lcnb-go/landcover/datasets/internal/sentinel"
	"github.com/lcnb-go/landcover/datasets/internal/urban"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func valuesOf(im *lcnb.Image) []float32 { return Must(im.Read(im.Grid().Bounds())).Pix }

type writer interface {
	Write(ctx context.Context, dir string) error
}

// generated writes over an earlier run, which must leave the same bytes as a fresh one.
func generated(t *testing.T, name string, earlier, w writer) *datasets.Dataset {
	dir, fresh := t.TempDir(), t.TempDir()
	if _, slow := w.(datasets.Urban); slow && testing.Short() {
		Check(w.Write(t.Context(), dir))
		return Must(datasets.OpenDataset(name, dir))
	}
	Check(earlier.Write(t.Context(), dir))
	Check(w.Write(t.Context(), dir))
	Check(w.Write(t.Context(), fresh))
	got, want := contentsOf(dir), contentsOf(fresh)
	wantEqual(t, "files", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want))...)
	for file := range want {
		if got[file] != want[file] {
			t.Errorf("%s differs between two runs", file)
		}
	}
	data := Must(datasets.OpenDataset(name, dir))
	WantText(t, data.String(), "Generated scenes", "not the contest's data")
	return data
}

func TestMSDReadsBackWithTheGeneratorsValues(t *testing.T) {
	t.Parallel()
	data := generated(t, "dfc2021", datasets.MSD{Seed: 9, Size: 130}, datasets.MSD{Seed: 9, Size: 128, Tiles: 2, Landsat: true, Products: true})
	wantEqual(t, "tiles", data.Tiles(), "9", "10")
	want := aerial.Generate(10, 128)
	for i, scene := range Must(data.Pairs(t.Context()))[1].Scenes() {
		date := want.Dates[i]
		wantEqual(t, "image", valuesOf(scene.Image), date.Image...)
		wantEqual(t, "labels", codesOf(scene.Labels), date.Coarse...)
		wantEqual(t, "truth", codesOf(scene.Truth), date.Truth...)
		for name, codes := range map[string][]uint8{"a": date.Products[0], "b": date.Products[1], "c": date.Products[2], "forest": date.Forest, "water": date.Water} {
			wantEqual(t, name, codesOf(scene.Products[name]), codes...)
		}
	}
	for year, cells := range want.Landsat {
		cell := (70+want.LandsatOrigin.Y)/30*want.LandsatCells + (100+want.LandsatOrigin.X)/30
		wantEqual(t, "landsat", pixelOf(Must(data.Image("10", fmt.Sprint("landsat-", 2013+year))), 100, 70), cells[9*cell:][:9]...)
	}
}

func TestRegeneratingLeavesNoLayerOfTheOldTile(t *testing.T) {
	t.Parallel()
	data := generated(t, "dfc2021", datasets.MSD{Size: 130, Landsat: true}, datasets.MSD{Size: 128})
	WantError(t, ErrorOf(data.Image("0", "landsat-2013")), "no layer landsat-2013")
}

func TestSentinelReadsBackWithTheGeneratorsValues(t *testing.T) {
	t.Parallel()
	data := generated(t, "dfc2020", datasets.Sentinel{Seed: -1, Size: 260}, datasets.Sentinel{Seed: -1, Size: 128, Tiles: 2})
	wantEqual(t, "tiles", data.Tiles(), "ROIs0000_summer_Seed-1_p0", "ROIs0000_summer_Seed0_p0")
	scene, want := Must(Must(data.Split("seed0")).Scenes(t.Context()))[0], sentinel.Generate(0, 128)
	wantEqual(t, "s2", valuesOf(scene.Layers["s2"]), want.Optical...)
	wantEqual(t, "s1", valuesOf(scene.Layers["s1"]), want.Radar...)
	wantEqual(t, "lc", codesOf(scene.Labels), want.Coarse...)
	wantEqual(t, "dfc", codesOf(scene.Truth), want.Truth...)
}

func TestUrbanReadsBackWithTheGeneratorsValues(t *testing.T) {
	t.Parallel()
	data := generated(t, "dfc2018", datasets.Urban{Seed: 1, Size: 260}, datasets.Urban{Seed: 2, Size: 256})
	scene, want := Must(data.Scenes(t.Context()))[0], urban.Generate(2, 256)
	wantEqual(t, "cube", valuesOf(scene.Layers["hsi"]), want.Cube...)
	same := func(a, b float32) bool { return a == b || math.IsNaN(float64(a)) && math.IsNaN(float64(b)) }
	for layer, values := range map[string][]float32{
		"dsm": want.Surface, "dem": want.Filled, "dem-gaps": want.Ground, "dem-buildings": want.Built,
		"intensity-1550": want.Intensity[0], "intensity-1064": want.Intensity[1], "intensity-532": want.Intensity[2],
	} {
		if !slices.EqualFunc(valuesOf(scene.Layers[layer]), values, same) {
			t.Errorf("%s differs from the generator's", layer)
		}
	}
	asStored := func(m lcnb.Map) []uint8 {
		codes := codesOf(m)
		for i := range codes {
			codes[i] %= lcnb.NoData
		}
		return codes
	}
	const half = 256 * 128
	wantEqual(t, "labels", asStored(Must(scene.Labels.Align(scene.Image.Grid()))), want.Training...)
	wantEqual(t, "truth", asStored(scene.Truth), append(want.Truth[:half:half], make([]uint8, half)...)...)
	seam, difference := image.Rect(1270, 900, 1290, 920), 0.0
	photo := want.Photo(seam)
	for i, v := range Must(scene.Layers["rgb"].Read(seam)).Pix {
		difference += math.Abs(float64(v)-float64(photo[i])) / float64(len(photo))
	}
	if !(difference < 6) {
		t.Errorf("across their seam the photographs are off by %.1f, which is more than JPEG loses", difference)
	}
}

func TestGeneratedAndRealDataAreNeverMixed(t *testing.T) {
	for file, w := range map[string]writer{
		"deep/546_naip-2013.tif": datasets.MSD{Size: 128}, "ROIs0000_test_s2_0_p0.tif": datasets.Sentinel{Size: 128}, "UH17c_GEF051.tif": datasets.Urban{Size: 256},
	} {
		dir := t.TempDir()
		path := WriteFile(dir, file, "real")
		WantError(t, w.Write(t.Context(), dir), path, "another folder")
		wantEqual(t, "files", slices.Collect(maps.Keys(contentsOf(dir))), file)
	}
	dir := t.TempDir()
	Check(datasets.MSD{Size: 128}.Write(t.Context(), dir+"/invented"))
	beside := WriteFile(dir, "real/546_naip-2013.tif", "real")
	WantError(t, ErrorOf(datasets.OpenDataset("dfc2021", dir)), "invented holds generated scenes", beside)
	added := WriteFile(dir, "invented/naip-2013/546_naip-2013.tif", "real")
	WantError(t, datasets.MSD{Seed: 2, Size: 128}.Write(t.Context(), dir+"/invented"), added, "another folder")
}
