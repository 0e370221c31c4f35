package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// inTiledFolder cuts a generated place into four tiles at two dates, and lists them in tiles.csv.
func inTiledFolder(t *testing.T) {
	inGeneratedFolder(t)
	list := "image_fn,label_fn,truth_fn\n"
	for i := range 8 {
		year := []string{"2013", "2017"}[i%2]
		image := fmt.Sprintf("t%d_naip-%s.tif", i/2, year)
		testkit.Exec(t, "gdal_translate", "-srcwin", fmt.Sprint(i/2%2*150), fmt.Sprint(i/4*150), "150", "150", strings.ReplaceAll(image2013, "2013", year), image)
		list += image + "," + nlcd2013 + strings.ReplaceAll(",d/truth-2013/7_truth-2013.tif\n", "2013", year)
	}
	testkit.WriteFile(".", "tiles.csv", list)
}

// contents leaves out Slurm's own folder.
func contents(dir string) map[string][]byte {
	files := map[string][]byte{}
	testkit.Check(fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(name, "slurm/") {
			files[name], err = os.ReadFile(filepath.Join(dir, name))
		}
		return err
	}))
	return files
}

func wantSameFiles(t *testing.T, got, want string) {
	t.Helper()
	if a, b := contents(got), contents(want); len(b) == 0 || !maps.EqualFunc(a, b, bytes.Equal) {
		t.Errorf("%s holds %q, which differ from %s's %q", got, slices.Sorted(maps.Keys(a)), want, slices.Sorted(maps.Keys(b)))
	}
}

func waitFor(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for ", what)
		}
	}
}

func matches(pattern string) int { return len(testkit.Must(filepath.Glob(pattern))) }

const (
	quickFit  = "fit --method kmeans --scenes tiles.csv --scheme nlcd --out m"
	mapTiles  = "predict --model m --scenes tiles.csv --change --out "
	fitByTile = "batch --set restarts=2 --set samples=5000 --scenes tiles.csv --scheme nlcd --change --mosaic --nodata none --out "
)

func TestARunCarriesOnPastABadSceneAndThenSkipsTheRest(t *testing.T) {
	inTiledFolder(t)
	succeed(t, quickFit)
	good := testkit.Must(os.ReadFile("t1_naip-2017.tif"))
	testkit.WriteFile(".", "t1_naip-2017.tif", "not an image")
	testkit.WriteFile(".", "t2_naip-2013.tif", string(good[:len(good)/2]))
	printed, err := process(t, mapTiles+"maps").CombinedOutput()
	testkit.WantError(t, err, "exit status 1")
	testkit.WantText(t, string(printed), "8 finished", "Failed: tiles.csv: line 5: t1_naip-2017.tif", "Failed: t2_naip-2013.tif", "3 of 11 maps failed")

	testkit.WriteFile(".", "t1_naip-2017.tif", string(good))
	testkit.Exec(t, "cp", "t2_naip-2017.tif", "t2_naip-2013.tif")
	testkit.FreshCache(t)
	testkit.WantText(t, succeed(t, mapTiles+"maps"), "12 finished, of which 6 were there before")
	testkit.Exec(t, "gdal_translate", "-scale", "0", "255", "9", "200", "t0_naip-2017.tif", "t0_naip-2013.tif")
	testkit.WantText(t, succeed(t, mapTiles+"maps"), "of which 9 were") // Not the maps of that tile.
	testkit.WantText(t, succeed(t, mapTiles+"maps --mapping hard"), "of which 0 were")
}

func TestARunSurvivesAKillAndAFullDisk(t *testing.T) {
	testkit.NotQuick(t, testkit.Slow)
	inTiledFolder(t)
	succeed(t, quickFit)
	succeed(t, mapTiles+"unbroken")
	testkit.FreshCache(t)
	killed := process(t, mapTiles+"killed")
	testkit.Check(killed.Start())
	waitFor(t, "a half-written map", func() bool { return matches("killed/t*.tif") >= 2 && matches("killed/.lcnb-*") > 0 })
	testkit.Check(killed.Process.Kill())
	testkit.WantError(t, killed.Wait(), "killed")
	succeed(t, mapTiles+"killed")
	wantSameFiles(t, "killed", "unbroken")

	// A limit on the size of files fails writes as a full disk does. Each step lets a map get further.
	for kilobytes := 1; kilobytes < 10; kilobytes += 2 {
		limited := process(t, mapTiles+"full")
		limited.Path, limited.Args = "/bin/bash", append([]string{"bash", "-c", fmt.Sprintf(`trap "" XFSZ; ulimit -f %d; exec "$@"`, kilobytes), "-"}, limited.Args...)
		if printed, err := limited.CombinedOutput(); err != nil || kilobytes == 1 {
			testkit.WantText(t, string(printed), "cannot write", "maps failed")
		}
	}
	succeed(t, mapTiles+"full")
	wantSameFiles(t, "full", "unbroken")
}

