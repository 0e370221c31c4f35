package features_test

import (
	"image"
	"math"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb/features"
)

func TestMain(m *testing.M) { Main(m) }

var nan = float32(math.NaN())

func TestIndicesByHand(t *testing.T) {
	aerial := sketch.Image(make([]string, 4), 20, 40, 30, 60, 0, 9, 0, 0, nan, 1, 1, 1)
	sketch.WantValues(t, Must(features.NDVI(aerial)), 0.5, 0, nan)
	sketch.WantValues(t, Must(features.NDWI(aerial)), -0.2, 1, nan)
	sketch.WantValues(t, Must(features.Intensity(aerial)), 30, 3, nan)
	WantError(t, ErrorOf(features.MNDWI(aerial)), `no band "swir1"`, "MNDWI")

	// Green is Landsat's third band and SWIR1 its sixth; in Sentinel-2 they are B3 and B11.
	sketch.WantValues(t, Must(features.MNDWI(sketch.Image(make([]string, 9), 1, 1, 300, 1, 1, 100, 1, 1, 1))), 0.5)
	sketch.WantValues(t, Must(features.MNDWI(sketch.Image(make([]string, 13), 1, 1, 100, 1, 1, 1, 1, 1, 1, 1, 1, 300, 1))), -0.5)
}

func TestChangeVectorsByHand(t *testing.T) {
	before := sketch.Image([]string{"a", "b"}, 0, 0, 1, 1, 5, 5, nan, 0)
	after := sketch.Image([]string{"a", "b"}, 3, 4, 1, 2, 5, 14, 1, 1)
	distance := Must(features.Distance(before, after))
	sketch.WantValues(t, distance, 5, 1, 9, nan)
	rescaled := Must(features.Rescale(t.Context(), distance, "distance", 100))
	// A window is scaled by the whole image, even if it is read first.
	sketch.WantValues(t, Must(rescaled.Crop(image.Rect(0, 0, 1, 1))), 0.5)
	sketch.WantValues(t, rescaled, 0.5, 0, 1, nan)
	sketch.WantValues(t, Must(features.Rescale(t.Context(), distance, "1", 50)), 1, 0, 2, nan)
	sketch.WantValues(t, Must(features.Relative(t.Context(), distance, "1")), 1, 0.2, 1.8, nan)
	sketch.WantValues(t, Must(features.Rescale(t.Context(), sketch.Image([]string{"a"}, 7, 7), "a", 100)), 0, 0)
	WantError(t, ErrorOf(features.Distance(before, distance)), "has 1 bands")
}
