package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// With this variable set, the test binary is the command, so that a test can kill it.
const asCommand = "LCNB_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	testkit.Main(m)
}

func process(t *testing.T, line string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), testkit.Must(os.Executable()), strings.Fields(line)...)
	cmd.Env = append(cmd.Environ(), asCommand+"=1")
	return cmd
}

func succeed(t *testing.T, line string) string {
	t.Helper()
	var out, errOut strings.Builder
	if status := execute(t.Context(), strings.Fields(line), &out, &errOut); status != 0 {
		t.Fatalf("lcnb %s: status %d: %s", line, status, &errOut)
	}
	return out.String()
}

func pixels(path string) []uint8 {
	labels := testkit.Must(lcnb.OpenLabels(path, nil))
	return testkit.Must(labels.Read(labels.Grid().Bounds())).Pix
}

// inGeneratedFolder moves to a new folder that holds a small tile under "d".
func inGeneratedFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.FreshCache(t)
	if generatedFiles == nil {
		succeed(t, "generate --kind msd --seed 7 --size 300 --out d")
		generatedFiles = contents("d")
		return
	}
	for name, content := range generatedFiles {
		testkit.WriteFile("d", name, string(content))
	}
}

// generatedFiles saves generating the tile for every test.
var generatedFiles map[string][]byte

const (
	image2013, nlcd2013 = "d/naip-2013/7_naip-2013.tif", "d/nlcd-2013/7_nlcd-2013.tif"
	smallFit            = "fit --method fcn --scenes d/scenes.csv --scheme nlcd --set width=12 --set depth=2 --set LearningRate=.01 "
)

func TestFromSceneToScoredChange(t *testing.T) {
	inGeneratedFolder(t)
	testkit.WantText(t, succeed(t, smallFit+"--set steps=150 --set batch=8 --set chip=16 --set per_date=true --set class_weights=11:2,41:1 --out m"), "2 networks")
	succeed(t, "predict --model m --scenes d/scenes.csv --out maps")
	succeed(t, "change --before maps/7_naip-2013.tif --after maps/7_naip-2017.tif --out change.tif")
	testkit.WantText(t, succeed(t, "score --pred change.tif --truth d/truth-change/7_truth-change.tif"), "loss IoU", "kinds of loss and gain")
	accuracy := func(line string) float64 {
		var scores struct {
			Overall float64 `json:"overall_accuracy"`
			Pixels  int
		}
		if testkit.Check(json.Unmarshal([]byte(succeed(t, line+" --truth d/truth-20*/*.tif --json")), &scores)); scores.Pixels != 2*300*300 {
			t.Errorf("%s scored %d pixels", line, scores.Pixels)
		}
		return scores.Overall
	}
	if fine, coarse := accuracy("score --pred maps"), accuracy("score --pred d/nlcd-*/*.tif"); fine <= coarse {
		t.Errorf("the maps are %.3f right and the coarse labels %.3f", fine, coarse)
	}
	testkit.WantText(t, testkit.Exec(t, "gdalinfo", "maps/7_naip-2017.tif"), "LAYOUT=COG", "26918", "NoData Value=255", "Color Table", "low vegetation")

	succeed(t, "predict --model m --image "+image2013+" --out one.tif")
	if !slices.Equal(pixels("one.tif"), pixels("maps/7_naip-2013.tif")) {
		t.Error("--image and --scenes gave different maps")
	}
	succeed(t, "show --image "+image2013+" --labels one.tif --out figure.html")
	testkit.WantText(t, string(testkit.Must(os.ReadFile("figure.html"))), "data:image/png", "tree canopy")
	testkit.WantText(t, succeed(t, "cache list"), "fit of fcn", "map: Mapping 7_naip-2013.tif", "3 entries")
	testkit.WantText(t, succeed(t, "cache clear")+succeed(t, "cache list"), "Removed 3 entries", "\n0 entries")
}

func TestStackedImagesAndAnotherTarget(t *testing.T) {
	inGeneratedFolder(t)
	scene := " --image " + image2013 + ",d/naip-2017/7_naip-2017.tif --labels " + nlcd2013
	testkit.WantText(t, succeed(t, "fit --method coarse --seed 3 --scheme nlcd --target nlcd --out m"+scene), "8 bands")
	succeed(t, "predict --model m --out same.tif"+scene)
	testkit.WantText(t, succeed(t, "score --json --pred same.tif --truth "+nlcd2013), `"overall_accuracy":1,`, `"scheme":"nlcd"`)
}

