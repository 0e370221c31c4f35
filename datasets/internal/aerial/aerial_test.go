package aerial

import (
	"reflect"
	"sync"
	"testing"
)

var sample = sync.OnceValue(func() Scene { return Generate(1, 512) })

// share returns how many of the sample's pixels that pass among also pass test.
func share(among, test func(i int) bool) float64 {
	var passed, all float64
	for i := range sample().Size * sample().Size {
		if among(i) {
			if all++; test(i) {
				passed++
			}
		}
	}
	return passed / all
}

func anywhere(int) bool { return true }

func wantBetween(t *testing.T, what string, got, lo, hi float64) {
	t.Helper()
	if !(lo <= got && got <= hi) {
		t.Errorf("%s is %.3f, want %v to %v", what, got, lo, hi)
	}
}

func TestTheSeedDecidesTheSceneAtAnySize(t *testing.T) {
	for _, size := range []int{1, 29, 61} {
		scene := Generate(3, size)
		if !reflect.DeepEqual(scene, Generate(3, size)) || reflect.DeepEqual(scene.Landsat, Generate(4, size).Landsat) {
			t.Errorf("size %d: the scene does not follow the seed", size)
		}
		cells, origin := scene.LandsatCells, scene.LandsatOrigin
		if len(scene.Landsat[4]) != cells*cells*landsatBands || cells*cellSide < size+max(origin.X, origin.Y) {
			t.Errorf("size %d: %d values in %d cells from %v do not cover the image", size, len(scene.Landsat[4]), cells, origin)
		}
	}
}

func TestProductsAreImperfectAndBetterWhereTheyAgree(t *testing.T) {
	for _, date := range sample().Dates {
		p := date.Products
		for _, codes := range p {
			wantBetween(t, "a product's accuracy", share(anywhere, func(i int) bool { return codes[i] == date.Truth[i] }), 0.55, 0.8)
		}
		agree := func(i int) bool { return p[0][i] == p[1][i] && p[1][i] == p[2][i] }
		wantBetween(t, "the agreement", share(anywhere, agree), 0.35, 0.7)
		wantBetween(t, "the accuracy where all agree", share(agree, func(i int) bool { return p[0][i] == date.Truth[i] }), 0.82, 0.97)
		for class, mask := range map[uint8][]uint8{tree: date.Forest, water: date.Water} {
			seen, present := func(i int) bool { return mask[i] == 1 }, func(i int) bool { return date.Truth[i] == class }
			wantBetween(t, "a mask's precision", share(seen, present), 0.6, 0.95)
			wantBetween(t, "a mask's recall", share(present, seen), 0.55, 0.95)
		}
	}
}

func TestProductsMissSomeChange(t *testing.T) {
	before, after := sample().Dates[0], sample().Dates[1]
	changed := func(i int) bool { return before.Truth[i] != after.Truth[i] }
	for k := range after.Products {
		wantBetween(t, "the change missed", share(changed, func(i int) bool { return before.Products[k][i] == after.Products[k][i] }), 0.2, 0.95)
	}
}

func landsatAt(year, pixel int) []float32 {
	s := sample()
	x, y := (pixel%s.Size+s.LandsatOrigin.X)/cellSide, (pixel/s.Size+s.LandsatOrigin.Y)/cellSide
	return s.Landsat[year][(y*s.LandsatCells+x)*landsatBands:][:landsatBands]
}

// looksWet reports a positive MNDWI.
func looksWet(year int) func(int) bool {
	return func(i int) bool { return landsatAt(year, i)[green] > landsatAt(year, i)[shortwave1] }
}

func TestShortwaveTellsWaterFromLand(t *testing.T) {
	for date, year := range []int{0, landsatYears - 1} {
		is := func(class uint8) func(int) bool {
			return func(i int) bool { return sample().Dates[date].Truth[i] == class }
		}
		wantBetween(t, "the water that looks wet", share(is(water), looksWet(year)), 0.3, 0.9)
		wantBetween(t, "the paving that looks wet", share(is(impervious), looksWet(year)), 0, 0.01)
		wantBetween(t, "the canopy that looks wet", share(is(tree), looksWet(year)), 0, 0.01)
	}
}

func TestLandsatGoesFromTheFirstDateToTheSecond(t *testing.T) {
	dates := sample().Dates
	flooded := func(i int) bool { return dates[0].Truth[i] != water && dates[1].Truth[i] == water }
	wantBetween(t, "the future pond that looks wet", share(flooded, looksWet(0)), 0, 0)
	wantBetween(t, "the new pond that looks wet", share(flooded, looksWet(landsatYears-1)), 0.2, 1)
}

func TestLandsatHasTheUnitsOfSurfaceReflectanceFiles(t *testing.T) {
	for _, values := range sample().Landsat {
		for i, v := range values {
			lo, hi := 1.0, 6000.0
			if i%landsatBands >= thermal1 {
				lo, hi = 2850, 3100
			}
			wantBetween(t, "a value", float64(v), lo, hi)
		}
	}
}
