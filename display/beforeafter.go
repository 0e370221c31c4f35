package display

import (
	"cmp"
	"context"
	"fmt"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// BeforeAfter shows what a named processing step did to a map, in three panels: the map before, the
// pixels that the step changed, and the map after. For change maps, the middle panel is the change that
// the step removed. Given a truth, which may be nil, the titles give each map's overall accuracy,
// or its mean IoU of change. The scores are computed at once, and the figure carries any error.
func BeforeAfter(ctx context.Context, step string, before, after *lcnb.Labels, truth *lcnb.Truth) Figure {
	if before == nil || after == nil {
		return Row(failed("the step %s needs a map before it and a map after it", step))
	}
	if !before.Scheme().Equal(after.Scheme()) {
		return Row(failed("the maps before and after %s are in different schemes, %s and %s", step, before.Scheme().Name, after.Scheme().Name))
	}
	first, last := Labels(before).Titled("Before"), Labels(after).Titled("After")
	if truth != nil {
		was, wasErr := score.Compare(ctx, before, truth)
		is, isErr := score.Compare(ctx, after, truth)
		if err := cmp.Or(wasErr, isErr); err != nil {
			return Row(Panel{err: err})
		}
		measure, from, to := "accuracy", was.OverallAccuracy, is.OverallAccuracy
		if was.Change != nil {
			measure, from, to = "mean IoU", was.Change.MeanIoU, is.Change.MeanIoU
		}
		first, last = first.Titled(fmt.Sprintf("Before: %s %.3f", measure, from)), last.Titled(fmt.Sprintf("After: %.3f", to))
	}
	if before.Scheme().ChangeOf != nil {
		return Row(first, Draw(refine.Veto(before, after)).Titled("Undone by "+step), last)
	}
	return Row(first, changedPixels(ctx, step, before, after), last)
}

// changedPixels draws in black where two maps give different classes, and gives that share in the title.
func changedPixels(ctx context.Context, step string, before, after *lcnb.Labels) Panel {
	differing, differErr := refine.Differing(before, after)
	agreement, scoreErr := score.Compare(ctx, before, after.AsTruth())
	if err := cmp.Or(differErr, scoreErr); err != nil {
		return Panel{err: err}
	}
	black := &lcnb.Scheme{Name: "step", Classes: []lcnb.Class{{Code: 1, Name: "changed"}}}
	title := fmt.Sprintf("Changed by %s: %.2f %%", step, 100*(1-agreement.OverallAccuracy))
	return Draw(refine.Translate(differing, black, nil, 1)).Titled(title)
}
