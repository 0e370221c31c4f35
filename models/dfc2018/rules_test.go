package dfc2018_test

import (
	"image"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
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
	t.Parallel()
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
