package display

import (
	"errors"
	"image"
	"reflect"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func TestDrawMatchesThePanelForEachKindOfRaster(t *testing.T) {
	grid := utm(120, 90)
	im, p := imageOf(grid, 1, func(x, y, _ int) float64 { return hill(x, y) }), probabilitiesOf(grid)
	for raster, want := range map[any]Panel{im: Image(im), p: Labels(p.Labels()), p.Labels().AsTruth(): Labels(p.Labels())} {
		if !reflect.DeepEqual(Must(Row(Draw(raster, nil)).Static().render(onePanelBudget)), Must(Row(want).Static().render(onePanelBudget))) {
			t.Errorf("a %T is drawn otherwise", raster)
		}
	}
	WantError(t, Show(Draw(im.Select("swir")).Titled("Infrared")), "swir")
	WantError(t, Show(Draw((*lcnb.Probabilities)(nil), nil)), "are nil")
	WantError(t, Show(Draw(3, nil)), "of type int")
}

func TestShowReportsOnlyTheErrorOfAFailedCall(t *testing.T) {
	outputs, cause := capture(t), errors.New("no such file")
	for _, result := range []any{(*score.Report)(nil), (*lcnb.Labels)(nil), lcnb.Scene{}, 0.0} {
		if err := Show(result, cause); err == nil || err.Error() != cause.Error() || len(*outputs) > 0 {
			t.Errorf("for a zero %T, got %d outputs and the error %q", result, len(*outputs), err)
		}
	}
	if err := Show("a value", cause); !errors.Is(err, cause) || len(*outputs) != 1 {
		t.Errorf("for a value beside an error, got %d outputs and the error %q", len(*outputs), err)
	}
}

func TestCompareAndRecallsTabulateScores(t *testing.T) {
	text := func(table Table) string { return strings.Join(strings.Fields(table.String()), " ") }
	truth := sketch.Labels(lcnb.MSD, "1112").AsTruth()
	good, poor := sketch.Labels(lcnb.MSD, "1112").Named("good"), sketch.Labels(lcnb.MSD, "1222").Named("poor")
	WantText(t, text(Compare(t.Context(), truth, good, poor)), "good 1.000 1.000", "poor 0.500 0.667")
	WantError(t, Show(Compare(t.Context(), nil, good)), "both a map and the truth")

	recalls := Recalls(Must(score.Compare(t.Context(), good, truth)), Must(score.Compare(t.Context(), poor, truth)))
	WantText(t, text(recalls), "class good poor water – – tree canopy 1.000 0.333 low vegetation 1.000 1.000 impervious – – "+
		"overall accuracy 1.000 0.500 average accuracy 1.000 0.667")
	WantError(t, Show(Recalls()), "no scores")
}

func TestBeforeAfterShowsWhatAStepChanged(t *testing.T) {
	check := func(f Figure, titles string, middle ...uint8) {
		t.Helper()
		WantText(t, f.String(), titles)
		grid := sketch.Grid(4, 1)
		if got := Must(f.panels[1].layers[0].classes.read(view{grid, grid.Bounds(), image.Pt(4, 1)})); !reflect.DeepEqual(got, middle) {
			t.Errorf("%s: the middle panel has the entries %v, want %v", f, got, middle)
		}
	}
	before, after := sketch.Labels(lcnb.MSD, "1222"), sketch.Labels(lcnb.MSD, "1122")
	check(BeforeAfter(t.Context(), "a rule", before, after, sketch.Labels(lcnb.MSD, "1112").AsTruth()),
		"Before: accuracy 0.500; Changed by a rule: 25.00 %; After: 0.750", lcnb.NoData, 0, lcnb.NoData, lcnb.NoData)

	found, cleaned := sketch.Labels(sketch.Change, "11.."), sketch.Labels(sketch.Change, "1...")
	check(BeforeAfter(t.Context(), "a rule", found, cleaned, nil), "Before; Undone by a rule; After", 0, 1, 0, 0)
	WantText(t, BeforeAfter(t.Context(), "a rule", found, cleaned, cleaned.AsTruth()).String(), "Before: mean IoU 0.500", "After: 1.000")

	WantError(t, Show(BeforeAfter(t.Context(), "a rule", before, nil, nil)), "a rule needs a map")
	WantError(t, Show(BeforeAfter(t.Context(), "a rule", before, found, nil)), "different schemes")
}
