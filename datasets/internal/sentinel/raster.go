package sentinel

import (
	"math"
	"runtime"
	"slices"
	"sync"
)

type point struct{ X, Y float64 }

func (p point) plus(dx, dy float64) point { return point{p.X + dx, p.Y + dy} }

func (p point) distanceTo(q point) float64 {
	return math.Sqrt((p.X-q.X)*(p.X-q.X) + (p.Y-q.Y)*(p.Y-q.Y))
}

// heading is the point at distance 1 in the direction of an angle.
func heading(angle float64) point {
	sin, cos := math.Sincos(angle)
	return point{cos, sin}
}

// turned rotates p by the angle of a heading, and unturned rotates it back.
func (p point) turned(h point) point   { return point{p.X*h.X - p.Y*h.Y, p.X*h.Y + p.Y*h.X} }
func (p point) unturned(h point) point { return p.turned(point{h.X, -h.Y}) }

// eachPixel visits rows in parallel, so visit must write to its own pixel only.
func eachPixel(size int, visit func(i int, p point)) {
	var workers sync.WaitGroup
	count := runtime.GOMAXPROCS(0)
	for first := range count {
		workers.Go(func() {
			for y := first; y < size; y += count {
				for x := range size {
					visit(y*size+x, point{float64(x), float64(y)})
				}
			}
		})
	}
	workers.Wait()
}

// A raster holds one number for each pixel.
type raster struct {
	size   int
	values []float32
}

func newRaster(size int, value func(i int, p point) float64) raster {
	r := raster{size, make([]float32, size*size)}
	eachPixel(size, func(i int, p point) { r.values[i] = float32(value(i, p)) })
	return r
}

func (r raster) at(i int) float64 { return float64(r.values[i]) }

// near returns the value of the pixel nearest to p, which may be outside.
func (r raster) near(p point) float64 { return r.at(indexOf(r.size, p)) }

func indexOf(size int, p point) int {
	clamp := func(v float64) int { return max(0, min(size-1, int(v+0.5))) }
	return clamp(p.Y)*size + clamp(p.X)
}

func (r raster) gradient(p point) point {
	return point{(r.near(p.plus(1, 0)) - r.near(p.plus(-1, 0))) / 2, (r.near(p.plus(0, 1)) - r.near(p.plus(0, -1))) / 2}
}

// quantile returns the value that a share of the pixels are below.
func (r raster) quantile(share float64) float64 {
	var sample []float32
	// A sample is close enough, and far quicker to sort.
	for i := 0; i < len(r.values); i += r.size/64 | 1 {
		sample = append(sample, r.values[i])
	}
	slices.Sort(sample)
	return float64(sample[int(share*float64(len(sample)-1))])
}

// stamp draws one dot of a line into a raster of distances from the line's edge.
func (r raster) stamp(centre point, radius, reach float64) {
	extent := radius + reach
	for y := max(0, int(centre.Y-extent)); y <= min(r.size-1, int(centre.Y+extent)); y++ {
		for x := max(0, int(centre.X-extent)); x <= min(r.size-1, int(centre.X+extent)); x++ {
			i := y*r.size + x
			r.values[i] = min(r.values[i], float32(centre.distanceTo(point{float64(x), float64(y)})-radius))
		}
	}
}

// gaussian returns weights that sum to 1.
func gaussian(sigma float64) []float64 {
	radius := int(math.Ceil(2.5 * sigma))
	weights := make([]float64, 2*radius+1)
	var sum float64
	for k := range weights {
		offset := float64(k-radius) / sigma
		weights[k] = math.Exp(-offset * offset / 2)
		sum += weights[k]
	}
	for k := range weights {
		weights[k] /= sum
	}
	return weights
}

func (r raster) blurred(sigma float64) raster {
	weights := gaussian(sigma)
	// Each pass transposes, so the second blurs the other axis and restores the layout.
	for range 2 {
		source := r
		r = newRaster(r.size, func(_ int, p point) (sum float64) {
			row := source.values[int(p.X)*source.size:][:source.size]
			first := int(p.Y) - len(weights)/2
			for k, weight := range weights {
				sum += weight * float64(row[max(0, min(len(row)-1, first+k))])
			}
			return sum
		})
	}
	return r
}
