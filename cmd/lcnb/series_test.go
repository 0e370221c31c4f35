package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// writeSeries writes a tile in which a front of felling moves west through the years. Only the first date has labels.
func writeSeries(dir string, side, dates int) {
	random, rows := rand.New(rand.NewPCG(1, 1)), "image_fn,label_fn,tile,group\n"
	testkit.Raster{Name: "labels.tif", Width: side, Height: side, Value: func(x, _, _ int) float64 { return []float64{41, 81}[2*x/side] }}.WriteIn(dir)
	for date := range dates {
		name, labels := fmt.Sprintf("site_%d.tif", 1970+date), ""
		testkit.Raster{Name: name, Width: side, Height: side, Bands: 3, Options: []string{"TILED=YES"}, Value: func(x, _, _ int) float64 {
			return float64(40 + random.IntN(20) + 80*min(1, x/(side/2-date*side/4/dates)))
		}}.WriteIn(dir)
		if date == 0 {
			labels = "labels.tif"
		}
		rows += fmt.Sprintf("%s,%s,site,%d\n", name, labels, 1970+date)
	}
	testkit.WriteFile(dir, "list.csv", rows)
}

func TestASeriesIsMappedFromTheLabelsOfOneDate(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeSeries(dir, 48, 3)
	run := func(line string) string {
		var text strings.Builder
		notes := new(pairingNotes)
		execute(lcnb.WithReporter(t.Context(), notes), strings.Fields(strings.ReplaceAll(line, "@", dir+"/")), &text, &text)
		return text.String() + notes.text
	}
	const fit = "fit --method kmeans --scheme nlcd --out @m "
	testkit.WantText(t, run(fit+"--image @site_1972.tif --labels @labels.tif --label-date 1970"), "Wrote", "will miss change")
	testkit.WantText(t, run(fit+"--scenes @list.csv --label-date 1970"), "column label_date")
	testkit.WantText(t, run(fit+"--scenes @list.csv"), "Wrote", "site_1971.tif (and 1 more): has no labels")
	testkit.WantText(t, run("predict --model @m --scenes @list.csv --change --confidence @sure.tif --out @maps"), "give a folder")
	testkit.WantText(t, run("predict --model @m --scenes @list.csv --change --confidence @sure --out @maps"), "10 finished", "sure/site_1971.tif")
	if when := pixels(filepath.Join(dir, "maps", "site_date-of-change.tif")); when[15] != 0 || when[16] != 2 || when[20] != 1 || when[24] != 0 {
		t.Errorf("the dates of change are %v", when[:48])
	}
}

func TestCloudIsNoChangeInSlovenia(t *testing.T) {
	t.Parallel()
	data, dir := testkit.Must(filepath.Abs(testkit.RealData(t, "slovenia-series"))), t.TempDir()
	rows := "image_fn,tile,group,mask_fn\n"
	for i, date := range strings.Fields("2015-07-11 2015-07-31 2015-08-20 2015-08-30 2015-09-09") {
		rows += fmt.Sprintf("%[1]s/s2-%[2]s.tif,site,%[2]s,%[1]s/cloud-series.tif#%[3]d\n", data, date, i+1)
	}
	list := testkit.WriteFile(dir, "list.csv", rows)
	succeed(t, fmt.Sprintf("fit --method kmeans --set clusters=2 --scenes %s --out %s/m", list, dir))
	succeed(t, fmt.Sprintf("predict --model %[2]s/m --scenes %[1]s --change --out %[2]s/maps", list, dir))
	for _, code := range pixels(filepath.Join(dir, "maps", "site_change_2015-07-31_2015-08-20.tif")) {
		if code != lcnb.NoChange {
			t.Fatalf("between two dates of cloud, a pixel has the code %d", code)
		}
	}
}

// BenchmarkSeries runs "fit" and "predict --change" from empty caches. Their time for a date and their peak memory should not grow with the dates.
func BenchmarkSeries(b *testing.B) {
	for method, side := range map[string]int{"kmeans": 1024, "auto": 384} {
		for _, dates := range []int{5, 50} {
			b.Run(fmt.Sprint(method, "/", dates, "-dates"), func(b *testing.B) {
				dir := b.TempDir()
				run := func(line string) {
					args := strings.Fields(line)
					cmd := exec.CommandContext(b.Context(), testkit.Must(os.Executable()), args...)
					cmd.Dir, cmd.Env = dir, append(cmd.Environ(), asCommand+"=1", "LCNB_CACHE="+b.TempDir())
					if output, err := cmd.CombinedOutput(); err != nil {
						b.Fatalf("%v: %s", err, output)
					}
					b.ReportMetric((cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()).Seconds()/float64(dates), args[0]+"-cpu-s/date")
					b.ReportMetric(float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, args[0]+"-peak-MB")
				}
				writeSeries(dir, side, dates)
				for b.Loop() {
					run("fit --method " + method + " --scenes list.csv --scheme nlcd --out model")
					run("predict --model model --scenes list.csv --change --out " + b.TempDir())
				}
			})
		}
	}
}
