package dfc2020_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/dfc2020"
)

func TestMain(m *testing.M) { Main(m) }

type listener struct {
	notes  string
	worked bool
}

func (l *listener) Note(message string) { l.notes += message + "\n" }
func (l *listener) Progress(p lcnb.Progress) {
	l.worked = l.worked || slices.Contains([]string{"Clustering", "Learning the epitome", "Growing forests"}, p.Task) || len(p.Loss) > 0
}

func patch(t testing.TB, seed int64) lcnb.Scene {
	return Must(Must(datasets.Sentinel{Seed: seed, Size: 128}.Dataset(t.Context())).Scenes(t.Context()))[0]
}

func codesOf(m lcnb.Map) []uint8 { return Must(m.Read(m.Grid().Bounds())).Pix }

func TestCarveBareTakesTheLeastGreenCluster(t *testing.T) {
	redAndInfrared := []float32{1, 9, 2, 8, 7, 8, 3, 7, 1, 5, 7, 8, 7, 8}
	scene := lcnb.Scene{Image: sketch.Image([]string{"red", "nir"}, redAndInfrared...), Labels: sketch.Labels(lcnb.DFC2020, "2222221")}
	sketch.Want(t, Must(dfc2020.CarveBare(t.Context(), 2, 9, 0, scene))[0].Labels, "2292291")
	sketch.Want(t, Must(dfc2020.CarveBare(t.Context(), 6, 9, 0, scene))[0].Labels, "2222221")
}

func TestSavannaBecomesWetlandOnlyInAPatchWithWater(t *testing.T) {
	blank := sketch.Image([]string{""}, 0, 0, 0)
	scenes := Must(dfc2020.Resolve(3, 10, 5, 4, lcnb.Scene{Image: blank, Labels: sketch.Labels(lcnb.DFC2020, "31a")}, lcnb.Scene{Image: blank, Labels: sketch.Labels(lcnb.DFC2020, "315")}))
	sketch.Want(t, scenes[0].Labels, "51a")
	sketch.Want(t, scenes[1].Labels, "415")
}

func TestOnlyNewLabelsThatLookWrongAreDropped(t *testing.T) {
	// Dark ground is forest and bright ground grassland. Every tenth label is wrong, and the second half of the labels is new.
	random := rand.New(rand.NewPCG(1, 1))
	var pix []float32
	var earlier, later []uint8
	for i := range 2000 {
		pix, later = append(pix, float32(i%2*10)+random.Float32()), append(later, []uint8{1, 4}[max(i%2, 1-min(i%10, 1))])
		earlier = append(earlier, []uint8{later[i], 3}[i/1000])
	}
	scenesOf := func(codes []uint8) []lcnb.Scene {
		return []lcnb.Scene{{Image: sketch.Image([]string{""}, pix...), Labels: Must(lcnb.NewLabels(sketch.Grid(2000, 1), lcnb.DFC2020, codes))}}
	}
	method := dfc2020.Track2{Forests: models.Forest{Depth: 1}}
	kept := Must(method.KeepConfident(t.Context(), dfc2020.Features{Bands: []string{""}}, scenesOf(earlier), scenesOf(later)))
	for i, code := range codesOf(kept[0].Labels) {
		if (code == lcnb.NoData) != (i >= 1000 && i%10 == 0) {
			t.Fatalf("pixel %d is %d", i, code)
		}
	}
}

func TestSentinelHasThirtySixFeaturesWithOrWithoutBandNames(t *testing.T) {
	named := patch(t, 1)
	unnamed := named
	unnamed.Image = Must(named.Image.WithBands(make([]string, 15), make([]float64, 15)))
	for scene, want := range map[*lcnb.Scene]int{&named: 36, &unnamed: 39} { // Only by name are the bands of 60 m known.
		f := Must(dfc2020.ChooseFeatures(t.Context(), *scene))
		if all, spectral := Must(f.Of(*scene))[0].Image.Bands(), Must(f.Spectral().Of(*scene))[0].Image.Bands(); len(all) != want || len(spectral) != want-12 {
			t.Errorf("got %q and %q", all, spectral)
		}
	}
}

