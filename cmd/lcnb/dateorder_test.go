package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

func TestChangeRunsForwardInTimeOrIsRefused(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, code := range map[string]float64{"forest": 41, "town": 24, "other": 24} {
		testkit.Raster{Name: name + ".tif", Width: 4, Height: 4, Value: func(_, _, _ int) float64 { return code }}.WriteIn(dir)
	}
	list := func(earlier, later, more string) string {
		return testkit.WriteFile(dir, "list.csv", fmt.Sprintf("image_fn,label_fn,tile,group\ntown.tif,town.tif,a,%s\nforest.tif,forest.tif,a,%s\n%s", later, earlier, more))
	}
	run := func(list, flags string) (out, said string) {
		var text strings.Builder
		out, notes := filepath.Join(t.TempDir(), "maps"), new(pairingNotes)
		line := fmt.Sprintf("batch --local --method coarse --scheme nlcd --scenes %s --out %s %s", list, out, flags)
		execute(lcnb.WithReporter(t.Context(), notes), strings.Fields(line), &text, &text)
		return out, text.String() + notes.text
	}
	out, said := run(list("01/06/2011", "01/03/2014", "other.tif,other.tif,lone,2011"), "--change")
	testkit.WantText(t, said, `from "01/06/2011", the earlier date, to "01/03/2014"`, `"lone"`)
	change := testkit.Must(lcnb.OpenLabels(filepath.Join(out, "a_predictions.tif"), nil))
	if lost, _, _ := change.Scheme().Transition(pixels(change.Name())[0]); lcnb.MSD.Classes[lost].Name != "tree canopy" {
		t.Errorf("%s was lost", lcnb.MSD.Classes[lost].Name)
	}
	_, said = run(list("wet", "dry", ""), "--change")
	testkit.WantText(t, said, "list.csv", `"wet"`, "YYYY-MM-DD")
	_, said = run(list("wet", "dry", ""), "")
	testkit.WantText(t, said, "2 finished")

	scenes, notes := testkit.Must(datasets.ReadList(list("2011", "2014", ""), lcnb.NLCD)), new(pairingNotes)
	model := testkit.Must(models.Fit(t.Context(), models.Coarse{}, scenes...))
	testkit.Must(model.PredictChange(lcnb.WithReporter(t.Context(), notes), lcnb.Pair{Before: scenes[0], After: scenes[1]}))
	testkit.WantText(t, notes.text, "backwards")
}
