package dfc2018_test

import (
	"context"
	"errors"
	"image"
	"math"
	"path/filepath"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/dfc2018"
)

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

type listener struct {
	notes   string
	trained bool
}

func (l *listener) Note(message string)      { l.notes += message + "\n" }
func (l *listener) Progress(p lcnb.Progress) { l.trained = l.trained || len(p.Loss) > 0 }

func TestRulesCanBeReorderedDroppedAndAdded(t *testing.T) {
	t.Parallel()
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

func TestASavedSecondPlaceIsItsSteps(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	ctx, scene := t.Context(), town(t, 2, 256)
	tiny := models.Sizes{Steps: 20, Width: 4, Depth: 1, LearningRate: 0.03}
	method := dfc2018.Second{Topics: 3, CNN: tiny, Shallow: tiny, Detector: tiny}
	_, _, want, err := Must(method.FitBase(ctx, scene)).Maps(ctx, scene)
	Check(err)
	for _, name := range method.RuleNames() {
		if rule, err := method.FitRule(ctx, name, scene); !errors.Is(err, dfc2018.ErrLacking) {
			want = Must(dfc2018.Apply(ctx, want, Must(dfc2018.PrepareSmoothly(ctx, scene)), Must(rule, err)))
		}
	}
	path, whole := filepath.Join(t.TempDir(), "second.lcnb"), want.Grid().Bounds()
	heard := new(listener)
	Check(Must(models.Fit(lcnb.WithReporter(ctx, heard), method, scene)).Save(path))
	got := Must(Must(Must(models.Load(path)).Predict(ctx, scene)).Read(whole)).Pix
	if !slices.Equal(got, Must(want.Read(whole)).Pix) || slices.Contains(got, lcnb.NoData) || heard.trained {
		t.Errorf("it differs from its steps, has holes, or trained again (%t)", heard.trained)
	}
}

func TestThePresetsAreValidAndANilMapIsAnError(t *testing.T) {
	task := models.Task{Examples: []models.Example{{Image: imageOf(2, []string{"height"}, ground(0)), Labels: mapOf(2, ground(grass))}}}
	Must(dfc2018.First{Preset: dfc2018.Paper}.Fingerprint(task))
	Must(dfc2018.Second{Preset: dfc2018.Paper}.Fingerprint(task))
	for _, rule := range []dfc2018.Rule{dfc2018.Highways{}, dfc2018.Parking{}, dfc2018.Majority{}, dfc2018.Morphology{Times: 1}} {
		WantError(t, ErrorOf(rule.Apply(t.Context(), nil, dfc2018.Sensors{})), "is nil")
	}
}
