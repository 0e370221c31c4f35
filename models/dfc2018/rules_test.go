package dfc2018_test

import (
	"context"
	"image"
	"math"
	"math/rand/v2"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/dfc2018"
)

func TestMain(m *testing.M) { Main(m) }

const (
	grass, dryGrass, turf, bare, house, hall, road, crosswalk, highway, lot, car, train, seats = 1, 2, 3, 6, 8, 9, 10, 12, 14, 16, 18, 19, 20

	side = 128 // Metres.
)

// A shape is a rectangle in metres with its class or values. Later ones cover earlier ones.
type shape struct {
	x0, y0, x1, y1 float64
	values         []float32
}

func box(x0, y0, x1, y1 float64, values ...float32) shape { return shape{x0, y0, x1, y1, values} }

func ground(values ...float32) shape { return box(0, 0, side, side, values...) }

func paint(pixel float64, shapes []shape) (grid lcnb.Grid, pix []float32) {
	grid = sketch.Grid(int(side/pixel), int(side/pixel))
	grid.Transform[1], grid.Transform[5] = pixel, -pixel
	block := lcnb.NewBlock[float32](grid.Bounds(), len(shapes[0].values), 0)
	for _, s := range shapes {
		part := lcnb.NewBlock[float32](image.Rect(int(s.x0/pixel), int(s.y0/pixel), int(s.x1/pixel), int(s.y1/pixel)), block.Depth, 0)
		for i := range part.Pix {
			part.Pix[i] = s.values[i%block.Depth]
		}
		block.Paste(part)
	}
	return grid, block.Pix
}

func mapOf(pixel float64, shapes ...shape) *lcnb.Labels {
	grid, pix := paint(pixel, shapes)
	codes := make([]uint8, len(pix))
	for i, v := range pix {
		codes[i] = uint8(v)
	}
	return Must(lcnb.NewLabels(grid, lcnb.DFC2018, codes))
}

func imageOf(pixel float64, bands []string, shapes ...shape) *lcnb.Image {
	grid, pix := paint(pixel, shapes)
	return Must(lcnb.NewImage(grid, bands, pix))
}

// wantAt takes triples of x and y in metres, and a code.
func wantAt(t *testing.T, labels *lcnb.Labels, places ...[3]float64) {
	t.Helper()
	codes, pixel := Must(labels.Read(labels.Grid().Bounds())), labels.Grid().Transform[1]
	for _, p := range places {
		if got := codes.At(int(p[0]/pixel), int(p[1]/pixel))[0]; got != uint8(p[2]) {
			t.Errorf("at %v m a pixel, %v, %v is %d, want %v", pixel, p[0], p[1], got, p[2])
		}
	}
}

