package display

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/lcnb"
)

// Context returns the context for a notebook's or a program's work. Long tasks report to
// it: in a cell with a live loss curve and a preview of the map, and on a terminal with a
// bar. An interrupt cancels it, so that a fit stops at a checkpoint; a second one ends the program.
func Context() context.Context { return sharedContext() }

var sharedContext = sync.OnceValue(func() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	download.SetContext(ctx)
	var s screen = newTerminal(os.Stderr)
	if gonbui.IsNotebook {
		s = new(cell)
	}
	return lcnb.WithReporter(ctx, &reporter{screen: s, now: time.Now})
})

// A screen shows the state of one task at a time.
type screen interface {
	// draw returns how long to leave the state up, at least.
	draw(state status) time.Duration
	note(message string)
}

type status struct {
	lcnb.Progress
	first   bool // The task has not been drawn before.
	elapsed time.Duration
	left    time.Duration // Negative if unknown.
}

func (s status) fraction() float64 { return min(1, float64(s.Done)/float64(max(1, s.Total))) }

func (s status) String() string {
	text := fmt.Sprintf("%s: %.0f %%", s.Task, 100*s.fraction())
	if len(s.Loss) > 0 {
		text = fmt.Sprintf("%s: step %d of %d", s.Task, s.Done, s.Total)
	}
	switch {
	case s.Ended && s.Done < s.Total:
		return text + ", stopped"
	case s.Ended && len(s.Loss) > 0:
		return fmt.Sprintf("%s: %d steps in %s", s.Task, s.Done, duration(s.elapsed))
	case s.Ended:
		return fmt.Sprintf("%s: done in %s", s.Task, duration(s.elapsed))
	case s.left >= 0:
		return fmt.Sprintf("%s, %s left", text, duration(s.left))
	}
	return text
}

func duration(d time.Duration) string {
	switch seconds := int(d.Round(time.Second).Seconds()); {
	case seconds < 100:
		return fmt.Sprintf("%d s", max(1, seconds))
	case seconds < 6000:
		return fmt.Sprintf("%d min %d s", seconds/60, seconds%60)
	default:
		return fmt.Sprintf("%d h %d min", seconds/3600, seconds/60%60)
	}
}

// reporter decides when to draw: never for a task that ends at once, and never so
// often that drawing slows the work.
type reporter struct {
	screen screen
	now    func() time.Time

	mu    sync.Mutex
	tasks map[string]*timing
}

type timing struct {
	started, nextDraw time.Time
	startedAt         int // A resumed task does not start from zero.
	drawn             bool
}

const (
	quietStart = time.Second
	// drawingShare is the most of the time that goes to drawing.
	drawingShare = 20
)

func (r *reporter) Progress(p lcnb.Progress) {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.now()
	if r.tasks == nil {
		r.tasks = map[string]*timing{}
	}
	t := r.tasks[p.Task]
	if t == nil {
		t = &timing{started: now, nextDraw: now.Add(quietStart), startedAt: p.Done}
		r.tasks[p.Task] = t
	}
	if p.Ended {
		delete(r.tasks, p.Task)
	}
	// A fit's curve is worth keeping however quick it was.
	worthEnding := p.Ended && (t.drawn || len(p.Loss) > 0 && p.Done == p.Total)
	if !worthEnding && (p.Ended || now.Before(t.nextDraw)) {
		return
	}
	s := status{Progress: p, first: !t.drawn, elapsed: now.Sub(t.started), left: -1}
	if done := p.Done - t.startedAt; done > 0 {
		s.left = time.Duration(float64(s.elapsed) * float64(p.Total-p.Done) / float64(done))
	}
	pause := r.screen.draw(s)
	if t.drawn { // The first drawing also compiles the preview, and says little about the next.
		pause = max(pause, drawingShare*r.now().Sub(now))
	}
	t.drawn, t.nextDraw = true, r.now().Add(pause)
}

func (r *reporter) Note(message string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.screen.note(message)
}
