package models_test

import (
	"context"
	"fmt"
	"image"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

// repainted is [halves] at a date, with one value in a window.
func repainted(date string, win image.Rectangle, value float64) lcnb.Scene {
	scene := halves(32, 32, 0)
	block := Must(scene.Image.Read(scene.Image.Grid().Bounds()))
	block.Paste(lcnb.NewBlock(win, 3, float32(value)))
	scene.Date, scene.Image = date, Must(lcnb.NewImage(scene.Image.Grid(), scene.Image.Bands(), block.Pix)).Named(date+".tif")
	return scene
}

func plainAt(date string) lcnb.Scene { return repainted(date, image.Rectangle{}, 0) }

func cloudAt(date string) lcnb.Scene { return repainted(date, image.Rect(0, 0, 32, 32), math.NaN()) }

// felledAt has pasture in a square of the forest.
func felledAt(date string) lcnb.Scene { return repainted(date, image.Rect(4, 8, 12, 16), 115) }

const inTheSquare = 12*32 + 8

func TestASeriesKeepsLastingChangeAndBridgesCloud(t *testing.T) {
	t.Parallel()
	model := Must(models.Fit(t.Context(), models.KMeans{}, plainAt("2001")))
	scenes := []lcnb.Scene{felledAt("2007"), plainAt("2001"), felledAt("2002"), cloudAt("2004"), plainAt("2003"), plainAt("2005"), felledAt("2006")}
	ctx, w := watch(t.Context())
	h := Must(model.PredictSeries(ctx, scenes...))
	var classes []uint8
	for i, m := range h.Maps {
		if classes = append(classes, codesOf(m)[inTheSquare]); !slices.Equal(codesOf(m), codesOf(h.Probabilities[i].Labels())) || codesOf(m)[0] != lcnb.NoData {
			t.Errorf("the map of %s is not that of its probabilities, or has a pixel that no date shows", h.Dates[i])
		}
	}
	if when := codesOf(Must(h.DateOfChange()))[inTheSquare]; !slices.Equal(classes, []uint8{1, 1, 1, 1, 1, 2, 2}) || h.Dates[when] != "2006" {
		t.Errorf("the square is %v, and changed in %s", classes, h.Dates[when])
	}
	if WantText(t, w.notes, `"here" at 2004: `); strings.Count(w.notes, "mostly masked") != 1 {
		t.Errorf("got the notes %s", w.notes)
	}
	if manifest := Must(h.Maps[0].Manifest()); len(manifest.Fits) != 1 || !slices.Contains(manifest.Steps, "smoothed through time") || len(manifest.Inputs) < 3 {
		t.Errorf("got the manifest %v", manifest)
	}
	ctx, w = watch(t.Context())
	if Must(model.PredictSeries(ctx, scenes...)); w.mapped {
		t.Error("the series was mapped again")
	}

	for i := range scenes {
		scenes[i].Labels = nil
	}
	clusters := Must(models.Fit(t.Context(), models.KMeans{Clusters: 2}, scenes...))
	named := Must(clusters.NameClusters(map[int]string{1: "a", 2: "b"}, nil))
	for _, model := range []*models.Model{clusters, named} {
		if m := Must(model.PredictSeries(t.Context(), scenes...)).Maps[3]; !m.Scheme().Equal(model.Scheme().Target()) || codesOf(m)[inTheSquare] == lcnb.NoData {
			t.Errorf("with no labels, the cloudy date's map is %v", m)
		}
	}
}

func TestOneOrTwoDatesGiveTheMapsOfPredict(t *testing.T) {
	t.Parallel()
	ctx, scenes := t.Context(), []lcnb.Scene{plainAt("2001"), repainted("2002", image.Rect(0, 0, 9, 9), math.NaN())}
	model := Must(models.Fit(ctx, models.KMeans{}, scenes[0]))
	for n := 1; n <= 2; n++ {
		for i, m := range Must(model.PredictSeries(ctx, scenes[:n]...)).Maps {
			if want := Must(model.Predict(ctx, scenes[i])); Must(m.Fingerprint()) != Must(want.Fingerprint()) || !slices.Equal(codesOf(m), codesOf(want)) {
				t.Errorf("map %d of %d differs", i, n)
			}
		}
	}
}

func TestASeriesIsOnTheGridOfItsEarliestDate(t *testing.T) {
	t.Parallel()
	ctx, w := watch(t.Context())
	scenes := []lcnb.Scene{plainAt("2001"), Must(plainAt("2002").Crop(image.Rect(8, 0, 32, 32))), plainAt("2003")}
	model := Must(models.Fit(ctx, models.KMeans{}, scenes[0]))
	for n := 2; n <= 3; n++ {
		if h := Must(model.PredictSeries(ctx, scenes[:n]...)); codesOf(Must(h.DateOfChange()))[32*10+20] != lcnb.NoChange || !h.Probabilities[1].Grid().Equal(h.Maps[0].Grid()) {
			t.Errorf("got %v", h)
		}
	}
	WantText(t, w.notes, "2002.tif: is not on the grid")
	scenes[0] = Must(scenes[0].Crop(image.Rect(0, 0, 4, 32)))
	WantError(t, ErrorOf(model.PredictSeries(ctx, scenes...)), "2002.tif", "does not overlap")
	WantError(t, ErrorOf(model.PredictSeries(ctx, lcnb.Scene{Date: "2000"}, scenes[0])), "has no image")
}

// acrossDates is k-means that sees scenes without labels, and maps every date of a series as its last.
type acrossDates struct {
	models.KMeans
	tasks    *[]models.Task
	declines bool
}

func (a acrossDates) Describe() models.Description { return models.Description{AcrossDates: true} }

func (a acrossDates) WithDefaults() models.Method { return a }

func (acrossDates) Name() string { return "across" }

func (a acrossDates) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	*a.tasks = append(*a.tasks, task)
	return a.KMeans.Fit(ctx, task)
}