func TestEachRuleOnADrawnCaseAtTwoResolutions(t *testing.T) {
	first := dfc2018.First{}.WithDefaults().(dfc2018.First)
	second := dfc2018.Second{}.WithDefaults().(dfc2018.Second)
	for name, c := range map[string]struct {
		rule             dfc2018.Rule
		classes, sensors []shape // The sensors are red, near-infrared and height.
		want             [][3]float64
	}{
		"a wide road is a highway, and a street is not": {
			first.Highways, []shape{box(20, 0, 54, side, road), box(0, 90, side, 100, road)}, nil, [][3]float64{{30, 10, highway}, {52, 120, highway}, {100, 95, road}, {5, 5, grass}},
		},
		"a known highway takes the roads in its line": {
			second.Highways, []shape{box(20, 0, 54, side, highway), box(20, 100, 54, side, road), box(80, 0, 120, side, road)}, nil, [][3]float64{{30, 120, highway}, {100, 50, road}},
		},
		"paving with cars is a parking lot": {
			first.Parking, []shape{box(4, 4, 44, 44, road), box(10, 10, 38, 20, car), box(70, 4, 110, 44, road), box(0, 90, side, 98, road), box(0, 92, side, 94, car)}, nil,
			[][3]float64{{20, 30, lot}, {20, 15, car}, {90, 30, road}, {50, 96, road}},
		},
		"a green road is turf": {
			first.Turf, []shape{box(0, 0, 60, 60, road)}, []shape{box(10, 10, 40, 40, 1, 9, 0), box(50, 50, 51, 51, 1, 9, 0), box(80, 80, 99, 99, 1, 9, 0)},
			[][3]float64{{20, 20, turf}, {50, 50, road}, {90, 90, grass}},
		},
		"a road within bare earth is bare earth": {
			first.BareSoil, []shape{box(0, 0, 40, 40, bare), box(10, 10, 25, 25, road), box(0, 90, side, 100, road), box(0, 100, 10, 110, bare)}, nil, [][3]float64{{15, 15, bare}, {50, 95, road}},
		},
		"what is long, narrow and four metres high is a train": {
			first.Trains, nil, []shape{box(10, 10, 90, 13, 5, 5, 4), box(10, 40, 30, 55, 5, 5, 4), box(10, 80, 90, 83, 5, 5, 8)}, [][3]float64{{50, 11, train}, {20, 45, grass}, {50, 81, grass}},
		},
		"a raised road is seats": {
			first.Seats, []shape{box(0, 0, 60, 60, road)}, []shape{box(10, 10, 20, 99, 5, 5, 5), box(30, 10, 40, 40, 5, 5, 12)}, [][3]float64{{15, 15, seats}, {15, 90, grass}, {35, 15, road}, {50, 15, road}},
		},
		"a speck is outvoted": {first.Majority, []shape{box(10, 10, 11, 11, road), box(30, 30, 40, 40, road)}, nil, [][3]float64{{10, 10, grass}, {35, 35, road}}},
		"morphology spares cars": {
			second.Morphology, []shape{box(10, 10, 11, 60, road), box(20, 10, 21, 60, car)}, nil, [][3]float64{{10, 30, grass}, {20, 30, car}},
		},
		"NDVI sorts grass": {
			dfc2018.Grass{NDVI: 0.535}, []shape{box(0, 0, 20, 20, dryGrass), box(0, 30, 20, 50, road)}, []shape{box(0, 0, 10, 60, 1, 9, 0)}, [][3]float64{{5, 5, grass}, {60, 60, dryGrass}, {5, 40, road}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			for _, pixel := range []float64{0.5, 1} {
				scene := lcnb.Scene{Image: imageOf(pixel, []string{"red", "nir", "height"}, append([]shape{ground(5, 5, 0)}, c.sensors...)...)}
				labels := mapOf(pixel, append([]shape{ground(grass)}, c.classes...)...)
				wantAt(t, Must(dfc2018.Apply(t.Context(), labels, Must(dfc2018.Prepare(t.Context(), scene)), c.rule)), c.want...)
			}
		})
	}
}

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
	height := imageOf(1, []string{"height"}, ground(0), box(10, 10, 22, 20, 4), box(10, 60, 50, 110, 15), box(80, 10, 92, 20, 4), box(75, 60, 115, 110, 15))
	found := detect(t, "buildings", lcnb.Scene{Image: height}, []shape{ground(grass), box(10, 10, 22, 20, house), box(10, 60, 50, 110, hall)}, grass)
	wantAt(t, found, [3]float64{86, 15, house}, [3]float64{95, 85, hall}, [3]float64{100, 40, grass})
}

func TestStandsAreFound(t *testing.T) {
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
	var stripes []shape
	for at := 0.0; at < 20; at += 2 {
		stripes = append(stripes, box(10+at, 20, 11+at, 26, 220, 220, 220), box(90, 60+at, 96, 61+at, 130, 130, 130))
	}
	found := detect(t, "crosswalks", photographed(stripes...), []shape{ground(road), box(10, 20, 29, 26, crosswalk)}, road)
	wantAt(t, found, [3]float64{93, 70, crosswalk}, [3]float64{110, 70, road})
}

