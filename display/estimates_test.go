package display

import (
	"image/color"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func TestShowTakesAreasSamplesAndReliability(t *testing.T) {
	p := probabilitiesOf(utm(120, 90))
	truth := labelsOf(p.Grid(), lcnb.MSD, func(x, y int) int { return min(1, int(3*hill(x, y))) }).AsTruth()
	sample := Must(score.DrawSample(t.Context(), p.Labels(), score.Design{Points: 200}))
	Check(sample.Check(t.Context(), truth))
	outputs := capture(t)
	Check(Show(Must(score.MeasureAreas(t.Context(), truth)), Must(score.Estimate(t.Context(), sample)), Must(score.MeasureReliability(t.Context(), p, truth)), sample))
	WantText(t, (*outputs)[0][htmlType].(string), "hectares", "tree canopy")
	WantText(t, (*outputs)[1][markdownType].(string), "|:--|--:|--:|--:|--:|--:|", " ± ", "from 200 checked points")
	WantText(t, (*outputs)[3][textType].(string), "calibration error 0.")
	for i, want := range map[int]color.RGBA{2: seriesColor(5), 3: seriesColor(0), 4: rgb(0xff2d95)} {
		picture, found := decode((*outputs)[i]), false
		for j, size := 0, picture.Bounds().Size(); j < size.X*size.Y && !found; j++ {
			found = opaque(picture.At(j%size.X, j/size.X)) == want
		}
		if !found {
			t.Errorf("%v lacks the colour %v", (*outputs)[i][textType], want)
		}
	}
	for _, empty := range []any{new(score.Areas), new(score.Estimates), new(score.Reliability), new(score.Sample), (*score.Sample)(nil)} {
		if Show(empty) == nil {
			t.Errorf("an empty %T was shown", empty)
		}
	}
}

func TestTextIsAlignedLeftAndNumbersRight(t *testing.T) {
	table := Table{Header: []string{"seed", "method", "share", "time", "score", "note"}, Rows: [][]any{
		{1, "fcn", "12 %", time.Minute, 0.5, "2018 winner"}, {2, "3", "3.1 ± 0.2", "40 ms", nil, ""},
	}}
	WantText(t, table.markdown(), "|:--|:--|--:|--:|--:|:--|")
	WantText(t, table.html(), `left;padding:3px 8px">method<`, `left;padding:3px 8px">fcn<`, `right;padding:3px 8px">12 %<`)
}