func (a acrossDates) Open(files fs.FS, scheme *lcnb.Scheme) (models.Predictor, error) {
	p, err := a.KMeans.Open(files, scheme)
	return lastDate{p, a.declines}, err
}

type lastDate struct {
	models.Predictor
	declines bool
}

func (l lastDate) PredictSeries(ctx context.Context, examples []models.Example) ([]*lcnb.Probabilities, error) {
	if l.declines {
		return nil, contract.ErrNoSeries
	}
	p, err := l.Predict(ctx, examples[len(examples)-1]) // Its fingerprint covers neither the image nor the model.
	return slices.Repeat([]*lcnb.Probabilities{p}, len(examples)), err
}

func TestAMethodMayMapASeriesItself(t *testing.T) {
	t.Parallel()
	ctx := withEmptyCache(t)
	first := func(declines bool, later lcnb.Scene) uint8 {
		model := Must(models.Fit(ctx, acrossDates{tasks: new([]models.Task), declines: declines}, plainAt("2001")))
		return codesOf(Must(model.PredictSeries(ctx, later, plainAt("2001"))).Maps[0])[inTheSquare]
	}
	if got := []uint8{first(false, felledAt("2002")), first(false, plainAt("2002")), first(true, felledAt("2002"))}; !slices.Equal(got, []uint8{2, 1, 1}) {
		t.Errorf("got %v", got)
	}
}

func TestScenesWithoutLabelsGoOnlyToAMethodThatComparesDates(t *testing.T) {
	t.Parallel()
	ctx, w := watch(withEmptyCache(t))
	var tasks []models.Task
	method, labelled, blank := acrossDates{tasks: &tasks}, plainAt("2001"), felledAt("2002")
	blank.Labels, blank.Image, labelled.LabelDate = nil, Must(blank.Image.Select("blue", "red", "green")), "1990"
	model := Must(models.Fit(ctx, method, blank, labelled))
	if task := tasks[0]; len(task.Examples) != 1 || len(task.WithoutLabels) != 1 || task.Examples[0].LabelDate != "1990" ||
		!slices.Equal(task.WithoutLabels[0].Image.Bands(), labelled.Image.Bands()) || w.notes != "" {
		t.Errorf("got the task %+v, and the notes %q", task, w.notes)
	}
	if inputs := Must(model.Manifest()).Fits[0].Inputs; len(inputs) != 3 {
		t.Errorf("got the inputs %v", inputs)
	}
	Must(models.Fit(ctx, method, blank, labelled))
	blank.Image = plainAt("2002").Image
	Must(models.Fit(ctx, method, blank, labelled))
	labelled.LabelDate = "2001"
	if Must(models.Fit(ctx, method, blank, labelled)); len(tasks) != 3 {
		t.Errorf("%d fits were made, want one for each change of an image or a date", len(tasks))
	}

	if Must(models.Fit(ctx, models.KMeans{}, blank, labelled)).Fingerprint() != Must(models.Fit(ctx, models.KMeans{}, labelled)).Fingerprint() {
		t.Error("k-means learnt from a scene with no labels")
	}
	if WantText(t, w.notes, "2002.tif: has no labels, so kmeans leaves it out"); strings.Count(w.notes, "\n") != 1 {
		t.Errorf("got the notes %s", w.notes)
	}
}

// refitting fits an inner model, as the contests' methods do.
type refitting struct{ models.KMeans }

func (r refitting) WithDefaults() models.Method { return r }

func (refitting) Name() string { return "refitting" }

func (r refitting) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	Must(models.Fit(ctx, r.KMeans, task.Scenes()...))
	return r.KMeans.Fit(ctx, task)
}

func TestLabelsOfAnotherDateGetOneNote(t *testing.T) {
	t.Parallel()
	with := func(date, labelDate, tile string) lcnb.Scene {
		scene := plainAt(date)
		scene.LabelDate, scene.Tile = labelDate, tile
		return scene
	}
	for i, c := range []struct {
		want   int
		scenes []lcnb.Scene
	}{
		{1, []lcnb.Scene{with("2020", "2016", "a"), with("2021", "2016", "b")}},
		{1, []lcnb.Scene{with("2016", "", "a"), with("2020", "", "a"), with("2024", "", "a")}},
		{0, []lcnb.Scene{with("2016", "", "a"), with("2020", "", "b")}},
		{0, []lcnb.Scene{with("2016-07-01", "2016", "a"), with("2016-08-01", "2016", "a")}},
	} {
		ctx, w := watch(withEmptyCache(t))
		if Must(models.Fit(ctx, refitting{}, c.scenes...)); strings.Count(w.notes, "will miss change; auto") != c.want {
			t.Errorf("case %d gave the notes %q", i, w.notes)
		}
	}
}

func TestADateThatIsAllCloudDoesNotFailAFit(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	scenes := []lcnb.Scene{cloudAt("2001"), plainAt("2002"), plainAt("2003")}
	for i, method := range []models.Method{
		models.KMeans{}, shrunk(models.Forest{}, `{"trees": 3}`), models.Clusters{}, models.Coarse{}, smallFCN, shrunk(smallFCN, `{"per_date": true}`),
	} {
		t.Run(fmt.Sprint(i, method.Name()), func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "model.lcnb")
			Check(Must(models.Fit(t.Context(), method, scenes...)).Save(path))
			if got := codesOf(Must(Must(models.Load(path)).PredictSeries(t.Context(), scenes...)).Maps[0])[inTheSquare]; got != 1 {
				t.Errorf("the forest is mapped as %d", got)
			}
		})
	}
}
