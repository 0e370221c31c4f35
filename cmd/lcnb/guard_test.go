package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// A desk is a folder with two small scenes, a model "m" and a cache. In its command lines, "@" stands for the folder.
type desk struct {
	*testing.T
	dir string
}

func newDesk(t *testing.T) desk {
	t.Parallel()
	d := desk{t, t.TempDir()}
	for i, name := range []string{"scene.tif", "other.tif"} {
		testkit.Raster{Name: name, Width: 32, Height: 32, Bands: 3, Value: func(x, y, _ int) float64 { return float64(40 + i + x/16*60 + (x+y)%5) }}.WriteIn(d.dir)
	}
	testkit.Raster{Name: "labels.tif", Width: 32, Height: 32, Value: func(x, _, _ int) float64 { return float64(41 + x/16*40) }}.WriteIn(d.dir)
	d.write("list.csv", "image_fn,label_fn,tile,group\nscene.tif,labels.tif,a,2013\nother.tif,labels.tif,a,2017\n")
	d.must("fit --method kmeans --scenes @list.csv --scheme nlcd --out @m")
	return d
}

func (d desk) path(name string) string { return filepath.Join(d.dir, name) }
func (d desk) write(name, text string) { testkit.WriteFile(d.dir, name, text) }
func (d desk) words(line string) []string {
	return strings.Fields(strings.ReplaceAll(line, "@", d.dir+"/"))
}

func (d desk) run(line string) (printed string, status int) {
	var out strings.Builder
	status = execute(cache.WithDir(d.Context(), d.path("cache")), d.words(line), &out, &out)
	return out.String(), status
}

func (d desk) must(line string) string {
	d.Helper()
	printed, status := d.run(line)
	if status != 0 {
		d.Fatalf("lcnb %s: %s", line, printed)
	}
	return printed
}

func (d desk) fails(line string, parts ...string) {
	d.Helper()
	printed, status := d.run(line)
	if testkit.WantText(d, printed, parts...); status == 0 {
		d.Errorf("lcnb %s succeeded", line)
	}
}

// program runs the command in a process of its own.
func (d desk) program(line string, env ...string) *exec.Cmd {
	cmd := exec.CommandContext(d.Context(), testkit.Must(os.Executable()), d.words(line)...)
	cmd.Env = append(append(cmd.Environ(), asCommand+"=1", "LCNB_CACHE="+d.path("cache")), env...)
	return cmd
}

func (d desk) hidden() (names []string) {
	_ = filepath.WalkDir(d.dir, func(path string, _ fs.DirEntry, _ error) error {
		if strings.HasPrefix(filepath.Base(path), ".") {
			names = append(names, path)
		}
		return nil
	})
	return names
}

func TestNoCommandReplacesWhatAVRTReads(t *testing.T) {
	d := newDesk(t)
	d.must("predict --model @m --image @scene.tif --out @map.tif")
	testkit.Exec(t, "gdal_translate", d.path("scene.tif"), d.path("photo.png"))
	for vrt, source := range map[string]string{"scene.vrt": "scene.tif", "map.vrt": "map.tif", "photo.vrt": "photo.png", "in/x.vrt": "other.tif"} {
		d.write(vrt, "")
		testkit.Exec(t, "gdal_translate", "-of", "VRT", d.path(source), d.path(vrt))
	}
	testkit.Exec(t, "cp", d.path("scene.tif"), d.path("in/other.tif"))
	d.write("vrt.csv", "image_fn,label_fn\nscene.vrt,labels.tif\n")
	d.write("rows.csv", "image_fn,label_fn\nin/other.tif,labels.tif\nin/x.vrt,missing.tif\n")
	d.must("fit --method kmeans --image @photo.png --labels @labels.tif --scheme nlcd --out @p")
	for line, input := range map[string]string{
		"predict --model @m --scenes @vrt.csv --out @":                                               "scene.tif",
		"predict --model @p --scenes @rows.csv --out @":                                              "other.tif",
		"batch --local --method coarse --scheme nlcd --scenes @vrt.csv --out @":                      "scene.tif",
		"predict --model @m --image @scene.vrt --out @scene.tif":                                     "scene.tif",
		"predict --model @m --image @scene.vrt --confidence @scene.tif --out @new.tif":               "scene.tif",
		"predict --model @m --image @scene.tif --out @labels.tif":                                    "labels.tif",
		"change --before @map.vrt --after @map.vrt --out @map.tif":                                   "map.tif",
		"fit --method coarse --image @scene.vrt --labels @labels.tif --scheme nlcd --out @scene.tif": "scene.tif",
		"show --image @photo.vrt --out @photo.png":                                                   "photo.png",
	} {
		before := testkit.Must(os.ReadFile(d.path(input)))
		if d.fails(line, input, "would be lost"); !bytes.Equal(before, testkit.Must(os.ReadFile(d.path(input)))) {
			t.Errorf("lcnb %s replaced %s", line, input)
			d.write(input, string(before))
		}
	}
}

