// Package browser drives headless Chromium for tests, with real mouse, touch and key events.
package browser

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/lcnb-go/landcover/internal/testkit"
)

// A Page is one tab. Its methods fail the test.
type Page struct {
	t   *testing.T
	ctx context.Context

	mu       sync.Mutex
	requests []string
}

// New starts a browser that ends with the test.
func New(t *testing.T) *Page {
	testkit.NotQuick(t, testkit.NeedsBrowser)
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.WindowSize(1400, 1200), chromedp.DisableGPU,
		chromedp.WSURLReadTimeout(time.Minute), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	if path, err := exec.LookPath("chromium"); err == nil {
		options = append(options, chromedp.ExecPath(path))
	}
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, cancel := chromedp.NewContext(allocator)
	t.Cleanup(func() { cancel(); release() })
	p := &Page{t: t, ctx: ctx}
	chromedp.ListenTarget(ctx, func(event any) {
		if request, ok := event.(*network.EventRequestWillBeSent); ok && strings.HasPrefix(request.Request.URL, "http") {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.requests = append(p.requests, request.Request.URL)
		}
	})
	// The browser lives as long as the context of its first run.
	if err := chromedp.Run(ctx); err != nil {
		t.Fatalf("browser: %v", err)
	}
	p.Do(network.Enable(), emulation.SetFocusEmulationEnabled(true))
	return p
}

// Do runs actions, and gives up on a promise that is never kept.
func (p *Page) Do(actions ...chromedp.Action) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, 5*time.Minute)
	defer cancel()
	if err := chromedp.Run(ctx, actions...); err != nil {
		p.t.Fatalf("browser: %v", err)
	}
}

// Open loads an address.
func (p *Page) Open(url string) { p.t.Helper(); p.Do(chromedp.Navigate(url)) }

// OpenOffline loads a file with the network off, and fails if the page asks for anything.
func (p *Page) OpenOffline(path string, scripts bool) {
	p.t.Helper()
	p.Do(network.EmulateNetworkConditions(true, 0, -1, -1), emulation.SetScriptExecutionDisabled(!scripts))
	p.Open("file://" + path)
	p.Do(emulation.SetScriptExecutionDisabled(false))
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.requests) > 0 {
		p.t.Errorf("%s asked the network for %q", path, p.requests)
	}
}

// Eval returns the value of a script, which may be a promise.
func Eval[T any](p *Page, format string, args ...any) (value T) {
	p.t.Helper()
	p.Do(chromedp.Evaluate(fmt.Sprintf(format, args...), &value, func(e *runtime.EvaluateParams) *runtime.EvaluateParams {
		return e.WithAwaitPromise(true)
	}))
	return value
}

// Wait polls until a script is truthy.
func (p *Page) Wait(patience time.Duration, format string, args ...any) {
	p.t.Helper()
	script := fmt.Sprintf(format, args...)
	for deadline := time.Now().Add(patience); !Eval[bool](p, "(() => { try { return !!(%s) } catch { return false } })()", script); {
		if time.Now().After(deadline) {
			p.t.Fatalf("waited in vain for %s; the page says: %.1500s", script, Eval[string](p, "document.body.innerText"))
		}
		time.Sleep(100 * time.Millisecond)
	}
}

// Settle lets pending drawing happen.
func (p *Page) Settle() {
	Eval[bool](p, "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))")
}

// A Point is a place in the window.
type Point struct{ X, Y float64 }

// Hover moves the mouse.
func (p *Page) Hover(at Point) {
	p.Do(input.DispatchMouseEvent(input.MouseMoved, at.X, at.Y))
	p.Settle()
}

// Drag presses at one point and lets go at another. With both the same, it clicks.
func (p *Page) Drag(from, to Point) {
	p.Do(input.DispatchMouseEvent(input.MouseMoved, from.X, from.Y),
		input.DispatchMouseEvent(input.MousePressed, from.X, from.Y).WithButton(input.Left).WithButtons(1).WithClickCount(1),
		input.DispatchMouseEvent(input.MouseMoved, to.X, to.Y).WithButton(input.Left).WithButtons(1),
		input.DispatchMouseEvent(input.MouseReleased, to.X, to.Y).WithButton(input.Left).WithClickCount(1))
	p.Settle()
}

// Wheel scrolls.
func (p *Page) Wheel(at Point, delta float64) {
	p.Do(input.DispatchMouseEvent(input.MouseWheel, at.X, at.Y).WithDeltaX(0).WithDeltaY(delta))
	time.Sleep(200 * time.Millisecond) // Wheel events are delivered late.
	p.Settle()
}

// Press types keys.
func (p *Page) Press(keys string) {
	p.Do(chromedp.KeyEvent(keys))
	p.Settle()
}

// Touch puts fingers down and slides each to its end.
func (p *Page) Touch(starts, ends []Point) {
	const steps = 6
	p.Do(emulation.SetTouchEmulationEnabled(true).WithMaxTouchPoints(2))
	for step := range steps + 1 {
		var fingers []*input.TouchPoint
		for i, start := range starts {
			f := float64(step) / steps
			fingers = append(fingers, &input.TouchPoint{ID: float64(i + 1), X: start.X + f*(ends[i].X-start.X), Y: start.Y + f*(ends[i].Y-start.Y)})
		}
		kind := input.TouchMove
		if step == 0 {
			kind = input.TouchStart
		}
		p.Do(input.DispatchTouchEvent(kind, fingers))
	}
	p.Do(input.DispatchTouchEvent(input.TouchEnd, []*input.TouchPoint{}))
	p.Settle()
}

// VisibleImages counts the pictures, icons aside, that a reader sees.
func (p *Page) VisibleImages() int {
	return Eval[int](p, "[...document.images].filter(i => i.naturalWidth > 100 && i.checkVisibility()).length")
}