func TestTwoProgramsShareOneFit(t *testing.T) {
	testkit.NotQuick(t, testkit.Slow)
	inGeneratedFolder(t)
	var programs [2]*exec.Cmd
	var printed [2]strings.Builder
	for i := range programs {
		programs[i] = process(t, fmt.Sprint(smallFit, "--set steps=100 --out m", i))
		programs[i].Stderr = &printed[i]
		testkit.Check(programs[i].Start())
	}
	for _, program := range programs {
		testkit.Check(program.Wait())
	}
	if both := printed[0].String() + printed[1].String(); strings.Count(both, "100 steps in") != 1 {
		t.Errorf("want one to train, but they printed: %s", both)
	}
	if !bytes.Equal(testkit.Must(os.ReadFile("m0")), testkit.Must(os.ReadFile("m1"))) {
		t.Error("the two models differ")
	}
}

func TestWithoutSlurmABatchRunsHereAndGathers(t *testing.T) {
	testkit.NotQuick(t, testkit.Slow)
	inTiledFolder(t)
	t.Setenv("PATH", t.TempDir())
	printed := succeed(t, fitByTile+"maps")
	testkit.WantText(t, printed, "12 finished", "maps/mosaics/change.tif", "loss IoU")
	mosaic := testkit.Must(lcnb.OpenLabels("maps/mosaics/map-2017.tif", nil))
	corner := testkit.Must(lcnb.OpenLabels("maps/t3_naip-2017.tif", nil))
	if part := testkit.Must(mosaic.Align(corner.Grid())); mosaic.Grid().Width != 300 || !slices.Equal(testkit.Must(part.Read(part.Grid().Bounds())).Pix, pixels(corner.Name())) {
		t.Errorf("the mosaic, of %v, does not hold its last tile", mosaic.Grid())
	}
	for _, line := range []string{"map-*.tif --truth d/truth-20*/*.tif", "change.tif --truth d/truth-change"} {
		ofMosaics, _, _ := strings.Cut(succeed(t, "score --pred maps/mosaics/"+line), "pixels scored")
		testkit.WantText(t, printed, ofMosaics)
	}
	testkit.WantText(t, succeed(t, "manifest maps/models/t2.lcnb"), "t2_naip-2013.tif")
}

func TestSlurmGivesTheLocalResultThoughATaskIsKilled(t *testing.T) {
	testkit.NotQuick(t, testkit.NeedsSlurm)
	const ownCluster = "LCNB_TEST_OWN_SLURM"
	if os.Getenv(ownCluster) == "" {
		if _, err := os.Stat("/usr/sbin/slurmctld"); err != nil {
			t.Skip("slurm-wlm is not installed")
		}
		t.Setenv(ownCluster, "1")
		testkit.Exec(t, "../../scripts/with-slurm.sh", testkit.Must(os.Executable()), "-test.run", "^"+t.Name()+"$")
		return
	}
	inTiledFolder(t)
	local := succeed(t, fitByTile+"local --local")
	testkit.FreshCache(t)

	var out, notes strings.Builder
	submitter := process(t, fitByTile+"cluster --tasks 2 --at-once 1 --sbatch --time=5")
	submitter.Stdout, submitter.Stderr = &out, &notes
	testkit.Check(submitter.Start())
	// The first task is killed with one of its two tiles still to do.
	waitFor(t, "a task's first model", func() bool { return matches("cluster/models/*.lcnb") > 0 })
	testkit.Exec(t, "scancel", "--me", "--state=RUNNING", "--signal=KILL")
	if err := submitter.Wait(); err != nil {
		t.Fatal(err, &out, &notes)
	}
	testkit.WantText(t, notes.String(), "maps 4 tiles in 2 tasks", "attempt 2")
	wantSameFiles(t, "cluster", "local")
	if got := strings.ReplaceAll(out.String(), "cluster/", "local/"); got != local {
		t.Errorf("Slurm's result is\n%s\nand the local one\n%s", got, local)
	}

	succeed(t, quickFit)
	// The tasks are held until the second run has found them.
	const withModel = "batch --model m --scenes tiles.csv --tasks 2 --at-once 1 --sbatch --hold --out resumed"
	held := func() string {
		return strings.TrimSpace(testkit.Exec(t, "squeue", "--noheader", "--states=PENDING", "--format=%F"))
	}
	interrupted := process(t, withModel)
	testkit.Check(interrupted.Start())
	waitFor(t, "the held job", func() bool { return held() != "" })
	testkit.Check(interrupted.Process.Signal(os.Interrupt))
	testkit.WantError(t, interrupted.Wait(), "exit status 130")
	second, log := process(t, withModel), testkit.Must(os.Create("second.log"))
	defer log.Close()
	second.Stdout, second.Stderr = log, log
	testkit.Check(second.Start())
	logged := func() string { return string(testkit.Must(os.ReadFile("second.log"))) }
	waitFor(t, "the second run's note", func() bool { return strings.Contains(logged(), "waiting for the tasks") })
	testkit.Exec(t, "scontrol", "release", held())
	testkit.Check(second.Wait())
	resumed := logged()
	if testkit.WantText(t, resumed, "8 finished"); strings.Contains(resumed, "attempt") {
		t.Errorf("the tiles were submitted again: %s", resumed)
	}

	image := testkit.Must(os.ReadFile("t2_naip-2013.tif"))
	testkit.WriteFile(".", "t2_naip-2013.tif", string(image[:len(image)/2]))
	printed, err := process(t, "batch --model m --scenes tiles.csv --attempts 1 --tasks 1 --out bad").CombinedOutput()
	testkit.WantError(t, err, "exit status 1")
	testkit.WantText(t, string(printed), "7 finished", "Failed: t2_naip-2013.tif", "truncated")
}