func TestATilesNameCannotLeadOutOfTheFolder(t *testing.T) {
	d := newDesk(t)
	d.write("up.csv", "image_fn,tile,group\nscene.tif,../../up,2013\nother.tif,../../up,2017\n")
	d.fails("predict --model @m --scenes @up.csv --change --out @a/b/c", "up.csv", "../../up", "rename")
	if _, err := os.Stat(d.path("a")); err == nil {
		t.Error("something was written")
	}
}

func TestAFinishedFileThatWasCutShortIsMadeAgain(t *testing.T) {
	d := newDesk(t)
	const line = "batch --local --method coarse --scheme nlcd --scenes @list.csv --change --mosaic --out @maps"
	d.must(line)
	for _, name := range []string{"maps/scene.tif", "maps/a_predictions.tif", "maps/mosaics/map-2013.tif", "maps/models/a.lcnb"} {
		whole := testkit.Must(os.ReadFile(d.path(name)))
		for _, lost := range []int{1, 40} {
			d.write(name, string(whole[:len(whole)-lost]))
			if d.must(line); !bytes.Equal(whole, testkit.Must(os.ReadFile(d.path(name)))) {
				t.Errorf("%s still lacks %d bytes", name, lost)
			}
		}
	}
	testkit.WantText(t, d.must(line), "of which 3 were there")
}

func TestUnreadableLabelsFailTheirScene(t *testing.T) {
	d := newDesk(t)
	whole := string(testkit.Must(os.ReadFile(d.path("labels.tif"))))
	d.write("page.tif", "<html>")
	d.write("cut.tif", whole[:len(whole)-500])
	for _, labels := range []string{"missing.tif", "page.tif", "cut.tif"} {
		d.write("bad.csv", "image_fn,label_fn\nscene.tif,labels.tif\nother.tif,"+labels+"\n")
		d.fails("batch --local --model @m --scenes @bad.csv --out @maps-"+labels, labels, "1 of 2 maps failed")
	}
	d.write("truth.csv", "image_fn,label_fn,truth_fn\nscene.tif,labels.tif,missing.tif\n")
	d.must("predict --model @m --scenes @truth.csv --out @unscored")
}

func TestAnOutputThatCannotBeWrittenIsFoundBeforeTheWork(t *testing.T) {
	d := newDesk(t)
	locked := d.path("locked")
	testkit.Check(os.Mkdir(locked, 0o555))
	if os.Geteuid() == 0 {
		locked = "/proc" // Permissions do not stop root.
	}
	testkit.Check(os.WriteFile(d.path("kept.tif"), []byte("mine"), 0o444))
	const scenes = " --scenes @list.csv --scheme nlcd --out "
	for _, line := range []string{
		"fit --method coarse" + scenes + locked + "/m",
		"fit --method coarse" + scenes + locked + "/new/m",
		"batch --local --method coarse" + scenes + locked,
		"predict --model @m --image @scene.tif --out " + locked + "/map.tif",
		"predict --model @m --image @scene.tif --out @kept.tif",
		"predict --model @m --image @scene.tif --out @map.png",
	} {
		testkit.Check(os.RemoveAll(d.path("cache")))
		d.fails(line, filepath.Base(line[strings.LastIndexAny(line, " @")+1:]))
		if _, err := os.Stat(d.path("cache/entries")); err == nil {
			t.Errorf("lcnb %s did the work first", line)
		}
	}
}

