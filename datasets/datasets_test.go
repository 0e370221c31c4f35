package datasets_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func TestMain(m *testing.M) { Main(m) }

func TestDemoIsHardForTheReasonsThatRealDataIs(t *testing.T) {
	t.Parallel()
	pair := Must(datasets.Demo())
	before := Must(score.Compare(t.Context(), pair.Before.Labels, pair.Before.Truth))
	after := Must(score.Compare(t.Context(), pair.After.Labels, pair.After.Truth))
	// The real samples' coarse labels are 0.54 to 0.83 right.
	if before.OverallAccuracy < 0.54 || before.OverallAccuracy > 0.83 || after.OverallAccuracy >= before.OverallAccuracy {
		t.Errorf("the coarse labels are %.2f right, and then %.2f", before.OverallAccuracy, after.OverallAccuracy)
	}
	truth := Must(pair.TrueChange())
	var lost, gained [4]float64
	for i, area := range Must(score.MeasureAreas(t.Context(), truth)).Classes {
		if from, to, changed := truth.Scheme().Transition(truth.Scheme().Classes[i].Code); changed {
			lost[from], gained[to] = lost[from]+area.Hectares, gained[to]+area.Hectares
		}
	}
	if slices.Min(append(lost[:], gained[:]...)) < 0.1 {
		t.Errorf("some loss or gain is missing: %v, %v", lost, gained)
	}
	meanNIR := func(im *lcnb.Image) (mean float32) {
		for pixel := range slices.Chunk(Must(im.Read(im.Grid().Bounds())).Pix, 4) {
			mean += pixel[3] / 768 / 768
		}
		return mean
	}
	if summer, autumn := meanNIR(pair.Before.Image), meanNIR(pair.After.Image); !(autumn < 0.9*summer) {
		t.Errorf("near-infrared is %v in summer and %v in autumn", summer, autumn)
	}
}

func TestGeneratedTilesRepeatAndReadBack(t *testing.T) {
	t.Parallel()
	dir, again := t.TempDir(), t.TempDir()
	for _, seed := range []int64{4, -5} {
		Check(datasets.MSD{Seed: seed, Size: 128}.Write(t.Context(), dir))
	}
	Check(datasets.MSD{Seed: 4, Size: 128}.Write(t.Context(), again))
	content := func(dir, name string) string { return string(Must(os.ReadFile(filepath.Join(dir, "naip-2017", name)))) }
	if content(dir, "4_naip-2017.tif") != content(again, "4_naip-2017.tif") {
		t.Error("one seed gave two scenes")
	}
	pairs := Must(datasets.ReadPairs(filepath.Join(dir, "scenes.csv"), lcnb.NLCD))
	if len(pairs) != 2 || pairs[1].After.Tile != "4" || pairs[1].After.Date != "2017" || pairs[1].Before.Date != "2013" {
		t.Errorf("read back as %v", pairs)
	}
	WantError(t, datasets.MSD{Size: 5}.Write(t.Context(), dir), "128 to 4096")
}

func TestGeneratingNeverReplacesRealData(t *testing.T) {
	for _, name := range []string{"naip-2013/1_naip-2013.tif", "scenes.csv"} {
		dir := t.TempDir()
		path := WriteFile(dir, name, "real")
		WantError(t, datasets.MSD{Seed: 1, Size: 128}.Write(t.Context(), dir), path, "another folder")
	}
}

func TestSceneLists(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"été 1/a.TIF", "été 1/b_2020.tif", "labels.tif"} {
		Raster{Name: name, Width: 2, Height: 2}.WriteIn(dir)
	}
	read := func(text string) ([]lcnb.Scene, error) {
		return datasets.ReadList(WriteFile(dir, "list.csv", text), lcnb.NLCD)
	}
	scenes := Must(read("\ufeffImage_FN;Label_FN;Group\r\nété 1\\a.TIF;labels.tif;1,0\r\n\r\nété 1/b_2020.tif;;\r\n"))
	if len(scenes) != 2 || scenes[0].Date != "1" || scenes[0].Labels == nil || scenes[1].Labels != nil || scenes[1].Tile != "b" || scenes[1].Date != "2020" {
		t.Errorf("got %v", scenes)
	}
	WantError(t, ErrorOf(read("image_fn,label_fn\nlabels.tif,gone.tif\n")), "list.csv: line 2", "gone.tif: no such file")
	WantError(t, ErrorOf(read("image_fn,label_fn\n")), "lists no scenes")
	WantError(t, ErrorOf(datasets.ReadPairs(WriteFile(dir, "one.csv", "image_fn\nlabels.tif"), nil)), "one.csv", "two dates")
}

func TestOnlyAContestsOwnDataIsCited(t *testing.T) {
	dir := t.TempDir()
	Check(datasets.MSD{Size: 128}.Write(t.Context(), dir))
	cited := func() string {
		scenes := Must(Must(datasets.OpenDataset("dfc2021", dir)).Scenes(t.Context()))
		return strings.Join(Must(scenes[0].Image.Manifest()).Citations, "")
	}
	if got := cited(); got != "" {
		t.Errorf("a generated scene cites %s", got)
	}
	Check(os.Remove(filepath.Join(dir, "GENERATED.txt")))
	WantText(t, cited(), "JSTARS.2022.3144318")
}
