package batch

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// A site is a folder of images whose left half is forest and whose right half is pasture.
type site struct {
	*testing.T
	dir   string
	notes string
}

func (*site) Progress(lcnb.Progress) {}
func (s *site) Note(message string)  { s.notes += message + "\n" }

func newSite(t *testing.T) *site {
	s := &site{T: t, dir: t.TempDir()}
	s.raster("labels.tif", 0, func(x, _, _ int) float64 { return []float64{41, 81}[x/16] })
	s.raster("cloud.tif", 0, func(_, _, _ int) float64 { return 1 })
	return s
}

func (s *site) raster(name string, east float64, value func(x, y, band int) float64) {
	transform := UTM
	transform[0] += east
	Raster{Name: name, Width: 32, Height: 32, Transform: transform, Value: value}.WriteIn(s.dir)
}

// row writes an image, whose top left corner may have been felled, and returns its line of a list.
func (s *site) row(tile, date string, felled bool, rest string) string {
	name := tile + strings.ReplaceAll(date, "/", "") + ".tif"
	s.raster(name, map[string]float64{"east": 32}[tile], func(x, y, _ int) float64 {
		if x >= 16 || felled && x < 4 && y < 4 {
			return float64(120 + (x+y)%5)
		}
		return float64(40 + (x+y)%5)
	})
	return fmt.Sprintf("%s,%s,%s,%s\n", name, tile, date, rest)
}

// fourDates is felled in 2003, has cloud in 2002, and has labels only for 2001.
func (s *site) fourDates() string {
	return s.row("a", "2004", true, "") + s.row("a", "2001", false, "labels.tif") + s.row("a", "2002", true, ",cloud.tif") + s.row("a", "2003", true, "")
}

func (s *site) job(rows string) Job {
	list := WriteFile(s.dir, "list.csv", "image_fn,tile,group,label_fn,mask_fn,label_date,truth_fn\n"+rows)
	return Job{Scenes: Scenes{List: list, Scheme: lcnb.NLCD}, Method: models.KMeans{}, Out: filepath.Join(s.dir, "maps"), Change: true, Local: true}
}

func (s *site) withModel(job Job) Job {
	scene := Must(job.Scenes.Reader.Open([]string{filepath.Join(s.dir, "a2001.tif")}, filepath.Join(s.dir, "labels.tif"), lcnb.NLCD))
	job.Method, job.Model = nil, Must(models.Fit(s.Context(), models.KMeans{}, scene))
	return job
}

func (s *site) run(job Job) (*Result, error) { return Run(lcnb.WithReporter(s.Context(), s), job) }

// at names the class of a pixel in the top row of an output.
func (s *site) at(name string, x int) string {
	m := Must(lcnb.OpenLabels(filepath.Join(s.dir, "maps", name), nil))
	if i := m.Scheme().Indexes()[Must(m.Read(m.Grid().Bounds())).Pix[x]]; i >= 0 {
		return m.Scheme().Classes[i].Name
	}
	return "nodata"
}

// wantCorners checks that the result has just these maps, with these classes at their first pixel.
func (s *site) wantCorners(result *Result, want map[string]string) {
	s.Helper()
	got := map[string]string{}
	for _, path := range result.Maps {
		if filepath.Base(filepath.Dir(path)) == "maps" {
			got[filepath.Base(path)] = s.at(filepath.Base(path), 0)
		}
	}
	if !maps.Equal(got, want) {
		s.Errorf("got %q, want %q; %v", got, want, result)
	}
}

const tree, low, felling, same = "tree canopy", "low vegetation", "tree canopy to low vegetation", "no change"

func TestASeriesGetsItsMapsAndChangesAndResumes(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	rows := s.row("a", "2004", true, "") + s.row("a", "2001", false, "labels.tif") + s.row("a", "2002", true, ",cloud.tif") + s.row("a", "2003", false, "")
	job := s.job(rows)
	job.Confidence = filepath.Join(s.dir, "sure")
	s.wantCorners(Must(s.run(job)), map[string]string{
		"a2001.tif": tree, "a2002.tif": tree, "a2003.tif": tree, "a2004.tif": low, "a_predictions.tif": felling,
		"a_change_2001_2002.tif": same, "a_change_2002_2003.tif": same, "a_change_2003_2004.tif": felling, "a_date-of-change.tif": "2004",
	})
	WantText(t, s.notes, "at 2002: a date that is mostly masked")
	if sure := Must(lcnb.OpenImage(filepath.Join(job.Confidence, "a2002.tif"))); !(Must(sure.Read(sure.Grid().Bounds())).Pix[20] > 0.5) {
		t.Error("the bridged date has no confidence")
	}
	for _, job := range []Job{job, s.withModel(job)} {
		wantSkipped := func(why string, want int) {
			t.Helper()
			if result := Must(s.run(job)); result.Skipped != want {
				t.Errorf("%s: %v", why, result)
			}
		}
		s.job(rows)
		WantText(t, Must(s.run(job)).String(), `13 finished`, `over 4 dates from "2001"`)
		wantSkipped("unchanged", 13)
		s.row("a", "2003", job.Model == nil, "")
		wantSkipped("with one image edited", 0)
		s.job(strings.Replace(rows, "labels.tif", "labels.tif,,1999", 1))
		wantSkipped("with the labels dated", 0)
		job.Change = false
		wantSkipped("with each date alone", 0)
	}
	if got := s.at("a2002.tif", 0); got != "nodata" {
		t.Errorf("alone, cloud is mapped as %s", got)
	}
}

