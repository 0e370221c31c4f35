package models_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/models"
	_ "github.com/lcnb-go/landcover/models/dfc2018"
	_ "github.com/lcnb-go/landcover/models/dfc2020"
	_ "github.com/lcnb-go/landcover/models/dfc2021"
	"github.com/lcnb-go/landcover/models/methodtest"
	"github.com/lcnb-go/landcover/models/nets"
)

// quickMethods are those that "make quick" checks: each built-in package, and one contest's method.
var quickMethods = strings.Fields("auto coarse kmeans forest clusters epitome fcn dfc2020-track2")

// TestConformance holds every method to the one contract.
func TestConformance(t *testing.T) {
	t.Parallel()
	for _, method := range append(models.Methods(), models.Network{Net: nets.FCN}) {
		t.Run(method.Name(), func(t *testing.T) {
			if t.Parallel(); !slices.Contains(quickMethods, method.Name()) {
				testkit.NotQuick(t, testkit.Slow)
			}
			err := methodtest.Check(t.Context(), smallest(method))
			if method == (models.Coarse{}) { // The baseline copies the labels by design, and must fail that check alone.
				if err == nil || !strings.HasPrefix(err.Error(), "it must learn from the image") || strings.Contains(err.Error(), "\n") {
					t.Errorf("got %v", err)
				}
			} else if err != nil {
				t.Error(err)
			}
		})
	}
}

const (
	smallClusters = `{"colours": 4, "bags": 3, "restarts": 1, "rounds": 5, "samples": 4096}`
	smallEpitome  = `{"side": 12, "patch": 3, "steps": 10, "samples": 1000}`
)

func smallest(method models.Method) models.Method {
	// The deep networks halve a chip five times, and their depths are not layers.
	const deep = `{"steps": 60, "batch": 4, "chip": 32, "width": 2, "learning_rate": 0.03}`
	return shrunk(method, cmp.Or(map[string]string{
		"hrnet": deep, "deeplab": deep, "deeplabv3plus": deep, "deeplab-refine": deep,
		"clusters": smallClusters, "epitome": smallEpitome,
		"dfc2020-track1": fmt.Sprintf(`{"clusters": %s, "epitome": %s, "smoother": %s}`, smallClusters, smallEpitome, smallSettings),
		"dfc2018-second": fmt.Sprintf(`{"topics": 2, "cnn": %s, "shallow": %[1]s, "detector": %[1]s}`, smallSettings),
		"dfc2020-track2": `{"forests": {"forests": 2, "trees": 3}}`, "forest": `{"trees": 5}`,
		"dfc2021-first":  fmt.Sprintf(`{"rounds": 1, "siamese": %s, "skipfcn": %[1]s, "hrnet": %s, "deeplab": %[2]s}`, smallSettings, deep),
		"dfc2021-second": fmt.Sprintf(`{"folds": 2, "fcn": %s, "voter": %[1]s}`, smallSettings),
	}[method.Name()], smallSettings))
}
