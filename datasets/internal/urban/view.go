package urban

import (
	"image"
	"math"
)

// A lens says where a sensor's samples fall and what it can see.
type lens struct {
	step      float64 // Between samples, in metres.
	shift     point   // The error of registration.
	sensor    sensors
	upTo      layer
	noDetails bool
}

func (l *lens) sees(s *shape) bool {
	return s.missedBy&l.sensor == 0 && s.layer <= l.upTo && (!l.noDetails || s.class != detail)
}

func (l *lens) position(x, y int) point {
	return point{(float64(x)+0.5)*l.step + l.shift.X, (float64(y)+0.5)*l.step + l.shift.Y}
}

// A view holds what is uppermost at each sample of a window. No sample depends on
// another, so windows agree where they overlap.
type view struct {
	*city
	lens
	window image.Rectangle
	nearby []int32 // The shapes that may show or cast a shadow.
	top    []int32
	height []float32
	light  []float32 // Direct sunlight, set by shine: 1 on open, level ground.
}

// tiles cuts an area into windows small enough to stay in the processor's cache.
func tiles(area image.Rectangle, side int) (windows []image.Rectangle) {
	for y := area.Min.Y; y < area.Max.Y; y += side {
		for x := area.Min.X; x < area.Max.X; x += side {
			windows = append(windows, image.Rect(x, y, x+side, y+side).Intersect(area))
		}
	}
	return windows
}

// resized reuses a buffer, whose old contents remain.
func resized[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n)
	}
	return buffer[:n]
}

// look points the view at a window.
func (v *view) look(window image.Rectangle) {
	n := window.Dx() * window.Dy()
	v.window, v.nearby, v.top, v.height = window, v.nearby[:0], resized(v.top, n), resized(v.height, n)
	clear(v.top) // The first shape is the land itself.
	clear(v.height)
	area := box{v.position(window.Min.X-1, window.Min.Y-1), v.position(window.Max.X, window.Max.Y)}
	for id, reach := range v.reach {
		if id > 0 && reach.overlaps(area) && v.sees(&v.shapes[id]) {
			v.nearby = append(v.nearby, int32(id))
			v.draw(int32(id))
		}
	}
}

// rows visits the runs of samples within a plot. Sample x of a run has index start+x.
func (v *view) rows(p plot, visit func(y, x0, x1, start int)) {
	b, east := p.bounds(), p.beam(point{1, 0})
	first := func(metres float64) int { return int(math.Ceil(metres/v.step - 0.5)) }
	for y := max(v.window.Min.Y, first(b.lo.Y-v.shift.Y)); y < min(v.window.Max.Y, first(b.hi.Y-v.shift.Y)); y++ {
		u, w := p.local(point{v.shift.X, v.position(0, y).Y})
		enter, leave := p.crossing(east, u, w)
		if x0, x1 := max(v.window.Min.X, first(enter)), min(v.window.Max.X, first(leave)); x0 < x1 {
			visit(y, x0, x1, (y-v.window.Min.Y)*v.window.Dx()-v.window.Min.X)
		}
	}
}

func (v *view) draw(id int32) {
	s := &v.shapes[id]
	v.rows(s.plot, func(y, x0, x1, start int) {
		if s.ragged > 0 || s.profile != flat {
			for x := x0; x < x1; x++ {
				v.drawSample(id, v.position(x, y), start+x)
			}
			return
		}
		// The shape is convex, so only the ends of a run can be outside it.
		for s.corner > 0 && x0 < x1 && !s.covers(v.position(x0, y), v.clouds) {
			x0++
		}
		for s.corner > 0 && x0 < x1 && !s.covers(v.position(x1-1, y), v.clouds) {
			x1--
		}
		top, height, level := v.top[start+x0:start+x1], v.height[start+x0:start+x1], float32(s.level)
		for i := range top {
			top[i], height[i] = id, level
		}
	})
}

func (v *view) drawSample(id int32, p point, i int) {
	s := &v.shapes[id]
	height := float32(s.heightAt(s.local(p)))
	if s.layer == canopyLayer && height < v.height[i] || s.corner+s.ragged > 0 && !s.covers(p, v.clouds) {
		return
	}
	v.top[i], v.height[i] = id, height
}

// each visits every sample of the window.
func (v *view) each(visit func(i, x, y int, s *shape)) {
	i := 0
	for y := v.window.Min.Y; y < v.window.Max.Y; y++ {
		for x := v.window.Min.X; x < v.window.Max.X; x++ {
			visit(i, x, y, &v.shapes[v.top[i]])
			i++
		}
	}
}
