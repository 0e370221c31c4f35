package display

import (
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// play reports a task of a hundred steps, resumed at a step, on a clock of its own.
func play(s screen, from int, stepTime time.Duration, decorate func(*lcnb.Progress)) {
	var now time.Time
	r := &reporter{screen: s, now: func() time.Time { return now }}
	for step := from; step <= 100; step++ {
		p := lcnb.Progress{Task: "Work <b>", Done: step, Total: 100, Ended: step == 100}
		decorate(&p)
		r.Progress(p)
		now = now.Add(stepTime)
	}
}

func TestTerminalShowsABarAndTheTimeLeft(t *testing.T) {
	var bar, log, quick strings.Builder
	plain := func(*lcnb.Progress) {}
	play(&terminal{&bar, 80}, 40, 2*time.Second, plain)
	WantText(t, bar.String(), "\r\x1b[K██████████░░░░░░░░░░ Work <b>: 50 %, 1 min 40 s left", "done in 2 min 0 s\n")
	if play(&terminal{&log, 0}, 0, time.Second, plain); strings.Count(log.String(), "\n") != 5 || strings.Contains(log.String(), "\r") {
		t.Errorf("a log got %q", log.String())
	}
	if play(&terminal{&quick, 80}, 0, time.Millisecond, plain); quick.Len() > 0 {
		t.Errorf("a quick task printed %q", quick.String())
	}
}

func TestCellShowsALivePreviewAndEndsAsAPlainPicture(t *testing.T) {
	outputs, grid := capture(t), utm(20, 20)
	play(new(cell), 0, 30*time.Millisecond, func(p *lcnb.Progress) {
		p.Loss = slices.Repeat([]float64{1}, p.Done)
		p.Preview = func() (*lcnb.Image, *lcnb.Labels, error) {
			return imageOf(grid, 3, func(x, _, _ int) float64 { return float64(x) }), labelsOf(grid, lcnb.MSD, func(_, _ int) int { return p.Done / 100 }), nil
		}
	})
	first, last := (*outputs)[0], (*outputs)[len(*outputs)-1]
	WantText(t, first[htmlType].(string), "<progress", "Work &lt;b&gt;: step 34 of 100, 2 s left", "<img")
	if picture := decode(last); last[htmlType] != nil || opaque(picture.At(picture.Bounds().Dx()-100, 100)) != opaque(lcnb.MSD.Classes[1].Color) {
		t.Error("the last output is not a plain picture of the last map")
	}
}
