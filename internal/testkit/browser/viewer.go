package browser

import (
	"fmt"
	"time"
)

// A Viewer is one of a page's interactive figures.
type Viewer struct {
	*Page
	root string // A script for its shadow root.
}

// Viewer waits for the page's n-th viewer to be drawn, and scrolls to it.
func (p *Page) Viewer(n int) Viewer {
	p.t.Helper()
	v := Viewer{p, fmt.Sprintf("document.querySelectorAll('.lcnb-viewer')[%d].shadowRoot", n)}
	p.Wait(time.Minute, "%s.querySelector('canvas')", v.root)
	Eval[bool](p, "%s.host.scrollIntoView({block: 'center'}), true", v.root)
	time.Sleep(300 * time.Millisecond) // JupyterLab lays its cells out again after a scroll.
	p.Settle()
	return v
}

// Find is a script for the n-th element that matches a selector.
func (v Viewer) Find(selector string, n int) string {
	return fmt.Sprintf("%s.querySelectorAll(%q)[%d]", v.root, selector, n)
}

// At returns the point at fractions across and down an element.
func (v Viewer) At(selector string, n int, across, down float64) Point {
	return Eval[Point](v.Page, "(b => ({X: b.left + %f*b.width, Y: b.top + %f*b.height}))(%s.getBoundingClientRect())", across, down, v.Find(selector, n))
}

// Click clicks the middle of an element.
func (v Viewer) Click(selector string, n int) {
	at := v.At(selector, n, 0.5, 0.5)
	v.Drag(at, at)
}

// Color is what a panel shows at fractions across and down it, as "r,g,b,a".
func (v Viewer) Color(panel int, across, down float64) string {
	return Eval[string](v.Page, "(c => c.getContext('2d').getImageData(%f*c.width, %f*c.height, 1, 1).data.join())(%s)", across, down, v.Find("canvas", panel))
}

// Readout is the inspector's text.
func (v Viewer) Readout() string {
	return Eval[string](v.Page, "[...%s.children].map(e => e.textContent).join('|')", v.Find(".inspector", 0))
}

// Inspect points at a panel, and returns the pixel that the inspector names and all its text.
func (v Viewer) Inspect(panel int, across, down float64) (x, y int, text string) {
	v.t.Helper()
	v.Hover(v.At(".stage", panel, across, down))
	text = v.Readout()
	if _, err := fmt.Sscanf(text, "pixel|%d, %d", &x, &y); err != nil {
		v.t.Fatalf("the inspector says %q", text)
	}
	return x, y, text
}