func TestADamagedDateLeavesTheOthersMapped(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func(path string) error{
		"missing":   os.Remove,
		"cut short": func(path string) error { return os.Truncate(path, 700) },
	} {
		for _, fitted := range []bool{false, true} {
			t.Run(fmt.Sprint(name, fitted), func(t *testing.T) {
				s := newSite(t)
				job := s.job(s.row("a", "2001", false, "labels.tif") + s.row("a", "2002", false, "labels.tif") + s.row("a", "2003", true, "") + s.row("a", "2004", true, ""))
				if fitted {
					job = s.withModel(job)
				}
				Check(damage(filepath.Join(s.dir, "a2002.tif")))
				for _, skipped := range []int{0, 6} {
					result, err := s.run(job)
					WantError(t, err, "a2002.tif")
					s.wantCorners(result, map[string]string{
						"a2001.tif": tree, "a2003.tif": low, "a2004.tif": low, "a_predictions.tif": felling, "a_change_2003_2004.tif": same, "a_date-of-change.tif": "2003",
					})
					if result.Skipped != skipped {
						t.Errorf("got %v", result)
					}
				}
				s.row("a", "2002", true, "")
				if result := Must(s.run(job)); result.Skipped != 0 || s.at("a_date-of-change.tif", 0) != "2002" {
					t.Errorf("once it is mended, got %v", result)
				}
			})
		}
	}
}

func TestEveryTileWithoutChangeIsToldOf(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	rows := s.fourDates() + s.row("lone", "2001", false, "") + s.row("twice", "2001", false, "") + s.row("twice", "2002", false, "") + "labels.tif,twice,2002\n" +
		s.row("short", "2001", false, "") + s.row("short", "2002", false, "") + "gone.tif,short,2003\n"
	WantError(t, ErrorOf(s.run(s.withModel(s.job(rows)))), "gone.tif")
	WantText(t, s.notes, `("lone"), as each has one date`, `("twice"), as each has two scenes of one date`, `("short"), as the first or the last`)
	WantError(t, ErrorOf(s.run(s.job(s.fourDates()+s.row("a", "wet", false, "")))), "list.csv", `"wet"`, "YYYY-MM-DD")
}

func TestMosaicsAndScoresOfSeries(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.raster("truth.tif", 0, func(x, _, _ int) float64 { return float64(1 + x/16) })
	rows := s.row("a", "2001", false, ",,,truth.tif") + s.row("a", "2002", false, ",,,truth.tif") + s.row("a", "2004", true, ",,,truth.tif") +
		s.row("east", "2001", false, "") + s.row("east", "25/06/2003", true, "") + s.row("east", "2004", true, "")
	job := s.withModel(s.job(rows))
	job.Mosaic = true
	result := Must(s.run(job))
	got := []string{s.at("mosaics/date-of-change.tif", 0), s.at("mosaics/date-of-change.tif", 32), s.at("mosaics/change.tif", 32), s.at("mosaics/change_2001_25-06-2003.tif", 0)}
	if !slices.Equal(got, []string{"2004", "25/06/2003", felling, felling}) || result.Scores.Pixels != 3*32*32 || result.Change.Pixels != 32*32 {
		t.Errorf("got %q; %v", got, result)
	}
}

func TestEachDatesMapIsOnItsOwnGrid(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	job := s.withModel(s.job(s.fourDates()))
	job.Confidence = filepath.Join(s.dir, "sure")
	s.raster("a2003.tif", 8, func(x, _, _ int) float64 { return []float64{42, 122}[min(1, x/8)] })
	Must(s.run(job))
	for _, dir := range []string{job.Out, job.Confidence} {
		if !Must(lcnb.OpenImage(filepath.Join(dir, "a2003.tif"))).Grid().Equal(Must(lcnb.OpenImage(filepath.Join(s.dir, "a2003.tif"))).Grid()) {
			t.Errorf("the file in %s is on another grid", dir)
		}
	}
	if got := s.at("a2003.tif", 31); got != low {
		t.Errorf("beyond the earliest image, the map is %s", got)
	}
}

func TestASeriesReplacesNoInput(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for _, name := range []string{"a_date-of-change.tif", "a_change_2001_2002.tif"} {
		s.raster("maps/"+name, 0, nil)
		WantError(t, ErrorOf(s.run(s.job(s.fourDates()+"gone.tif,b,2001,,maps/"+name+"#1\n"))), name, "one of the inputs")
	}
	job := s.job(s.fourDates())
	for folder, cause := range map[string]string{s.dir: "one of the inputs", job.Out + "/": "another folder"} {
		job.Confidence = folder
		WantError(t, ErrorOf(s.run(job)), cause)
	}
}

func TestATaskMapsASeriesAsTheSubmitterExpects(t *testing.T) {
	s := newSite(t)
	job := s.job(strings.Replace(s.fourDates(), "labels.tif", "labels.tif,,1999", 1))
	job.Confidence = filepath.Join(s.dir, "sure")
	r := Must(newRun(t.Context(), job))
	tiles := Must(r.plan(t.Context()))
	t.Setenv("SLURM_ARRAY_TASK_ID", "0")
	Check(RunTask(lcnb.WithReporter(t.Context(), s), Must(r.writeOrder(t.TempDir(), tiles, 1))))
	if WantText(t, s.notes, `of "1999"`); len(r.unfinished(t.Context(), tiles[0])) != 0 {
		t.Error("the task's maps are not taken as finished")
	}
}
