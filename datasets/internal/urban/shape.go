package urban

import "math"

// Layers are drawn in this order, and the shapes of one layer in the order they were added.
type layer uint8

const (
	groundLayer layer = iota
	builtLayer
	vehicleLayer
	canopyLayer
)

// A profile says how a shape's rise is spread over it.
type profile uint8

const (
	flat   profile = iota
	gabled         // With a ridge along the axis.
	hipped
	raked // Highest at the greatest v.
	domed
)

// sensors is a set. They pass at different moments, and vehicles move in between.
type sensors uint8

const (
	lidarSensor sensors = 1 << iota
	cubeSensor
	photoSensor
	allSensors = lidarSensor | cubeSensor | photoSensor
)

// A shape is anything in the city, from a highway to a windscreen.
type shape struct {
	plot
	finish
	class    uint8
	layer    layer
	profile  profile
	missedBy sensors
	rise     float64 // Of the highest point, above the plot's level.
	corner   float64 // The radius of the corners.
	ragged   float64 // How far the outline wanders, in metres.
	opacity  float64 // The share of sunlight that its shadow takes away.
}

// covers tests a point that is known to be within the plot.
func (s *shape) covers(p point, c *clouds) bool {
	u, v := s.local(p)
	u, v = math.Abs(u)-s.halfU+s.corner, math.Abs(v)-s.halfV+s.corner
	depth := s.corner - max(u, v)
	if u > 0 && v > 0 {
		depth = s.corner - math.Sqrt(u*u+v*v)
	}
	if depth < 0 || depth >= 2*s.ragged {
		return depth >= 0
	}
	// Larger things have longer bays and headlands.
	return depth > s.ragged*(1+c.at(p, 5/s.ragged))
}

func (s *shape) heightAt(u, v float64) float64 {
	switch s.profile {
	case gabled:
		return s.level + s.rise*(1-math.Abs(v)/s.halfV)
	case hipped:
		return s.level + s.rise*min(s.halfV-math.Abs(v), s.halfU-math.Abs(u))/s.halfV
	case raked:
		return s.level + s.rise*(1+v/s.halfV)/2
	case domed:
		return s.level + s.rise*math.Sqrt(clamp(1-(u*u+v*v)/(s.halfU*s.halfU), 0, 1))
	}
	return s.level
}

// slopeAt is the gradient of heightAt.
func (s *shape) slopeAt(u, v float64) (alongU, alongV float64) {
	pitch := s.rise / s.halfV
	switch {
	case s.profile == domed:
		return -1.1 * pitch * u / s.halfU, -1.1 * pitch * v / s.halfV
	case s.profile == raked:
		return 0, pitch / 2
	case s.profile == hipped && s.halfU-math.Abs(u) < s.halfV-math.Abs(v):
		return -math.Copysign(pitch, u), 0
	}
	return 0, -math.Copysign(pitch, v)
}

// blendAt is the share of the second material.
func (s *shape) blendAt(p point, c *clouds) float64 {
	return s.blendIn(c.patchAt(p), p, c)
}

// blendIn is blendAt for a caller that knows the patch already.
func (s *shape) blendIn(patch float64, p point, c *clouds) float64 {
	if s.layer == canopyLayer {
		patch = c.at(p, 14) // Leaves and twigs mingle far more finely.
	}
	blend := s.blend + s.patchy*patch
	if s.stripes.period > 0 {
		u, _ := s.local(p)
		phase := (u + s.halfU) / s.stripes.period
		if (phase-float64(int(phase)))*s.stripes.period < s.stripes.width {
			blend += s.stripes.strength
		}
	}
	return clamp(blend, 0, 1)
}

func (s *shape) brightnessAt(p point, c *clouds) float64 {
	return 1 + s.tint + materials[s.first].mottle*c.at(p, 9)
}
