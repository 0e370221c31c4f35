package score_test

import (
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// striped spans several tiles, and is the map of the fixtures. A shift makes another.
func striped(shift int) *lcnb.Labels {
	grid := lcnb.Grid{Width: 1100, Height: 30, Transform: UTM, CRS: "EPSG:26917"}
	codes := make([]uint8, grid.Width*grid.Height)
	for i := range codes {
		codes[i] = []uint8{0, 1, 1, 1, 1, 2, 2, 2, 3, lcnb.NoData}[(i%grid.Width+i/grid.Width+shift)/7%10]
	}
	return Must(lcnb.NewLabels(grid, lcnb.MSD, codes)).Named("stripes")
}

func checkedSample(t *testing.T) *score.Sample {
	s := Must(score.DrawSample(t.Context(), striped(0), score.Design{Points: 20, Floor: 4, Seed: 1}))
	Check(s.Check(t.Context(), striped(3).AsTruth()))
	return s
}

func TestAllocationIsProportionalAboveAFloor(t *testing.T) {
	m := runs(lcnb.Grid{Width: 100, Height: 100}, 7, 6000, 3000, 993)
	for design, want := range map[score.Design][4]int{
		{}:                      {7, 296, 147, 50},
		{Points: 107, Floor: 2}: {2, 63, 32, 10},
		{Points: 80}:            {7, 42, 21, 10},
		{Points: 20000}:         {7, 6000, 3000, 993},
	} {
		var got [4]int
		for _, p := range Must(score.DrawSample(t.Context(), m, design)).Points {
			got[p.Mapped]++
		}
		for i := range got {
			near(t, fmt.Sprintf("%+v: class %d", design, i), float64(got[i]), float64(want[i]), 1)
		}
	}
	for design, cause := range map[score.Design]string{{Points: 7}: "at least 8", {Points: -1}: "-1 points", {Floor: 1}: "too low", {Floor: 200}: "at least 607"} {
		WantError(t, ErrorOf(score.DrawSample(t.Context(), m, design)), cause)
	}
	WantError(t, ErrorOf(score.DrawSample(t.Context(), (*lcnb.Labels)(nil), score.Design{})), "nil")
	WantError(t, ErrorOf(score.DrawSample(t.Context(), Must(lcnb.NewLabels(digits(".."))), score.Design{})), "every pixel is nodata")
	stopped, stop := context.WithCancel(t.Context())
	stop()
	WantError(t, ErrorOf(score.DrawSample(stopped, m, score.Design{})), "canceled")
}

func TestPointsAreSpreadEvenlyAndLieInTheirClass(t *testing.T) {
	m := striped(0)
	whole := Must(m.Read(m.Grid().Bounds()))
	var byColumn [11]float64
	for seed := range int64(40) {
		for _, p := range Must(score.DrawSample(t.Context(), m, score.Design{Points: 550, Seed: seed})).Points {
			if byColumn[p.X/100]++; whole.At(p.X, p.Y)[0] != p.Mapped || p.Mapped == lcnb.NoData {
				t.Fatalf("%+v is not in its class", p)
			}
		}
	}
	for _, n := range byColumn {
		near(t, "the points in 100 columns", n, 2000, 200)
	}
}

func TestSamplesOfFormat1StillOpenAndAreStillDrawn(t *testing.T) {
	want := checkedSample(t)
	for _, name := range []string{"sample-1.csv", "sample-1.geojson"} {
		saved := filepath.Join(t.TempDir(), name)
		Check(want.Save(saved))
		for _, path := range []string{saved, filepath.Join("testdata", name)} {
			if got := Must(score.OpenSample(t.Context(), striped(0), path)); !slices.Equal(got.Points, want.Points) {
				t.Errorf("%s: got %v, want %v", path, got.Points, want.Points)
			}
		}
	}
}

func TestSamplesSurviveOtherPrograms(t *testing.T) {
	t.Parallel()
	dir, want := t.TempDir(), checkedSample(t).Points
	rows := Must(csv.NewReader(strings.NewReader(string(Must(os.ReadFile("testdata/sample-1.csv"))))).ReadAll())
	slices.Reverse(rows[1:])
	excel := "\ufeff"
	for i, row := range rows {
		if code := slices.IndexFunc(lcnb.MSD.Classes, func(c lcnb.Class) bool { return c.Name == row[1] }); i%2 == 1 && code >= 0 {
			row[1], row[3] = fmt.Sprint(code, ",0"), row[3]+",00"
		}
		slices.Reverse(row)
		excel += strings.ToUpper(strings.ReplaceAll(strings.Join(row, ";"), ".", ",")) + ";note\r\n"
	}
	text := string(Must(os.ReadFile("testdata/sample-1.geojson")))
	mixed := strings.NewReplacer(`"reference":"water"`, `"reference":0`, `"reference":"impervious"`, `"reference":"3"`, `"reference":""`, `"reference":null`, `"row"`, `"Row"`).Replace(text)
	files := []string{WriteFile(dir, "excel.csv", excel), WriteFile(dir, "mixed.geojson", mixed)}
	for _, name := range []string{"gis.gpkg", "gis.shp", "gis.geojson", "gis.csv"} {
		files = append(files, filepath.Join(dir, name))
		Exec(t, "ogr2ogr", "-t_srs", "EPSG:3857", filepath.Join(dir, name), "testdata/sample-1.geojson")
	}
	for _, path := range files {
		if got := Must(score.OpenSample(t.Context(), striped(0), path)); !slices.Equal(got.Points, want) {
			t.Errorf("%s: got %v, want %v", path, got.Points, want)
		}
	}
	// The same pixels in a file are the same map.
	Check(striped(0).Save(t.Context(), filepath.Join(dir, "map.tif")))
	Must(score.OpenSample(t.Context(), Must(lcnb.OpenLabels(filepath.Join(dir, "map.tif"), nil)), files[0]))
}

func TestDamagedSamplesAreRefused(t *testing.T) {
	text, dir := string(Must(os.ReadFile("testdata/sample-1.csv"))), t.TempDir()
	lines := strings.SplitAfter(text, "\n")
	with := func(column int, value string) string {
		cells := strings.Split(lines[1], ",")
		cells[column] = value
		return lines[0] + strings.Join(cells, ",") + strings.Join(lines[2:], "")
	}
	open := func(name, content string) (*score.Sample, error) {
		return score.OpenSample(t.Context(), striped(0), WriteFile(dir, name, content))
	}
	for content, cause := range map[string]string{
		with(1, "forest"):                 `line 2: the reference "forest" is not a name or a code of msd: 0 water`,
		with(1, "-1"):                     `"-1" is not a name`,
		with(1, "1.5"):                    `"1.5" is not a name`,
		with(2, "lava"):                   `only "reference" may be edited`,
		with(3, "99999"):                  "does not have at column 99999",
		with(3, "1.000"):                  "not plainly a whole number",
		with(0, "21"):                     "not one of the 20",
		with(5, ""):                       "points cannot be added",
		with(5, "lcnb1-000000000000-n20"): "different samples",
		text + lines[1]:                   "appears twice",
		lines[0]:                          "has no points",
		"id,reference\n1,water\n":         "no header row",
		strings.ReplaceAll(text, "lcnb1", "lcnb2"): "update lcnb",
	} {
		WantError(t, ErrorOf(open("bad.csv", content)), "bad.csv", cause)
	}
	features := string(Must(os.ReadFile("testdata/sample-1.geojson")))
	WantError(t, ErrorOf(open("moved.geojson", strings.Replace(features, "[-80.6", "[-80.7", 1))), "feature 1 lies", "from where it was drawn")
	WantError(t, ErrorOf(open("far.geojson", strings.Replace(features, "[-80.65708878", "[Infinity", 1))), "feature 1 has the coordinates")
	placeless := WriteFile(dir, "placeless.geojson", strings.ReplaceAll(features, `"geometry":`, `"geometry":null,"was":`))
	WantError(t, checkedSample(t).Save(placeless), "may hold references")
	WantError(t, ErrorOf(open("cut.geojson", features[:len(features)/2])), "cut.geojson")
	WantError(t, ErrorOf(score.OpenSample(t.Context(), striped(1), "testdata/sample-1.csv")), "drawn from another map than stripes")

	whole := Must(score.Estimate(t.Context(), checkedSample(t)))
	if short := Must(score.Estimate(t.Context(), Must(open("short.csv", lines[0]+strings.Join(lines[2:], ""))))); short.Checked+short.Unchecked != 20 || short.Checked != whole.Checked-1 {
		t.Errorf("with a row deleted, %d points are checked and %d are not", short.Checked, short.Unchecked)
	}
}

func TestSaveKeepsWorkAndNeedsACRSForGeoJSON(t *testing.T) {
	// These names need a byte-order mark, and could be taken for each other's codes.
	scheme := &lcnb.Scheme{Name: "odd", Classes: []lcnb.Class{{Code: 0, Name: "forêt"}, {Code: 1, Name: "2"}, {Code: 2, Name: "1"}}}
	m := Must(lcnb.NewLabels(lcnb.Grid{Width: 6, Height: 1}, scheme, []uint8{0, 0, 1, 1, 2, 2}))
	s, path := Must(score.DrawSample(t.Context(), m, score.Design{})), filepath.Join(t.TempDir(), "points")
	WantError(t, s.Save(path+".geojson"), "no CRS", "as .csv")
	WantError(t, s.Save(path+".txt"), ".geojson or .csv")
	Check(s.Save(path + ".csv"))
	Check(s.Check(t.Context(), m.AsTruth()))
	Check(s.Save(path + ".csv"))
	WantText(t, string(Must(os.ReadFile(path+".csv"))), "\ufeffpoint,", "code 1")
	WantError(t, Must(score.DrawSample(t.Context(), m, score.Design{})).Save(path+".csv"), "holds 6 references")
	near(t, "the accuracy", Must(score.Estimate(t.Context(), Must(score.OpenSample(t.Context(), m, path+".csv")))).OverallAccuracy.Value, 1, 1e-12)
}

func TestAreasOfChange(t *testing.T) {
	grid := lcnb.Grid{Width: 10, Height: 1, Transform: [6]float64{0, 100, 0, 2e6, 0, -100}, CRS: "EPSG:5070"}
	a := Must(score.MeasureAreas(t.Context(), Must(lcnb.Change(runs(grid, 2, 8), runs(grid, 1, 5, 4)))))
	near(t, "unchanged hectares", a.Classes[0].Hectares, 5, 1e-6)
	near(t, "trees lost", a.Lost[1].Hectares, 4, 1e-6)
	near(t, "trees gained", a.Gained[1].Share, 0.1, 1e-6)
	WantText(t, strings.Join(strings.Fields(a.String()), " "), "tree canopy to low vegetation 4.00 40.00 % 4", "tree canopy, net -3.00")
}
