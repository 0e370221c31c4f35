package imagenet

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"testing"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"
	"github.com/gomlx/gomlx/ml/model"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/nets"
)

func TestMain(m *testing.M) { Main(m) }

// tiny has the names of timm's ResNet-18, but two filters and random values.
const tiny = "testdata/resnet18-width2.safetensors"

var photograph = sketch.Image([]string{"red", "green", "blue"}, 0, 0, 0)

// featuresOf runs a ResNet on a pattern of 64 x 64 pixels, and returns the output of its last stage.
func featuresOf(t *testing.T, source string, layers, width int, like *lcnb.Image, value func(pixel, band int) float64) ([]float32, error) {
	bands, store := len(like.Bands()), model.NewStore()
	pix := make([]float32, 64*64*bands)
	for i := range pix {
		pix[i] = float32(value(i/bands, i%bands))
	}
	exec := Must(model.NewExec(Must(engine.Open()), store, func(root *model.Scope, images *graph.Node) *graph.Node {
		return nets.ResNet(root.In(engine.NetScope), images, layers, width, 32)[4]
	}))
	input := tensors.FromFlatDataAndDimensions(pix, 1, 64, 64, bands)
	Must(exec.Compile(input.Shape()))
	weights, err := Load(t.Context(), source, store, like)
	if err != nil {
		return nil, err
	}
	Check(weights.Import(store, engine.InNet))
	return tensors.CopyFlatData[float32](Must(exec.Call1(input)))
}

func waves(pixel, band int) float64 { return math.Sin(float64(pixel*pixel%251+50*band) / 9) }

func furthest(got, want []float32) (distance float64) {
	for i := range max(len(got), len(want)) {
		distance = max(distance, math.Abs(float64(got[i]-want[i])))
	}
	return distance
}

// The file holds PyTorch's last features of waves, channels last, for tiny and for the weights on the hub.
func TestFeaturesAgreeWithPyTorch(t *testing.T) {
	var oracle map[string][]float32
	Check(json.Unmarshal(Must(os.ReadFile("testdata/pytorch.json")), &oracle))
	for source, width := range map[string]int{tiny: 2, "timm/resnet18.a1_in1k": 64, "timm/resnet50.a1_in1k": 64} {
		t.Run(source, func(t *testing.T) {
			if source != tiny && os.Getenv("LCNB_ONLINE") == "" {
				t.Skip("LCNB_ONLINE is not set")
			}
			got, want := Must(featuresOf(t, source, Layers(source), width, photograph, waves)), oracle[source]
			distance := furthest(got[:len(want)], want)
			if t.Logf("they differ by up to %.1e, in values up to %.1f", distance, slices.Max(want)); !(distance < 1e-3) || slices.Max(want) < 0.1 {
				t.Fail()
			}
		})
	}
}

func TestWidenedFiltersFollowTheBands(t *testing.T) {
	turned := Must(featuresOf(t, tiny, 18, 2, sketch.Image([]string{"B2", "B3", "B4"}, 0, 0, 0), func(pixel, band int) float64 { return waves(pixel, 2-band) }))
	if distance := furthest(turned, Must(featuresOf(t, tiny, 18, 2, photograph, waves))); distance > 1e-3 {
		t.Errorf("blue, green and red differ from red, green and blue by %v", distance)
	}
	grey := func(pixel, _ int) float64 { return waves(pixel, 0) }
	many := Must(featuresOf(t, tiny, 18, 2, sketch.Image(make([]string, 15), make([]float32, 15)...), grey))
	if distance := furthest(many, Must(featuresOf(t, tiny, 18, 2, photograph, grey))); distance > 1e-3 {
		t.Errorf("grey in fifteen bands differs from grey in three by %v", distance)
	}
}

func TestWrongWeightsNameTheCause(t *testing.T) {
	whole := string(Must(os.ReadFile(tiny)))
	for _, c := range []struct {
		source        string
		layers, width int
		cause         string
	}{
		{tiny, 10, 2, "deeper ResNet"}, {tiny, 34, 2, "has no tensor layer"}, {tiny, 10, 3, "is shaped"},
		{WriteFile(t.TempDir(), "cut.safetensors", whole[:len(whole)-9]), 10, 2, "not a whole safetensors file"},
		{WriteFile(t.TempDir(), "empty.safetensors", ""), 10, 2, "not a whole safetensors file"},
	} {
		WantError(t, ErrorOf(featuresOf(t, c.source, c.layers, c.width, photograph, waves)), c.source, c.cause)
	}
}

func TestAHubIsAskedOnce(t *testing.T) {
	var asked []string
	hub := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if asked = append(asked, r.URL.Path); r.URL.Path == "/lab/tiny/resolve/main/model.safetensors" {
			http.ServeFile(w, r, tiny)
		} else {
			fmt.Fprint(w, "<html>Please sign in</html>")
		}
	}))
	defer hub.Close()
	EmptyHub(t, hub.URL)
	if first := Must(fetch(t.Context(), "lab/tiny")); first != Must(fetch(t.Context(), "lab/tiny")) || len(asked) != 1 {
		t.Errorf("asked for %q", asked)
	}
	WantError(t, ErrorOf(fetch(t.Context(), "lab/gated")), "lab/gated", "not a whole safetensors file", "HF_ENDPOINT")
}
