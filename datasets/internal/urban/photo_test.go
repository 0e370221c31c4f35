package urban

import (
	"bytes"
	"image"
	"slices"
	"sync"
	"testing"
)

func TestConcurrentPhotosDoNotDependOnTheWindow(t *testing.T) {
	s := usual()
	var group sync.WaitGroup
	for k := range 8 {
		group.Go(func() {
			whole := image.Rect(0, 0, 600, 600).Add(image.Pt(1000*k, 7000-1000*k))
			part := image.Rect(131, 77, 590, 403).Add(whole.Min)
			all, some := s.Photo(whole), s.Photo(part)
			if len(some) != 3*part.Dx()*part.Dy() || slices.Min(all) == 0 {
				t.Errorf("%v: %d values, the least %d", part, len(some), slices.Min(all))
				return
			}
			for y := range part.Dy() {
				if !bytes.HasPrefix(all[3*((y+77)*600+131):], some[3*y*part.Dx():][:3*part.Dx()]) {
					t.Errorf("%v: row %d differs from that of a larger window", part, y)
					return
				}
			}
		})
	}
	group.Wait()
}

func TestPhotoShowsDetailWithinLabelPixels(t *testing.T) {
	s := usual()
	// contrast is the median range of green within a square metre that is all one class.
	contrast := func(class uint8) int {
		var ranges []int
		for i := 0; i < len(s.Truth); i += 101 {
			x, y := i%s.Size, i/s.Size
			if !s.surrounded(x, y, 2, func(j int) bool { return s.Truth[j] == class }) {
				continue
			}
			rgb := s.Photo(image.Rect(x*PhotoScale, y*PhotoScale, (x+2)*PhotoScale, (y+2)*PhotoScale))
			darkest, brightest := uint8(255), uint8(0)
			for g := 1; g < len(rgb); g += 3 {
				darkest, brightest = min(darkest, rgb[g]), max(brightest, rgb[g])
			}
			ranges = append(ranges, int(brightest-darkest))
		}
		slices.Sort(ranges)
		return ranges[len(ranges)/2]
	}
	smooth := contrast(road)
	for _, class := range []uint8{crosswalk, railway, stadiumSeats} {
		if got := contrast(class); got < 2*smooth {
			t.Errorf("class %d has a contrast of %d, and a road of %d", class, got, smooth)
		}
	}
}

func TestShadowsFallAwayFromTheSun(t *testing.T) {
	c := &city{side: 100, sun: sun{toward: point{0, 1}, rise: 1}}
	ground := plot{centre: point{50, 50}, axis: point{1, 0}, halfU: 50, halfV: 50}
	c.lay(ground, road, plain(concrete))
	c.add(shape{plot: ground.inset(40).raised(12), layer: builtLayer, opacity: 1})
	c.arrange()
	v := view{city: c, lens: lens{step: 1, upTo: builtLayer}}
	v.look(image.Rect(50, 0, 51, 100))
	v.shine()
	for y, light := range v.light {
		if shaded := y >= 28 && y < 40; shaded != (light == 0) {
			t.Errorf("light %d m from the north is %v", y, light)
		}
	}
}
