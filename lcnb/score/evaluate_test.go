package score_test

import (
	"context"
	"errors"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

type noteLog struct{ text string }

func (*noteLog) Progress(lcnb.Progress) {}
func (n *noteLog) Note(message string)  { n.text += message }

func sketchedScene(labels, truth string) lcnb.Scene {
	scene := lcnb.Scene{Labels: sketch.Labels(lcnb.MSD, labels).Named("labels")}
	if truth != "" {
		scene.Truth = sketch.Labels(lcnb.MSD, truth).AsTruth()
	}
	return scene
}

func TestEvaluatePoolsThePixelsOfScenesThatHaveATruth(t *testing.T) {
	ownLabels := func(_ context.Context, scene lcnb.Scene) (*lcnb.Labels, error) {
		if scene.Truth != nil {
			t.Error("the truth reached the function that maps")
		}
		return scene.Labels, nil
	}
	var notes noteLog
	ctx := lcnb.WithReporter(t.Context(), &notes)
	scenes := []lcnb.Scene{sketchedScene("111111", "111111"), sketchedScene("22", ""), sketchedScene("22", "11")}
	if r := Must(score.Evaluate(ctx, ownLabels, scenes...)); r.Pixels != 8 || r.OverallAccuracy != 0.75 {
		t.Errorf("got an accuracy of %v on %d pixels, want 0.75 on 8", r.OverallAccuracy, r.Pixels)
	}
	WantText(t, notes.text, "leaves out 1 of 3 scenes")
	WantText(t, Must(score.Evaluate(ctx, ownLabels, scenes[0])).Name, "labels")

	failing := func(context.Context, lcnb.Scene) (*lcnb.Labels, error) { return nil, errors.New("no bands") }
	WantError(t, ErrorOf(score.Evaluate(ctx, failing, scenes...)), "no bands")
	WantError(t, ErrorOf(score.Evaluate(ctx, ownLabels, scenes[1])), "none of the 1 scenes has a truth")
	WantError(t, ErrorOf(score.Evaluate(ctx, nil, scenes...)), "is nil")
}

func TestEvaluateChangePoolsThePairsThatHaveBothTruths(t *testing.T) {
	difference := func(_ context.Context, pair lcnb.Pair) (*lcnb.Labels, error) {
		if pair.Before.Truth != nil || pair.After.Truth != nil {
			t.Error("the truth reached the function that maps")
		}
		return lcnb.Change(pair.Before.Labels, pair.After.Labels)
	}
	var notes noteLog
	ctx := lcnb.WithReporter(t.Context(), &notes)
	pairs := []lcnb.Pair{
		{Before: sketchedScene("111", "111"), After: sketchedScene("222", "222")}, // Three pixels of change are found,
		{Before: sketchedScene("11", "11"), After: sketchedScene("11", "12")},     // and one is missed.
		{Before: sketchedScene("11", "11"), After: sketchedScene("33", "")},
	}
	if r := Must(score.EvaluateChange(ctx, difference, pairs...)); r.Change.MeanIoU != 0.75 {
		t.Errorf("got a mean IoU of %v, want 0.75", r.Change.MeanIoU)
	}
	WantText(t, notes.text, "leaves out 1 of 3 pairs")

	oneDate := func(_ context.Context, pair lcnb.Pair) (*lcnb.Labels, error) { return pair.After.Labels, nil }
	WantError(t, ErrorOf(score.EvaluateChange(ctx, oneDate, pairs...)), "is not a change map")
	WantError(t, ErrorOf(score.EvaluateChange(ctx, difference, pairs[2])), "has a truth")
	WantError(t, ErrorOf(score.EvaluateChange(ctx, nil, pairs...)), "is nil")
}
