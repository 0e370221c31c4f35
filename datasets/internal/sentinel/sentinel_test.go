package sentinel

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"testing"
)

var scored = []uint8{forest, shrubland, grassland, wetland, cropland, urban, barren, water}

// scenes are shared by the tests, and are not those that the labels were tuned on.
var scenes = sync.OnceValue(func() []Scene {
	return []Scene{Generate(1, 512), Generate(2, 512), Generate(3, 512)}
})

// Indexes of bands.
const (
	b1, b2, b4, b8, b8a, b10 = 0, 1, 3, 7, 8, 10
	vv, vh                   = 0, 1
)

func (s Scene) optical(i, band int) float64 { return float64(s.Optical[i*bands+band]) }
func (s Scene) radar(i, band int) float64   { return float64(s.Radar[i*polarisations+band]) }

func (s Scene) meanOver(class uint8, value func(i int) float64) float64 {
	var sum, count float64
	for i, c := range s.Truth {
		if c == class {
			sum += value(i)
			count++
		}
	}
	return sum / count
}

func TestSeedAloneDecidesTheScene(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := Generate(7, 128)
	runtime.GOMAXPROCS(3)
	if !reflect.DeepEqual(alone, Generate(7, 128)) {
		t.Error("the scene depends on the number of threads")
	}
	if slices.Equal(alone.Truth, Generate(8, 128).Truth) {
		t.Error("two seeds give the same truth")
	}
}

func TestLayersHoldValidValues(t *testing.T) {
	for _, s := range append([]Scene{Generate(-4, 128), Generate(0, 149)}, scenes()...) {
		n := s.Size * s.Size
		if len(s.Optical) != 13*n || len(s.Radar) != 2*n || len(s.Coarse) != n || len(s.Truth) != n {
			t.Fatalf("size %d: layers have %d, %d, %d and %d values", s.Size, len(s.Optical), len(s.Radar), len(s.Coarse), len(s.Truth))
		}
		for _, v := range s.Optical {
			if v < 1 || v > 10000 || v != float32(int(v)) {
				t.Fatalf("size %d: reflectance %v", s.Size, v)
			}
		}
		for _, v := range s.Radar {
			if math.IsNaN(float64(v)) || v < -50 || v > 30 {
				t.Fatalf("size %d: backscatter %v dB", s.Size, v)
			}
		}
		for i, code := range s.Coarse {
			if code < 1 || code > 17 || !slices.Contains(scored, s.Truth[i]) {
				t.Fatalf("size %d: coarse code %d over class %d", s.Size, code, s.Truth[i])
			}
		}
	}
}

func TestEveryScoredClassOccurs(t *testing.T) {
	for n, s := range scenes() {
		var shares [water + 1]float64
		for _, class := range s.Truth {
			shares[class] += 1 / float64(len(s.Truth))
		}
		for _, class := range scored {
			if shares[class] < 0.015 {
				t.Errorf("scene %d: class %d covers only %.3f", n, class, shares[class])
			}
		}
	}
}

func TestClassesLookAsPhysicsSays(t *testing.T) {
	for n, s := range scenes() {
		ndvi := func(i int) float64 {
			return (s.optical(i, b8) - s.optical(i, b4)) / (s.optical(i, b8) + s.optical(i, b4))
		}
		likePolarised := func(i int) float64 { return s.radar(i, vv) }
		for _, c := range []struct {
			name   string
			class  uint8
			value  func(int) float64
			lo, hi float64
		}{
			{"NDVI", forest, ndvi, 0.55, 0.85},
			{"NDVI", barren, ndvi, 0.05, 0.35},
			{"NDVI", water, ndvi, -0.6, -0.05},
			{"VV", water, likePolarised, -25, -17},
			{"VV", grassland, likePolarised, -16, -11},
			{"VV", wetland, likePolarised, -10, -6},
			{"VV", urban, likePolarised, -8, 0},
			{"VH", forest, func(i int) float64 { return s.radar(i, vh) }, -17, -12},
			{"B10", barren, func(i int) float64 { return s.optical(i, b10) }, 5, 40},
		} {
			if got := s.meanOver(c.class, c.value); got < c.lo || got > c.hi {
				t.Errorf("scene %d: class %d has %s %.2f, want %v to %v", n, c.class, c.name, got, c.lo, c.hi)
			}
		}
	}
}

func TestCoarserBandsAreBlurrier(t *testing.T) {
	s := scenes()[0]
	// The step to a neighbour, relative to the step to a far pixel.
	sharpness := func(band int) float64 {
		var near, far float64
		for i := range len(s.Truth) - 40 {
			near += math.Abs(s.optical(i+1, band) - s.optical(i, band))
			far += math.Abs(s.optical(i+40, band) - s.optical(i, band))
		}
		return near / far
	}
	for _, pair := range [][2]int{{b8, b8a}, {b2, b1}} {
		if fine, coarse := sharpness(pair[0]), sharpness(pair[1]); coarse > 0.8*fine {
			t.Errorf("bands %v have sharpness %.3f and %.3f", pair, fine, coarse)
		}
	}
}

func TestSpeckleHasItsLooksAndGrain(t *testing.T) {
	gains := speckle(5, 256)
	var mean, variance, covariance float64
	n := float64(len(gains.values) - 1)
	for i := range len(gains.values) - 1 {
		mean += gains.at(i) / n
		variance += (gains.at(i) - 1) * (gains.at(i) - 1) / n
		covariance += (gains.at(i) - 1) * (gains.at(i+1) - 1) / n
	}
	if math.Abs(mean-1) > 0.02 || math.Abs(1/variance-looks) > 0.6 || math.Abs(covariance/variance-0.75) > 0.05 {
		t.Errorf("mean %.3f, %.1f looks, correlation %.2f between neighbours", mean, 1/variance, covariance/variance)
	}
}

func TestPixelsAloneClassifyWellButNotPerfectly(t *testing.T) {
	s := scenes()[0]
	features := func(i int) (f [bands + polarisations]float64) {
		for b := range bands {
			f[b] = math.Log(s.optical(i, b))
		}
		f[bands], f[bands+1] = s.radar(i, vv)/25, s.radar(i, vh)/25
		return f
	}
	var examples [][bands + polarisations]float64
	const exampleStride, testStride = 89, 53
	for i := 0; i < len(s.Truth); i += exampleStride {
		examples = append(examples, features(i))
	}
	var hits, tries [water + 1]float64
	for i := 1; i < len(s.Truth); i += testStride {
		f, nearest, least := features(i), 0, math.Inf(1)
		for k := range examples {
			var distance float64
			for b, v := range &examples[k] {
				distance += (v - f[b]) * (v - f[b])
			}
			if distance < least {
				nearest, least = k, distance
			}
		}
		tries[s.Truth[i]]++
		if s.Truth[nearest*exampleStride] == s.Truth[i] {
			hits[s.Truth[i]]++
		}
	}
	if got := averageAccuracy(hits, tries); got < 0.65 || got > 0.92 {
		t.Errorf("the nearest neighbour's average accuracy is %.3f", got)
	}
}

func averageAccuracy(hits, tries [water + 1]float64) (mean float64) {
	for _, class := range scored {
		mean += hits[class] / tries[class] / float64(len(scored))
	}
	return mean
}
