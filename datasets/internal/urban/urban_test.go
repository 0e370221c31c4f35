package urban

import (
	"bytes"
	"image"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"
)

var usual = sync.OnceValue(func() *Scene { return Generate(1, 768) })

func isEmpty(v float32) bool { return math.IsNaN(float64(v)) }

func (s *Scene) spectrumAt(i int) []float32 {
	return s.Cube[bands*(i/s.Size/2*(s.Size/2)+i%s.Size/2):][:bands]
}

// median is of a measure over a class, leaving out empty cells.
func (s *Scene) median(class uint8, measure func(i int) float32) float32 {
	var values []float32
	for i, c := range s.Truth {
		if c == class && !isEmpty(measure(i)) {
			values = append(values, measure(i))
		}
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func TestEveryClassIsInBothHalvesAndInTraining(t *testing.T) {
	for _, test := range []struct {
		scene *Scene
		least int
	}{{usual(), 20}, {Generate(-7, 512), 20}, {Generate(3, 258), 14}} {
		s := test.scene
		found := map[string]map[uint8]bool{"north": {}, "south": {}, "training": {}}
		for i, class := range s.Truth {
			half := "north"
			if image.Pt(i%s.Size, i/s.Size).In(s.TrainingArea) {
				half = "south"
			}
			found[half][class], found["training"][s.Training[i]] = true, true
		}
		for where, classes := range found {
			if delete(classes, unlabelled); len(classes) < test.least {
				t.Errorf("size %d: %d classes in the %s, want %d", s.Size, len(classes), where, test.least)
			}
		}
		if highest := slices.Max(s.Truth); highest > stadiumSeats {
			t.Errorf("size %d: the truth holds code %d", s.Size, highest)
		}
		if area := s.TrainingArea; area.Min.Y%2 != 0 || area.Max != image.Pt(s.Size, s.Size) {
			t.Errorf("size %d: the training area is %v", s.Size, area)
		}
	}
}

func TestTrainingIsSparseAndTrue(t *testing.T) {
	s, labelled := usual(), 0
	for i, class := range s.Training {
		if class == unlabelled {
			continue
		}
		labelled++
		at := image.Pt(i%s.Size, i/s.Size)
		if !at.In(s.TrainingArea) || !s.surrounded(at.X, at.Y, 1, func(j int) bool { return s.Truth[j] == class }) {
			t.Fatalf("label %d at %v is wrong, on an edge or outside the training area", class, at)
		}
	}
	if share := float64(labelled) / float64(s.TrainingArea.Dx()*s.TrainingArea.Dy()); share < 0.25 || share > 0.42 {
		t.Errorf("%.2f of the training area is labelled, want about a third", share)
	}
}

func TestSeedAloneDecidesTheScene(t *testing.T) {
	a := Generate(5, 256)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	b := Generate(5, 256)
	floats := func(s *Scene) []float32 {
		return slices.Concat(s.Cube, s.Surface, s.Ground, s.Filled, s.Built, s.Intensity[0], s.Intensity[1], s.Intensity[2])
	}
	codes := func(s *Scene) []uint8 {
		return slices.Concat(s.Truth, s.Training, s.Photo(image.Rect(900, 900, 1200, 1200)))
	}
	sameBits := func(x, y float32) bool { return math.Float32bits(x) == math.Float32bits(y) }
	if !slices.EqualFunc(floats(a), floats(b), sameBits) || !bytes.Equal(codes(a), codes(b)) {
		t.Error("one seed gave two scenes")
	}
	if bytes.Equal(a.Truth, Generate(6, 256).Truth) {
		t.Error("two seeds gave one layout")
	}
}

func TestSpectraAreThoseOfTheMaterials(t *testing.T) {
	s := usual()
	if len(s.Cube) != bands*384*384 || slices.ContainsFunc(s.Cube, func(v float32) bool { return v < 1 || v > 65535 || v != float32(int(v)) }) {
		t.Fatal("the cube is not 384 by 384 by 48 whole numbers from 1 to 65535")
	}
	const green, red, nearInfrared = 12, 21, 30
	index := func(class uint8, a, b int) float32 {
		return s.median(class, func(i int) float32 { v := s.spectrumAt(i); return (v[a] - v[b]) / (v[a] + v[b]) })
	}
	// The contest's runners-up split the grasses at an NDVI of 0.535.
	for class, want := range map[uint8][2]float32{
		healthyGrass: {0.535, 0.85}, stressedGrass: {0.2, 0.535}, evergreenTree: {0.5, 0.85},
		artificialTurf: {-0.2, 0.15}, highway: {-0.2, 0.05}, water: {-0.8, -0.2},
	} {
		if ndvi := index(class, nearInfrared, red); ndvi < want[0] || ndvi > want[1] {
			t.Errorf("class %d has an NDVI of %.2f, want %v", class, ndvi, want)
		}
	}
	for _, class := range []uint8{healthyGrass, artificialTurf} {
		if peak := index(class, green, red); peak < 0.2 {
			t.Errorf("class %d has a green peak of only %.2f", class, peak)
		}
	}
}

func TestHeightsAreThoseOfTheThings(t *testing.T) {
	s := usual()
	for _, test := range []struct {
		class           uint8
		lowest, tallest float32
		built           bool
	}{
		{road, -0.1, 0.1, false}, {highway, -0.1, 0.1, false}, {car, 0.9, 1.9, false}, {train, 3, 6, false},
		{evergreenTree, 5, 16, false}, {residential, 3, 8, true}, {nonResidential, 4, 23, true}, {stadiumSeats, 3, 9, true},
	} {
		height := s.median(test.class, func(i int) float32 { return s.Surface[i] - s.Filled[i] })
		built := s.median(test.class, func(i int) float32 { return s.Built[i] - s.Filled[i] })
		if height < test.lowest || height > test.tallest || (built > 1) != test.built {
			t.Errorf("class %d stands %.1f m high, %.1f m of it built, want %+v", test.class, height, built, test)
		}
	}
}

func TestLidarHasTheFlawsOfTheRealRasters(t *testing.T) {
	s := usual()
	var voids, spikes int
	var gaps [classCount]int
	for i, class := range s.Truth {
		if isEmpty(s.Surface[i]) {
			voids++
		}
		if s.Surface[i]-s.Built[i] > 24 {
			spikes++
		}
		if isEmpty(s.Ground[i]) {
			gaps[class]++
		}
	}
	if voids == 0 || voids > len(s.Truth)/200 || spikes == 0 || spikes > 100 {
		t.Errorf("%d voids and %d spikes, want a few of each", voids, spikes)
	}
	if gaps[nonResidential] == 0 || gaps[water] == 0 || gaps[road] > 0 {
		t.Errorf("gaps in the ground by class: %v", gaps)
	}
	if slices.ContainsFunc(s.Filled, isEmpty) {
		t.Error("the filled ground has gaps")
	}
}

// The contest's winners took paving for a parking lot if 15% of it was cars.
func TestLotsAreFullOfCars(t *testing.T) {
	s := usual()
	var areas [classCount]float64
	for _, class := range s.Truth {
		areas[class]++
	}
	if share := areas[car] / (areas[car] + areas[pavedLot]); share < 0.15 || share > 0.35 {
		t.Errorf("cars cover %.2f of the lots", share)
	}
}

// accuracy is that of the nearest training pixel, over as many northern pixels of each class.
func (s *Scene) accuracy(features func(i int) []float32) float64 {
	sample := func(labels []uint8) (pixels []int, values [][]float32) {
		var byClass [classCount][]int
		for i, class := range labels {
			if !isEmpty(s.Surface[i]) {
				byClass[class] = append(byClass[class], i)
			}
		}
		for _, all := range byClass[healthyGrass:] {
			for k := range 60 {
				i := all[k*len(all)/60]
				pixels, values = append(pixels, i), append(values, features(i))
			}
		}
		return pixels, values
	}
	known, knownValues := sample(s.Training)
	asked, askedValues := sample(s.Truth[:s.TrainingArea.Min.Y*s.Size])
	right := 0
	for a, values := range askedValues {
		nearest, least := 0, float32(math.MaxFloat32)
		for k, other := range knownValues {
			var distance float32
			for f, v := range values {
				distance += (v - other[f]) * (v - other[f])
			}
			if distance < least {
				nearest, least = known[k], distance
			}
		}
		if s.Truth[nearest] == s.Truth[asked[a]] {
			right++
		}
	}
	return float64(right) / float64(len(asked))
}

func TestNoSingleSensorIsEnough(t *testing.T) {
	s := usual()
	log := func(v float32) float32 { return float32(math.Log(float64(v))) }
	cube := func(i int) (f []float32) {
		for b := 2; b < bands; b += 4 {
			f = append(f, log(s.spectrumAt(i)[b]))
		}
		return f
	}
	lidar := func(i int) []float32 {
		return []float32{2 * log(1+max(0, s.Surface[i]-s.Filled[i])), log(s.Intensity[0][i]), log(s.Intensity[1][i]), log(s.Intensity[2][i])}
	}
	alone := [2]float64{s.accuracy(cube), s.accuracy(lidar)}
	fused := s.accuracy(func(i int) []float32 { return append(cube(i), lidar(i)...) })
	t.Logf("cube %.2f, LiDAR %.2f, both %.2f", alone[0], alone[1], fused)
	if min(alone[0], alone[1]) < 0.3 || fused < max(alone[0], alone[1])+0.02 || fused > 0.85 {
		t.Error("want each sensor useful, both better, and pixels alone far from perfect")
	}
}
