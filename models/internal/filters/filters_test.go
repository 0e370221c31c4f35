package filters

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"
)

func noise(count int, seed uint64) Plane {
	random, values := rand.New(rand.NewPCG(seed, 1)), make(Plane, count)
	for i := range values {
		values[i] = random.Float32()
	}
	return values
}

func TestLogIsCloseToTheRealOne(t *testing.T) {
	for v := float32(1e-6); v < 1e6; v *= 1.07 {
		if got, want := float64(Log(v)), math.Log(float64(v)); math.Abs(got-want) > 2e-5 {
			t.Errorf("Log(%v) is %v, not %v", v, got, want)
		}
	}
}

func TestFiltersMatchTheirDefinitions(t *testing.T) {
	const width, height, sigma, radius = 37, 29, 1.5, 4
	c, in := NewCanvas(image.Rect(0, 0, width, height)), noise(width*height, 1)
	for i, v := range noise(len(in), 2) {
		if v > 0.2 {
			c.Valid[i] = 1
		}
		in[i] *= c.Valid[i]
	}
	blurred, greatest := c.Blur(in, sigma), c.Greatest(in, radius)
	for i := range in {
		if !image.Pt(i%width, i/width).In(c.Rect.Inset(radius)) {
			continue
		}
		var sum, weights float64
		var most float32
		for dy := -radius; dy <= radius; dy++ {
			for dx := -radius; dx <= radius; dx++ {
				j, weight := i+dy*width+dx, math.Exp(-float64(dx*dx+dy*dy)/(2*sigma*sigma))
				sum, weights, most = sum+weight*float64(in[j]), weights+weight*float64(c.Valid[j]), max(most, in[j])
			}
		}
		if want := float64(c.Valid[i]) * sum / weights; math.Abs(float64(blurred[i])-want) > 1e-5 || greatest[i] != most {
			t.Fatalf("pixel %d has the blur %v and the maximum %v, not %v and %v", i, blurred[i], greatest[i], want, most)
		}
	}
}
