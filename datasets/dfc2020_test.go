package datasets_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// writePatch writes layers of 2 x 2 px. Scene "0" claims degrees from (0, 0), as the contest's files do.
func writePatch(dir, group, scene string, number int, kinds string) {
	layers := map[string]Raster{
		"s2": {Bands: 13, Type: godal.UInt16, Value: func(_, y, band int) float64 { return float64(1000*(y+1) + band) }},
		"s1": {Bands: 2, Type: godal.Float64, Value: func(x, y, band int) float64 { return []float64{-10, -11, math.NaN()}[x*y+band] }},
		"lc": {Bands: 4, Options: []string{"PHOTOMETRIC=RGB", "ALPHA=YES"}, Value: func(x, y, band int) float64 {
			return []float64{1, 17, 12, 200}[2*y+x] * float64(1-min(band, 1))
		}},
		"dfc": {Type: godal.Int32, Value: func(x, y, _ int) float64 { return []float64{0, 10, 6, 9}[2*y+x] }},
	}
	for kind := range strings.FieldsSeq(kinds) {
		r := layers[kind]
		r.Name, r.Width, r.Height = fmt.Sprintf("%[1]s/%[2]s_%[3]s/%[1]s_%[2]s_%[3]s_p%[4]d.tif", group, kind, scene, number), 2, 2
		if scene == "0" {
			r.CRS, r.Transform = "EPSG:4326", [6]float64{0, 1, 0, 0, 0, 1}
		}
		r.WriteIn(dir)
	}
}

func TestDFC2020ContestAndPublicLayouts(t *testing.T) {
	dir := t.TempDir()
	writePatch(dir, "ROIs0000_validation", "0", 10, "s1 s2 lc dfc")
	writePatch(dir, "ROIs0000_validation", "0", 9, "s1 s2 lc dfc")
	writePatch(dir, "ROIs0000_autumn", "Mumbai", 741, "s1 s2 lc dfc")
	for packing, path := range everyPacking(t, dir) {
		t.Run(packing, func(t *testing.T) {
			data := Must(datasets.OpenDataset("dfc2020", path))
			wantEqual(t, "tiles", data.Tiles(), "ROIs0000_autumn_Mumbai_p741", "ROIs0000_validation_0_p9", "ROIs0000_validation_0_p10")
			WantText(t, data.String(), "dfc (3), lc (3), s1 (3), s2 (3)", "s2 + s1")
			for _, scene := range Must(data.Scenes(t.Context())) {
				wantEqual(t, "top row", pixelOf(scene.Image, 0, 0)[11:], 1011, 1012, -10, -11)
				wantEqual(t, "labels", codesOf(Must(scene.Labels.Align(scene.Image.Grid()))), 1, 17, 12, lcnb.NoData)
				wantEqual(t, "truth", codesOf(scene.Truth), lcnb.NoData, 10, 6, 9)
				if v := pixelOf(scene.Image, 1, 1)[0]; !math.IsNaN(float64(v)) {
					t.Errorf("a pixel with NaN in s1 reads as %v", v)
				}
			}
		})
	}
}

func TestPatchesThatLackALayer(t *testing.T) {
	dir := t.TempDir()
	for number, kinds := range []string{"s1 s2 lc", "s2 lc dfc", "s1 s2 dfc"} {
		writePatch(dir, "ROIs0000_test", "0", number, kinds)
	}
	data := Must(datasets.OpenDataset("dfc2020", dir))
	var told notes
	scenes := Must(data.Scenes(lcnb.WithReporter(t.Context(), &told)))
	WantText(t, strings.Join(told, "")+data.String(), "leaving out 1 of 3", "ROIs0000_test_s1_0_p1.tif", "1 more lack")
	if len(scenes) != 2 || scenes[0].Truth != nil || scenes[1].Labels != nil {
		t.Errorf("lc and dfc must not stand in for each other: %v", scenes)
	}
	wantEqual(t, "labelled", Must(data.Labelled()).Tiles(), "ROIs0000_test_0_p0", "ROIs0000_test_0_p1")
	if optical := Must(Must(data.WithSensors("s2")).Scenes(t.Context())); len(optical) != 3 {
		t.Errorf("s2 alone gives %v", optical)
	}
	WantError(t, ErrorOf(Must(data.Split("ROIs0000_test_0_p1")).Scenes(t.Context())), dir, "ROIs0000_test_s1_0_p1.tif", "IEEE DataPort")
}