func TestCarsAreFoundButNotOnHighways(t *testing.T) {
	scene := photographed(box(10, 10, 40, 30, 200, 30, 30), box(90, 50, 95, 54, 200, 30, 30))
	truth := []shape{ground(road), box(10, 10, 40, 30, car)}
	wantAt(t, detect(t, "cars", scene, truth, road), [3]float64{92, 52, car}, [3]float64{110, 70, road})
	wantAt(t, detect(t, "cars", scene, truth, highway), [3]float64{92, 52, highway})
}

func TestPrepareMendsLidar(t *testing.T) {
	nan := float32(math.NaN())
	layer := func(name string, shapes ...shape) *lcnb.Image { return imageOf(1, []string{name}, shapes...) }
	layers := map[string]*lcnb.Image{
		"dsm": layer("dsm", ground(14), box(0, 0, 1, 1, nan), box(1, 0, 2, 1, 1e12)), "dem": layer("dem", ground(10), box(3, 0, 4, 1, nan)),
		"intensity": layer("intensity", ground(50), box(9, 9, 20, 20, 7), box(0, 0, 1, 1, nan), box(2, 0, 3, 1, 60000)),
	}
	s := Must(dfc2018.Prepare(t.Context(), lcnb.Scene{Image: Must(lcnb.Stack(layers["dsm"], layers["dem"], layers["intensity"])), Layers: layers}))
	sketch.WantValues(t, Must(s.Height.Crop(image.Rect(0, 0, 4, 1))), 0, 0, 4, nan)
	sketch.WantValues(t, Must(s.Intensity.Crop(image.Rect(0, 0, 4, 1))), 7, 50, 7, 50)

	// With no terrain model, a building still stands on its ground.
	s = Must(dfc2018.Prepare(t.Context(), lcnb.Scene{Image: layer("elevation", ground(300), box(20, 0, 60, 40, 309))}))
	sketch.WantValues(t, Must(s.Height.Crop(image.Rect(19, 5, 21, 6))), 0, 9)
}

type listener struct{ notes string }

func (l *listener) Note(message string)    { l.notes += message + "\n" }
func (l *listener) Progress(lcnb.Progress) {}

func TestRulesCanBeReorderedDroppedAndAdded(t *testing.T) {
	scene := lcnb.Scene{Image: imageOf(2, []string{"red", "green", "blue"}, ground(1, 5, 1), box(0, 0, 60, side, 4, 4, 4)), Labels: mapOf(2, ground(grass), box(0, 0, 60, side, road))}
	flood := dfc2018.RuleFunc(func(context.Context, *lcnb.Labels, dfc2018.Sensors) (*lcnb.Labels, error) {
		return mapOf(2, ground(grass), box(0, 0, 12, side, road)), nil
	})
	method, heard := dfc2018.First{Sizes: models.Sizes{Steps: 30, Batch: 4, Width: 4, Depth: 1, LearningRate: 0.05}, Own: map[string]dfc2018.Rule{"mine": flood}}, new(listener)
	ctx := lcnb.WithReporter(t.Context(), heard)
	for rules, want := range map[string][2]float64{"none": {road, road}, "": {highway, highway}, "highways,mine": {road, grass}, "mine, highways": {road, grass}} {
		method.Rules = rules
		wantAt(t, Must(Must(models.Fit(ctx, method, scene)).Predict(ctx, scene)), [3]float64{6, 50, want[0]}, [3]float64{40, 50, want[1]})
	}
	WantText(t, heard.notes, "no hyperspectral cube and no LiDAR intensity and no height", "the rule on trains is left out")
	method.Rules = "trams"
	WantError(t, ErrorOf(models.Fit(ctx, method, scene)), `no rule "trams"`, "trains")
}
