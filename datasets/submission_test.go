package datasets_test

import (
	"archive/zip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// wantSubmitted checks with GDAL's own tools that a zip holds one plain file with these values.
func wantSubmitted(t *testing.T, path, name, values string) {
	t.Helper()
	archive := Must(zip.OpenReader(path))
	defer archive.Close()
	if len(archive.File) != 1 || archive.File[0].Name != name {
		t.Fatalf("the zip holds %d files, first %s", len(archive.File), archive.File[0].Name)
	}
	member := "/vsizip/" + path + "/" + name
	if info := Exec(t, "gdalinfo", member); !strings.Contains(info, "Type=Byte") || strings.Contains(info, "Band 2") || strings.Contains(info, "NoData") || strings.Contains(info, "Warning") {
		t.Errorf("it is not one plain band of uint8: %s", info)
	}
	var got []string
	for line := range strings.Lines(Exec(t, "gdal_translate", "-q", "-of", "XYZ", member, "/vsistdout/")) {
		got = append(got, strings.Fields(line)[2])
	}
	wantEqual(t, "values", got, strings.Fields(values)...)
}

func TestDFC2021Submission(t *testing.T) {
	data := Must(datasets.OpenDataset("dfc2021", writeTiles(t.TempDir(), "546")))
	change := func(scenes []lcnb.Scene) (*lcnb.Labels, error) {
		grid := scenes[0].Image.Grid()
		return lcnb.Change(Must(lcnb.NewLabels(grid, lcnb.MSD, []uint8{1, 3, 0, 2, lcnb.NoData, 1})), Must(lcnb.NewLabels(grid, lcnb.MSD, []uint8{3, 0, 1, 2, 1, 0})))
	}
	dir := t.TempDir()
	Check(data.Submit(t.Context(), dir+"/a.zip", change))
	wantSubmitted(t, dir+"/a.zip", "546_predictions.tif", "7 12 1 0 0 4")
	wantEqual(t, "problems", Must(data.CheckSubmission(t.Context(), dir+"/a.zip")))
	WantError(t, data.Submit(t.Context(), dir+"/b.tif", change), "b.tif", ".zip")
	WantError(t, data.Submit(t.Context(), dir+"/b.zip", func([]lcnb.Scene) (*lcnb.Labels, error) { return nil, nil }), "no map for the tile 546")
	WantError(t, data.Submit(t.Context(), dir+"/b.zip", func(scenes []lcnb.Scene) (*lcnb.Labels, error) { return scenes[0].Labels, nil }), "change")
	if left := contentsOf(dir); len(left) != 1 {
		t.Errorf("failures left %d files", len(left)-1)
	}
}

func TestDFC2020SubmissionIsNeverTheReference(t *testing.T) {
	dir := t.TempDir()
	writePatch(dir, "ROIs0000_validation", "0", 3, "s1 s2 lc")
	data, path := Must(datasets.OpenDataset("dfc2020", dir)), dir+"/dfc_0.zip"
	Check(data.Submit(t.Context(), path, func(scenes []lcnb.Scene) (*lcnb.Labels, error) { return scenes[0].Labels, nil }))
	wantSubmitted(t, path, "ROIs0000_validation_dfc_0_p3.tif", "1 10 6 0")
	wantEqual(t, "problems", Must(data.CheckSubmission(t.Context(), path)))
	wantEqual(t, "problems when unpacked", Must(data.CheckSubmission(t.Context(), unzip(path, dir+"/dfc_0"))))
	truth := func() *lcnb.Truth {
		return Must(Must(datasets.OpenDataset("dfc2020", dir)).Scenes(t.Context()))[0].Truth
	}
	if taken := truth(); taken != nil {
		t.Errorf("%s is taken for the reference", taken.Name())
	}
	writePatch(dir, "ROIs0000_validation", "0", 3, "dfc")
	wantEqual(t, "reference", codesOf(truth()), lcnb.NoData, 10, 6, 9)
	WantError(t, ErrorOf(Must(datasets.OpenDataset("sen12ms", dir)).CheckSubmission(t.Context(), path)), "not sen12ms")
}

func TestCheckSubmissionFindsEachFault(t *testing.T) {
	data := Must(datasets.OpenDataset("dfc2021", writeTiles(t.TempDir(), "1")))
	const name = "1_predictions.tif"
	put := func(r Raster, names ...string) func(dir string) {
		return func(dir string) {
			for _, name := range names {
				WriteFile(dir, name, string(Must(os.ReadFile(writeLayer(t.TempDir(), "1", "any", r)))))
			}
		}
	}
	for fault, write := range map[string]func(dir string){
		name + ": is missing":             func(string) {},
		"must be at the top level":        put(Raster{}, "maps/"+name),
		"2_predictions.tif: is not the":   put(Raster{}, name, "2_predictions.tif"),
		"old/" + name + ": is not the":    put(Raster{}, name, "old/"+name),
		"has 2 bands":                     put(Raster{Bands: 2}, name),
		"of int16":                        put(Raster{Type: godal.Int16}, name),
		"is 4 x 2 px":                     put(Raster{Width: 4}, name),
		"holds 5":                         put(Raster{Value: everywhere(5)}, name),
		"holds 255":                       put(Raster{Value: everywhere(255), NoData: new(255.0)}, name),
		"does not lie on its tile's grid": func(dir string) { Raster{Name: name, Width: 3, Height: 2}.WriteIn(dir) },
		name + ": ":                       func(dir string) { WriteFile(dir, name, "not a raster") },
	} {
		dir := t.TempDir()
		write(dir)
		for _, path := range []string{dir, zipOf(dir, filepath.Join(t.TempDir(), "s.zip"))} {
			if problems := Must(data.CheckSubmission(t.Context(), path)); len(problems) != 1 || !strings.Contains(problems[0], fault) {
				t.Errorf("%s: want only %q, got %q", filepath.Base(path), fault, problems)
			}
		}
	}
	WantError(t, ErrorOf(data.CheckSubmission(t.Context(), WriteFile(t.TempDir(), "cut.zip", "PK"))), "cut.zip", "truncated")
}
