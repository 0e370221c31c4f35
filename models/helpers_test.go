package models_test

import (
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
)

func TestMain(m *testing.M) { Main(m) }

// withEmptyCache returns a context with a cache of its own.
func withEmptyCache(t *testing.T) context.Context { return cache.WithDir(t.Context(), t.TempDir()) }

// halves is a scene whose left half is dark forest and whose right half is bright pasture. Its
// top left corner has no image. Brightness is added to every band.
func halves(width, height int, brightness float32) lcnb.Scene {
	grid := lcnb.Grid{Width: width, Height: height, Transform: UTM, CRS: "EPSG:26917"}
	random := rand.New(rand.NewPCG(5, 5))
	var pix []float32
	var coarse, fine []uint8
	for i := range width * height {
		x, y := i%width, i/width
		side := 2 * x / width
		coarse, fine = append(coarse, []uint8{41, 81}[side]), append(fine, uint8(1+side))
		for band := range 3 {
			pix = append(pix, float32(40+60*side+5*band+random.IntN(20))+brightness)
		}
		if x < 3 && y < 3 {
			pix[3*i] = float32(math.NaN())
		}
	}
	return lcnb.Scene{
		Tile: "here", Date: "then",
		Image:  Must(lcnb.NewImage(grid, []string{"red", "green", "blue"}, pix)),
		Labels: Must(lcnb.NewLabels(grid, lcnb.NLCD, coarse)),
		Truth:  Must(lcnb.NewTruth(grid, lcnb.MSD, fine)),
	}
}

const smallSettings = `{"steps": 40, "batch": 4, "chip": 16, "width": 8, "depth": 2, "learning_rate": 0.02}`

// shrunk applies whichever of the settings a method has.
func shrunk(method models.Method, settings string) models.Method {
	copied := reflect.New(reflect.TypeOf(method))
	copied.Elem().Set(reflect.ValueOf(method))
	Check(json.Unmarshal([]byte(settings), copied.Interface()))
	return copied.Elem().Interface().(models.Method)
}

var smallFCN = shrunk(models.FCN{}, smallSettings).(models.FCN)

// A watcher records what a context reports.
type watcher struct {
	firstStep, steps int // Of the last fit seen.
	mapped           bool
	notes            string
	onProgress       func(lcnb.Progress)
}

func watch(ctx context.Context) (context.Context, *watcher) {
	w := &watcher{firstStep: -1}
	return lcnb.WithReporter(ctx, w), w
}

func (w *watcher) Note(message string) { w.notes += message + "\n" }

func (w *watcher) Progress(p lcnb.Progress) {
	if p.Preview == nil {
		w.mapped = w.mapped || strings.HasPrefix(p.Task, "Mapping")
	} else if w.steps = p.Done; w.firstStep < 0 {
		w.firstStep = p.Done
	}
	if w.onProgress != nil {
		w.onProgress(p)
	}
}

func codesOf(m lcnb.Map) []uint8 { return Must(m.Read(m.Grid().Bounds())).Pix }

func bytesOf(t *testing.T, model *models.Model) string {
	path := filepath.Join(t.TempDir(), "model.lcnb")
	Check(model.Save(path))
	return string(Must(os.ReadFile(path)))
}