func TestTheNextRunRemovesWhatAKilledOneLeft(t *testing.T) {
	d := newDesk(t)
	d.must("predict --model @m --image @scene.tif --out @map.tif")
	testkit.Exec(t, "gdal_translate", "-of", "VRT", "-outsize", "20000", "20000", d.path("map.tif"), d.path("large.vrt"))
	for _, line := range []string{"change --before @large.vrt --after @large.vrt --out @change.tif", "polygons --map @large.vrt --out @map.gpkg"} {
		killed := d.program(line)
		testkit.Check(killed.Start())
		for deadline := time.Now().Add(time.Minute); len(d.hidden()) < 2 && time.Now().Before(deadline); {
			time.Sleep(5 * time.Millisecond)
		}
		testkit.Check(killed.Process.Signal(syscall.SIGSTOP))
		time.Sleep(50 * time.Millisecond)
		living := d.hidden()
		if d.must("change --before @map.tif --after @map.tif --out @beside.tif"); len(living) < 2 || len(d.hidden()) < len(living) {
			t.Errorf("a living program had %q, and has %q", living, d.hidden())
		}
		testkit.Check(killed.Process.Kill())
		testkit.WantError(t, killed.Wait(), "killed")
		if d.must("change --before @map.tif --after @map.tif --out @beside.tif"); len(d.hidden()) > 0 {
			t.Errorf("lcnb %s left %q", line, d.hidden())
		}
	}

	// A fit that is killed leaves its files in the cache, where the next must not take them for a part of the model.
	entry := testkit.Must(filepath.Glob(d.path("cache/entries/*/model.lcnb")))[0]
	partial := filepath.Dir(entry) + ".partial"
	testkit.Check(os.Rename(filepath.Dir(entry), partial))
	testkit.WriteFile(partial, "fitted/.lcnb-0123456789ab-ABCDEFGHIJ.tmp", "half")
	d.must("fit --method kmeans --scenes @list.csv --scheme nlcd --out @again")
	if !bytes.Equal(testkit.Must(os.ReadFile(d.path("m"))), testkit.Must(os.ReadFile(d.path("again")))) {
		t.Error("the resumed model differs")
	}
}

func TestPredictingManyClassesTakesUnderAGigabyte(t *testing.T) {
	testkit.NotQuick(t, testkit.Slow)
	d := newDesk(t)
	classes := "code,name\n"
	for code := range 255 {
		classes += fmt.Sprintf("%d,crop %d\n", code, code)
	}
	d.write("many.csv", classes)
	codeAt := func(x, y, _ int) float64 { return float64((x/8 + y/8*64) % 255) }
	testkit.Raster{Name: "many.tif", Width: 512, Height: 512, Value: codeAt}.WriteIn(d.dir) // One whole window.
	testkit.Raster{Name: "large.tif", Width: 512, Height: 512, Bands: 3, Value: codeAt}.WriteIn(d.dir)
	const scene = " --image @large.tif --labels @many.tif"
	d.must("fit --set samples=1000 --set restarts=1 --scheme @many.csv --out @many" + scene)
	// The peak that Wait reports would include this program's, from before the exec.
	predict, peak := d.program("predict --model @many --confidence @confidence.tif --out @map.tif"+scene), 0
	testkit.Check(predict.Start())
	for running := true; running; time.Sleep(20 * time.Millisecond) {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", predict.Process.Pid))
		var rest string
		_, rest, running = strings.Cut(string(status), "VmHWM:")
		_, _ = fmt.Sscan(rest, &peak)
	}
	if err := predict.Wait(); err != nil || 1024*peak > 1e9 {
		t.Errorf("it took %d kB: %v", peak, err)
	}
}
