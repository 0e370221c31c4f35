package main

import (
	"os"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
)

func TestCompareScoresEachMethodAndDrawsItsMaps(t *testing.T) {
	inGeneratedFolder(t)
	scene := " --scheme nlcd --image " + image2013 + " --labels " + nlcd2013
	args := append(strings.Fields("compare --seeds 1,2 --out gallery.html --truth d/truth-2013/7_truth-2013.tif --method coarse"+scene), "--method", "auto restarts=1")
	var out, errOut strings.Builder
	if status := execute(t.Context(), args, &out, &errOut); status != 0 {
		t.Fatalf("status %d: %s", status, &errOut)
	}
	testkit.WantText(t, out.String(), "coarse", "auto", "±")
	testkit.WantText(t, string(testkit.Must(os.ReadFile("gallery.html"))), "data:image/png", "auto")
	for line, cause := range map[string]string{
		"compare --method auto":                          "either --truth or --dataset",
		"compare --truth x":                              "needs --method",
		"compare --truth x --method auto --seeds one":    "whole numbers",
		"compare --truth missing.tif --method auto":      "missing.tif",
		"compare --truth missing.tif --method landscape": "choose one of",
	} {
		if errOut.Reset(); execute(t.Context(), strings.Fields(line+scene), &out, &errOut) == 0 {
			t.Errorf("lcnb %s succeeded", line)
		}
		testkit.WantText(t, errOut.String(), cause)
	}
}

func TestFitNeedsNoMethod(t *testing.T) {
	testkit.NotQuick(t, testkit.Slow)
	inGeneratedFolder(t)
	testkit.WantText(t, succeed(t, "fit --scenes d/scenes.csv --scheme nlcd --set restarts=1 --out m"), "auto fitted on 2 scenes")
}