func TestCleanRadarTouchesOnlyRadar(t *testing.T) {
	scene := patch(t, 1)
	whole := scene.Image.Grid().Bounds()
	before, after := Must(scene.Image.Read(whole)).Pix, Must(Must(dfc2020.CleanRadar(t.Context(), scene))[0].Image.Read(whole)).Pix
	for i, v := range after {
		if optical := i%15 < 13; optical && v != before[i] || !optical && !(v >= 0 && v <= 1) {
			t.Fatalf("band %d went from %v to %v", i%15, before[i], v)
		}
	}
}

var (
	smallTrack1 = dfc2020.Track1{
		Steps: 10, Clusters: models.Clusters{Colours: 4, Bags: 3, Restarts: 1, Rounds: 3, Samples: 4096},
		Epitome: models.Epitome{Side: 12, Patch: 3, Samples: 1000}, Smoother: models.Sizes{Width: 4, Depth: 2},
	}
	smallTrack2 = dfc2020.Track2{Forests: models.Forest{Forests: 2, Trees: 3, Samples: 5000}}
)

func TestANamedMethodIsItsSteps(t *testing.T) {
	ctx, scene, fine := t.Context(), patch(t, 1), []lcnb.Scene{patch(t, 2)}
	first, second := smallTrack1, smallTrack2
	first.Fine, second.Fine = fine, fine

	ensemble := Must(first.FitEnsemble(ctx, scene))
	voters := append(ensemble.Members(), Must(first.FitSmoother(ctx, ensemble, scene)))
	f := Must(dfc2020.ChooseFeatures(ctx, scene))
	samples := append(Must(second.RefineSamples(ctx, f, scene)), Must(second.FineSamples(ctx, lcnb.DFC2020))...)
	for i, want := range []*lcnb.Probabilities{
		Must(dfc2020.Vote(ctx, scene, Must(first.Weigh(ctx, voters...)), voters...)),
		Must(dfc2020.Classify(ctx, scene, f, Must(second.FitForests(ctx, f, samples...)), Must(second.FitWater(ctx, f, samples...)))),
	} {
		heard, method := new(listener), []models.Method{first, second}[i]
		got := codesOf(Must(Must(models.Fit(lcnb.WithReporter(ctx, heard), method, scene)).Predict(ctx, scene)))
		if WantText(t, heard.notes, "do not score on those"); heard.worked || !slices.Equal(got, codesOf(want.Labels())) {
			t.Errorf("%s was fitted again, or differs from its steps", method.Name())
		}
		coarseOnly := []models.Method{smallTrack1, smallTrack2}[i]
		if slices.Equal(got, codesOf(Must(Must(models.Fit(ctx, coarseOnly, scene)).Predict(ctx, scene)))) {
			t.Errorf("%s is the same without its fine labels", method.Name())
		}
	}
}

func TestStepsThatDoNotApplyAreLeftOutWithANote(t *testing.T) {
	heard := new(listener)
	Must(models.Fit(lcnb.WithReporter(t.Context(), heard), smallTrack2, Must(datasets.MSD{Size: 128}.Pair(t.Context())).Before))
	WantText(t, heard.notes, "no radar band", "5 of the twelve", "barren refinement is left out", "wetland refinement is left out")
}

func TestBadSettingsAreRefusedAndThePresetsAreNot(t *testing.T) {
	scene := patch(t, 1)
	for cause, method := range map[string]models.Method{
		`unknown preset "big"`:      dfc2020.Track1{Preset: "big"},
		"its epitome: side is 3":    dfc2020.Track1{Epitome: models.Epitome{Side: 3}},
		"confidence is 70":          dfc2020.Track2{Confidence: 70},
		"lacks them":                dfc2020.Track2{Fine: []lcnb.Scene{{Image: scene.Image}}},
		"missing.safetensors":       dfc2020.DeepLabRefine{Pretrained: "missing.safetensors"},
		"a ResNet's depth is 10, 1": dfc2020.DeepLabRefine{Sizes: models.Sizes{Depth: 11}},
	} {
		WantError(t, ErrorOf(models.Fit(t.Context(), method, scene)), cause)
	}
	for _, method := range []models.Method{dfc2020.Track1{Preset: dfc2020.Paper}, dfc2020.Track2{Preset: dfc2020.Paper}, dfc2020.DeepLabRefine{Preset: dfc2020.Paper}} {
		Must(method.Fingerprint(models.Task{Examples: []models.Example{{Image: scene.Image, Labels: scene.Labels}}}))
	}
}
