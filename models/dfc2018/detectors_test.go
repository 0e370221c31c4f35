package dfc2018_test

import (
	"math/rand/v2"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/dfc2018"
)

// detect fits a detector on the western half of a drawing, and applies it to a map that is all one class.
func detect(t *testing.T, name string, scene lcnb.Scene, truth []shape, mapped float32) *lcnb.Labels {
	method := dfc2018.Second{Detector: models.Sizes{Steps: 60, Batch: 8, Chip: 12, Width: 4, Depth: 2, LearningRate: 0.03, Balance: 0.7}, Shallow: models.Sizes{Steps: 80, Width: 8, LearningRate: 0.03}}
	scene.Labels = mapOf(1, append(truth, box(side/2, 0, side, side, lcnb.NoData))...)
	rule := Must(method.FitRule(t.Context(), name, scene))
	return Must(dfc2018.Apply(t.Context(), mapOf(1, ground(mapped)), Must(dfc2018.PrepareSmoothly(t.Context(), scene)), rule))
}

func TestBareEarthIsFoundInShadeToo(t *testing.T) {
	cube := imageOf(1, make([]string, 5), ground(2, 4, 2, 9, 9), box(10, 10, 40, 40, 3, 4, 5, 6, 7), box(80, 10, 110, 40, 0.3, 0.4, 0.5, 0.6, 0.7), box(90, 90, 91, 91, 3, 4, 5, 6, 7))
	found := detect(t, "bare_earth", lcnb.Scene{Image: cube}, []shape{ground(grass), box(10, 10, 40, 40, bare)}, road)
	wantAt(t, found, [3]float64{95, 25, bare}, [3]float64{95, 60, road}, [3]float64{90, 90, road})
}

func TestGrassIsCutWhereTheLabelsSay(t *testing.T) {
	im := imageOf(1, []string{"red", "nir"}, ground(4, 6), box(0, 0, side, 40, 3, 7))
	found := detect(t, "grass", lcnb.Scene{Image: im}, []shape{ground(dryGrass), box(0, 0, side, 40, grass)}, grass)
	wantAt(t, found, [3]float64{100, 20, grass}, [3]float64{100, 90, dryGrass})
}

func TestBuildingsAreFoundByHeightAndSorted(t *testing.T) {
	t.Parallel()
	height := imageOf(1, []string{"height"}, ground(0), box(10, 10, 22, 20, 4), box(10, 60, 50, 110, 15), box(80, 10, 92, 20, 4), box(75, 60, 115, 110, 15))
	found := detect(t, "buildings", lcnb.Scene{Image: height}, []shape{ground(grass), box(10, 10, 22, 20, house), box(10, 60, 50, 110, hall)}, grass)
	wantAt(t, found, [3]float64{86, 15, house}, [3]float64{95, 85, hall}, [3]float64{100, 40, grass})
}

func TestStandsAreFound(t *testing.T) {
	t.Parallel()
	im := imageOf(1, []string{"height", "intensity"}, ground(0, 1), box(10, 10, 50, 60, 6, 9), box(10, 70, 50, 120, 6, 1), box(80, 10, 120, 60, 6, 9), box(80, 70, 120, 120, 6, 1))
	found := detect(t, "stands", lcnb.Scene{Image: im}, []shape{ground(grass), box(10, 10, 50, 60, seats), box(10, 70, 50, 120, hall)}, road)
	wantAt(t, found, [3]float64{100, 30, seats}, [3]float64{100, 100, road})
}

// photographed has a fine photograph of grainy asphalt, and a blank image on the map's grid.
func photographed(shapes ...shape) lcnb.Scene {
	grid, pix := paint(0.25, append([]shape{ground(60, 60, 60)}, shapes...))
	random := rand.New(rand.NewPCG(1, 1))
	for i := range pix {
		pix[i] += 10 * random.Float32()
	}
	return lcnb.Scene{Image: imageOf(1, []string{"height"}, ground(0)), Layers: map[string]*lcnb.Image{"rgb": Must(lcnb.NewImage(grid, []string{"red", "green", "blue"}, pix))}}
}

func TestACrosswalkIsFoundTurnedAndFaded(t *testing.T) {
	t.Parallel()
	var stripes []shape
	for at := 0.0; at < 20; at += 2 {
		stripes = append(stripes, box(10+at, 20, 11+at, 26, 220, 220, 220), box(90, 60+at, 96, 61+at, 130, 130, 130))
	}
	found := detect(t, "crosswalks", photographed(stripes...), []shape{ground(road), box(10, 20, 29, 26, crosswalk)}, road)
	wantAt(t, found, [3]float64{93, 70, crosswalk}, [3]float64{110, 70, road})
}

func TestCarsAreFoundButNotOnHighways(t *testing.T) {
	t.Parallel()
	scene := photographed(box(10, 10, 40, 30, 200, 30, 30), box(90, 50, 95, 54, 200, 30, 30))
	truth := []shape{ground(road), box(10, 10, 40, 30, car)}
	wantAt(t, detect(t, "cars", scene, truth, road), [3]float64{92, 52, car}, [3]float64{110, 70, road})
	wantAt(t, detect(t, "cars", scene, truth, highway), [3]float64{92, 52, highway})
}
