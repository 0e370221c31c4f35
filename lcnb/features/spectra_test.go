package features_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb/features"
)

// The file holds results for ripples: scikit-learn's PCA and SciPy's cosine distance, with its values taken five at a time as
// pixels; scikit-image's match_template; and SciPy's filters. All but the first two are of rows 10 and 11, away from the edges.
func TestAgainstIndependentImplementations(t *testing.T) {
	var want map[string][]float64
	Check(json.Unmarshal(Must(os.ReadFile("testdata/python.json")), &want))
	im := drawn(40, 30, ripples)
	pixels := whole(im).Pix
	spectra := sketch.Image(make([]string, 5), pixels...)
	inner := func(values []float32) []float32 { return slices.Concat(values[408:432], values[448:472]) }
	first, second := []float64{1, 5, 2, 8, 3, 3, 0, 9, 4}, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}
	for name, got := range map[string][]float32{
		"pca":         whole(Must(Must(features.PrincipalComponents(pixels, 5, 3)).Of(spectra))).Pix[:60],
		"angle":       whole(Must(features.SpectralAngle(spectra, []float64{1, 2, 3, 4, 6}))).Pix[:20],
		"correlation": inner(whole(Must(features.Correlation(im, "grey", first, second))).Pix),
		"blur":        inner(whole(Must(features.Blur(im, 1.5))).Pix),
		"median":      inner(whole(Must(features.Median(im, 2))).Pix),
		"opening":     inner(whole(Must(features.Ground(im, 2))).Pix),
	} {
		if !slices.EqualFunc(got, want[name], func(a float32, b float64) bool { return math.Abs(float64(a)-b) < 1e-4 }) {
			t.Errorf("%s: got %v, want %v", name, got, want[name])
		}
	}
}

func TestREIPByHand(t *testing.T) {
	cube := Must(sketch.Image(make([]string, 4), 5, 15, 45, 55, 3, 3, 3, 3).WithBands(make([]string, 4), []float64{668, 703, 742, 781}))
	sketch.WantValues(t, Must(features.REIP(cube)), 720, 700)
}