func TestSEN12MSSplitsByScene(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"ROIs1158_spring_s2_1_p1", "ROIs1158_spring_s2_15_p1", "ROIs1970_fall_s2_15_p1", "ROIs0000_autumn_s2_Mumbai_p1"} {
		WriteFile(dir, name+".tif", "")
	}
	const spring1, spring15, fall15, mumbai = "ROIs1158_spring_1_p1", "ROIs1158_spring_15_p1", "ROIs1970_fall_15_p1", "ROIs0000_autumn_Mumbai_p1"
	data := Must(datasets.OpenDataset("sen12ms", dir))
	for split, want := range map[string][]string{
		"holdout": {spring15}, "train": {spring1, fall15}, "Spring": {spring1, spring15}, "spring_1": {spring1},
		"ROIs1970_fall_15": {fall15}, "mumbai": {mumbai}, WriteFile(dir, "mine.txt", "ROIs1970_fall_s1_15_p1.tif\n"+spring1): {spring1, fall15},
	} {
		wantEqual(t, split, Must(data.Split(split)).Tiles(), want...)
	}
	wantEqual(t, "the rest", Must(data.Without("holdout", "autumn")).Tiles(), spring1, fall15)
	WantError(t, ErrorOf(data.Split("15")), "spring_15")
	WantError(t, ErrorOf(Must(data.Split("fall")).Split("holdout")), "no scene is left")
}

func TestCopiesThatDifferAreRefused(t *testing.T) {
	dir := t.TempDir()
	first, second := WriteFile(dir, "a/ROIs0000_test_s2_0_p0.tif", "one"), WriteFile(dir, "b/ROIs0000_test_s2_0_p0.tif", "one")
	wantEqual(t, "files", Must(datasets.OpenDataset("dfc2020", dir)).Files(), first)
	Check(os.WriteFile(second, []byte("two"), 0o666))
	WantError(t, ErrorOf(datasets.OpenDataset("dfc2020", dir)), first, second, "differ")
}

func TestAFolderWithoutTheDataSaysWhy(t *testing.T) {
	dir := t.TempDir()
	WriteFile(dir, "ROIs1158_spring_s1.tar.gz", "")
	WriteFile(dir, "s2.zip", "PK")
	WantError(t, ErrorOf(datasets.OpenDataset("sen12ms", dir)), dir, "_s2_1_p30.tif", "tar.gz must be unpacked", "s2.zip: is a truncated", "mediaTUM")
	WantError(t, ErrorOf(datasets.OpenDataset("sen12ms", dir+"/gone")), "gone: no such file", "mediaTUM")
	WantError(t, ErrorOf(datasets.OpenDataset("dfc2019", dir)), "choose dfc2018")
}

func BenchmarkIndexSEN12MS(b *testing.B) {
	const triplets, perScene = 180662, 717
	dir := b.TempDir()
	for _, kind := range []string{"s1", "s2", "lc"} {
		var first string
		for i := range triplets {
			scene, group := i/perScene, []string{"ROIs1158_spring", "ROIs1868_summer", "ROIs1970_fall", "ROIs2017_winter"}[i/perScene%4]
			name := fmt.Sprintf("%[1]s/%[2]s_%[3]d/%[1]s_%[2]s_%[3]d_p%[4]d.tif", group, kind, scene, i%perScene)
			if i%perScene == 0 {
				first = WriteFile(dir, name, "")
			} else {
				Check(os.Link(first, filepath.Join(dir, name)))
			}
		}
	}
	reportCPU := startCPUClock(b)
	for b.Loop() {
		if found := len(Must(datasets.OpenDataset("sen12ms", dir)).Tiles()); found != triplets {
			b.Fatalf("found %d patches", found)
		}
	}
	reportCPU()
}
