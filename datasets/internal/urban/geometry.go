package urban

import "math"

// A point is in metres east and south of the scene's north-west corner.
type point struct{ X, Y float64 }

func (p point) plus(q point) point    { return point{p.X + q.X, p.Y + q.Y} }
func (p point) times(f float64) point { return point{p.X * f, p.Y * f} }

// A plot is a level rectangle at any angle. Within it, u runs along its axis and v
// across, both from the centre.
type plot struct {
	centre, axis point
	halfU, halfV float64
	level        float64 // Above the natural terrain.
}

func (p *plot) local(q point) (u, v float64) {
	return p.resolve(point{q.X - p.centre.X, q.Y - p.centre.Y})
}

// resolve splits a direction into its parts along and across the plot.
func (p *plot) resolve(q point) (u, v float64) {
	return q.X*p.axis.X + q.Y*p.axis.Y, q.Y*p.axis.X - q.X*p.axis.Y
}

func (p plot) at(u, v float64) point {
	return point{p.centre.X + u*p.axis.X - v*p.axis.Y, p.centre.Y + u*p.axis.Y + v*p.axis.X}
}

// part is a rectangle centred on u and v.
func (p plot) part(u, v, length, width float64) plot {
	return plot{p.at(u, v), p.axis, length / 2, width / 2, p.level}
}

// span keeps the whole width between two values of u.
func (p plot) span(u0, u1 float64) plot { return p.part((u0+u1)/2, 0, math.Abs(u1-u0), 2*p.halfV) }

// band keeps the whole length between two values of v.
func (p plot) band(v0, v1 float64) plot { return p.part(0, (v0+v1)/2, 2*p.halfU, math.Abs(v1-v0)) }

// line runs the whole length.
func (p plot) line(v, width float64) plot { return p.part(0, v, 2*p.halfU, width) }

func (p plot) inset(by float64) plot { return p.part(0, 0, 2*(p.halfU-by), 2*(p.halfV-by)) }

func (p plot) raised(by float64) plot {
	p.level += by
	return p
}

func (p plot) turned(angle float64) plot {
	sin, cos := math.Sincos(angle)
	p.axis = point{p.axis.X*cos - p.axis.Y*sin, p.axis.X*sin + p.axis.Y*cos}
	return p
}

// crosswise is the same rectangle with its axis along the other side.
func (p plot) crosswise() plot {
	return plot{p.centre, point{-p.axis.Y, p.axis.X}, p.halfV, p.halfU, p.level}
}

// lengthwise is the same rectangle with its axis along the longer side.
func (p plot) lengthwise() plot {
	if p.halfV > p.halfU {
		return p.crosswise()
	}
	return p
}

// bothWays is the rectangle seen from each end, for building what is symmetrical.
func (p plot) bothWays() [2]plot { return [2]plot{p, p.crosswise().crosswise()} }

// divided cuts the plot into equal spans of at least the given length, or leaves it whole.
func (p plot) divided(length float64) []plot {
	parts := make([]plot, max(1, int(2*p.halfU/length)))
	length = 2 * p.halfU / float64(len(parts))
	for i := range parts {
		parts[i] = p.part((float64(i)+0.5)*length-p.halfU, 0, length, 2*p.halfV)
	}
	return parts
}

// swept encloses the plot as it slides by an offset.
func (p plot) swept(offset point) plot {
	u, v := p.resolve(offset)
	return p.part(u/2, v/2, 2*p.halfU+math.Abs(u), 2*p.halfV+math.Abs(v))
}

// A box is aligned with the pixels.
type box struct{ lo, hi point }

func (p plot) bounds() box {
	cos, sin := math.Abs(p.axis.X), math.Abs(p.axis.Y)
	reach := point{p.halfU*cos + p.halfV*sin, p.halfU*sin + p.halfV*cos}
	return box{p.centre.plus(reach.times(-1)), p.centre.plus(reach)}
}

func (b box) overlaps(o box) bool {
	return b.lo.X < o.hi.X && o.lo.X < b.hi.X && b.lo.Y < o.hi.Y && o.lo.Y < b.hi.Y
}

func (b box) holds(p point) bool { return b.overlaps(box{p, p}) }

// A beam is a direction in a plot's own terms, ready for crossing it many times.
type beam struct{ perU, perV float64 }

func (p *plot) beam(direction point) beam {
	u, v := p.resolve(direction)
	// The nudge keeps a beam that is parallel to a side finite.
	return beam{1 / (u + math.Copysign(1e-12, u)), 1 / (v + math.Copysign(1e-12, v))}
}

// crossing gives the distances at which a beam from u and v enters and leaves the plot.
// It misses if it leaves before it enters.
func (p *plot) crossing(b beam, u, v float64) (enter, leave float64) {
	midU, reachU := -u*b.perU, p.halfU*math.Abs(b.perU)
	midV, reachV := -v*b.perV, p.halfV*math.Abs(b.perV)
	return max(midU-reachU, midV-reachV), min(midU+reachU, midV+reachV)
}

// clamp is quicker than min and max, which must look out for NaN.
func clamp(v, lo, hi float64) float64 {
	if v < lo {
		return lo
	}
	if v > hi {
		return hi
	}
	return v
}