func TestFailuresAreOneLineAndLeaveNothing(t *testing.T) {
	inGeneratedFolder(t)
	succeed(t, "fit --method coarse --scenes d/scenes.csv --scheme nlcd --out m")
	plain := testkit.Raster{Name: "plain.tif", Width: 3, Height: 3}.WriteIn(".")
	testkit.WriteFile(".", "bad.csv", "image_fn,label_fn\nplain.tif,\n")
	for line, cause := range map[string]string{
		"frobnicate":                                                  "unknown command",
		"fit --speed 3":                                               "not defined: -speed",
		"fit --scenes d/scenes.csv --out new":                         "fit needs --scheme",
		smallFit + "--method svm --out new":                           "choose one of auto, coarse, fcn",
		smallFit + "--set epochs=3 --out new":                         `no setting "epochs"`,
		smallFit + "--set steps=many --out new":                       `"many" is not a value`,
		smallFit + "--target dfc2020 --out new":                       "no mapping to dfc2020",
		smallFit + "--out d/scenes.csv":                               "one of the inputs",
		smallFit + "--out d":                                          "is a folder",
		"predict --model d/scenes.csv --out new":                      "not an lcnb model",
		"predict --model m --scenes d/scenes.csv --out d/naip-2013":   "one of the inputs",
		"predict --model m --scenes bad.csv --out new":                "plain.tif: has the bands",
		"predict --model m --out new --image " + image2013:            "needs the scene's labels",
		"change --out new --before " + plain + " --after " + nlcd2013: "with --scheme",
		"score --pred d/nlcd-*/*.tif --truth d/truth-2013":            "names 2 maps",
		"show --out new --image " + image2013:                         ".png or .html",
		"generate --kind lunar --out new":                             "unknown kind",
		"run d/scenes.csv":                                            "not a Jupyter notebook",
	} {
		var out, errOut strings.Builder
		if status := execute(t.Context(), strings.Fields(line), &out, &errOut); status == 0 || strings.Count(errOut.String(), "\n") != 1 {
			t.Errorf("lcnb %s: status %d: %s", line, status, &errOut)
		}
		testkit.WantText(t, errOut.String(), cause)
		testkit.WantError(t, testkit.ErrorOf(os.Stat("new")), "no such file")
	}
}

func TestHelpAndMethodsCoverEverything(t *testing.T) {
	for _, c := range commands {
		testkit.WantText(t, succeed(t, "help")+succeed(t, "help "+c.name), "\n  "+c.name+" ", "lcnb "+c.name+": ")
	}
	for _, method := range models.Methods() {
		if models.Describe(method).Summary == "" {
			t.Errorf("%s has no summary", method.Name())
		}
	}
	testkit.WantText(t, succeed(t, "methods"), "unet ", "steps=400")
}

func TestKilledFitResumesToTheSameModel(t *testing.T) {
	testkit.NotQuick(t, testkit.Slow)
	inGeneratedFolder(t)
	const line = smallFit + "--set steps=200 --out "
	killed := process(t, line+"resumed")
	testkit.Check(killed.Start())
	checkpoints := filepath.Join(os.Getenv("LCNB_CACHE"), "entries", "*.partial", "scratch", "0")
	for deadline := time.Now().Add(3 * time.Minute); len(testkit.Must(filepath.Glob(checkpoints))) == 0; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("no checkpoint appeared")
		}
		// Checkpoints go by the clock. Pauses let a short fit outlast the first, on any machine.
		testkit.Check(killed.Process.Signal(syscall.SIGSTOP))
		time.Sleep(40 * time.Millisecond)
		testkit.Check(killed.Process.Signal(syscall.SIGCONT))
	}
	testkit.Check(killed.Process.Kill())
	testkit.WantError(t, killed.Wait(), "killed")
	testkit.WantError(t, testkit.ErrorOf(os.Stat("resumed")), "no such file")
	printed := string(testkit.Must(process(t, line+"resumed").CombinedOutput()))
	if testkit.WantText(t, printed, "resuming at step"); strings.Contains(printed, "resuming at step 200") {
		t.Error("the fit had ended before it was killed")
	}

	testkit.FreshCache(t)
	succeed(t, line+"unbroken")
	if !slices.Equal(testkit.Must(os.ReadFile("resumed")), testkit.Must(os.ReadFile("unbroken"))) {
		t.Error("the resumed model differs from an unbroken one")
	}
}

func TestMissingEngineStopsTrainingWithTheCure(t *testing.T) {
	inGeneratedFolder(t)
	for _, setting := range []string{"LCNB_ENGINE=/nowhere/plugin.so", "LCNB_HOME=" + t.TempDir()} {
		cmd := process(t, smallFit+"--out m")
		cmd.Env = append(cmd.Env, "LCNB_ENGINE=", "PJRT_PLUGIN_LIBRARY_PATH="+t.TempDir(), setting)
		output, err := cmd.CombinedOutput()
		testkit.WantError(t, err, "exit status 1")
		testkit.WantText(t, string(output), `run "lcnb install"`)
	}
}
