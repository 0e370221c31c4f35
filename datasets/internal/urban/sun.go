package urban

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

type sun struct {
	toward point   // Along the ground.
	rise   float64 // The tangent of its elevation.
}

// newSun is that of a late morning in February, at Houston's latitude.
func newSun(d chance.Dice) sun {
	const degree = math.Pi / 180
	sin, cos := math.Sincos(d.Between(0, 140, 170) * degree)
	return sun{point{sin, -cos}, math.Tan(d.Between(1, 41, 47) * degree)}
}

// shadowed encloses a shape and its shadow.
func (s sun) shadowed(caster *shape) plot {
	if caster.opacity == 0 {
		return caster.plot
	}
	drop := caster.level + caster.rise
	if caster.level <= 0 {
		drop += cuttingDepth
	}
	return caster.swept(s.toward.times(-drop / s.rise))
}

// shine lights the window.
func (v *view) shine() {
	v.light = resized(v.light, len(v.top))
	for i := range v.light {
		v.light[i] = 1
	}
	for _, id := range v.nearby {
		if s := &v.shapes[id]; s.layer == canopyLayer {
			v.shadeUnderBough(s)
		} else if s.opacity > 0 {
			v.shadeBehindWalls(s)
		}
	}
	v.each(func(i, x, y int, s *shape) {
		if s.profile != flat && v.light[i] > 0 {
			v.light[i] *= float32(v.facing(s, v.position(x, y)))
		}
	})
}

// facing is how much more sun a slope catches than level ground does.
func (v *view) facing(s *shape, p point) float64 {
	slopeU, slopeV := s.slopeAt(s.local(p))
	sunU, sunV := s.resolve(v.sun.toward)
	facing := (1 - (slopeU*sunU+slopeV*sunV)/v.sun.rise) / math.Sqrt(1+slopeU*slopeU+slopeV*slopeV)
	if s.layer == canopyLayer {
		// Tufts of leaves are bright on the sunny side and shade what is behind them.
		facing = 0.2 + 0.7*facing + 1.1*(v.clouds.at(p, 13)-v.clouds.at(p.plus(v.sun.toward.times(0.3)), 13))
	}
	return clamp(facing, 0, 1.5)
}

func (v *view) shadeBehindWalls(s *shape) {
	toSun := s.beam(v.sun.toward)
	sunU, sunV := s.resolve(v.sun.toward)
	// Sharp corners, set in a little, stand in for rounded ones.
	walls := s.inset(0.25 * s.corner)
	highest := float32(s.level + s.rise)
	v.rows(v.sun.shadowed(s), func(y, x0, x1, start int) {
		for x := x0; x < x1; x++ {
			i := start + x
			if v.height[i] >= highest || v.light[i] == 0 || &v.shapes[v.top[i]] == s {
				continue
			}
			u, w := s.local(v.position(x, y))
			enter, leave := walls.crossing(toSun, u, w)
			if enter <= 0 || enter > leave {
				continue
			}
			blocked := func(t float64) bool { return float64(v.height[i])+t*v.sun.rise < s.heightAt(u+t*sunU, w+t*sunV) }
			if blocked(enter) || s.profile != flat && (blocked(leave) || blocked(clamp(-w*toSun.perV, enter, leave))) {
				v.light[i] = 0
			}
		}
	})
}

// shadeUnderBough treats a bough as a ball of leaves with a dappled edge.
func (v *view) shadeUnderBough(s *shape) {
	middle, radius := s.level+0.2*s.rise, 0.9*s.halfU
	perLength2 := 1 / (1 + v.sun.rise*v.sun.rise)
	darkest := float32(1 - s.opacity)
	v.rows(v.sun.shadowed(s), func(y, x0, x1, start int) {
		for x := x0; x < x1; x++ {
			i := start + x
			up := middle - float64(v.height[i])
			if up < 0 || v.light[i] <= darkest {
				continue
			}
			p := v.position(x, y)
			dx, dy := s.centre.X-p.X, s.centre.Y-p.Y
			along := dx*v.sun.toward.X + dy*v.sun.toward.Y + up*v.sun.rise
			miss := (dx*dx + dy*dy + up*up - along*along*perLength2) / (radius * radius)
			if along < 0 || miss > 1 {
				continue
			}
			cover := clamp(4*(0.8-miss)+1.6*v.clouds.at(p, 12), 0, clamp(8*(1-miss), 0, 1))
			v.light[i] = min(v.light[i], float32(1-s.opacity*cover))
		}
	})
}
