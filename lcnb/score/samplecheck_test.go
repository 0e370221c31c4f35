package score_test

import (
	"image"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

type noteTaker struct{ text string }

func (*noteTaker) Progress(lcnb.Progress) {}
func (n *noteTaker) Note(message string)  { n.text += message }

func TestPointsThatTheTruthMissesAreCounted(t *testing.T) {
	t.Parallel()
	m := Must(lcnb.NewLabels(lcnb.Grid{Width: 10, Height: 1, Transform: UTM, CRS: "EPSG:26917"}, lcnb.MSD, make([]uint8, 10)))
	notes := new(noteTaker)
	ctx := lcnb.WithReporter(t.Context(), notes)
	if Check(Must(score.DrawSample(ctx, m, score.Design{})).Check(ctx, m.AsTruth())); notes.text != "" {
		t.Errorf("a whole truth got the note %s", notes.text)
	}
	Check(Must(score.DrawSample(ctx, m, score.Design{})).Check(ctx, Must(m.Crop(image.Rect(0, 0, 7, 1))).AsTruth()))
	WantText(t, notes.text, "3 of the 10 points")
}
