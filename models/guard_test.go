package models_test

import (
	"archive/zip"
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
)

// forestAndPasture writes a scene that is dark forest on the left, and on the right is pasture of some brightness.
func forestAndPasture(dir string, brightness int) lcnb.Scene {
	image := Raster{Name: "image.tif", Width: 32, Height: 32, Bands: 3, Value: func(x, y, band int) float64 {
		return float64(40 + x/16*brightness + (7*x+3*y+band)%5)
	}}.WriteIn(dir)
	labels := Raster{Name: "labels.tif", Width: 32, Height: 32, Value: func(x, _, _ int) float64 { return float64(41 + x/16*40) }}.WriteIn(dir)
	return lcnb.Scene{Image: Must(lcnb.OpenImage(image)), Labels: Must(lcnb.OpenLabels(labels, lcnb.NLCD))}
}

func TestNothingThatAModelMakesReplacesItsInputs(t *testing.T) {
	t.Parallel()
	ctx, dir := cache.WithDir(t.Context(), t.TempDir()), t.TempDir()
	trained, other, saved := forestAndPasture(dir, 60), forestAndPasture(t.TempDir(), 70), filepath.Join(dir, "model")
	refused := func(file string, save func(string) error) {
		t.Helper()
		before := Must(os.ReadFile(file))
		if WantError(t, save(file), filepath.Base(file), "would be lost"); !bytes.Equal(before, Must(os.ReadFile(file))) {
			t.Fatalf("%s was replaced", file)
		}
	}
	var fitted *models.Model
	for range 2 { // The second is recalled, and replaces the first.
		fitted = Must(models.Fit(ctx, models.KMeans{}, trained))
		Check(fitted.Save(saved))
	}
	if bytes.Contains(Must(os.ReadFile(saved)), []byte(dir)) {
		t.Error("the model holds a path")
	}
	loaded := Must(models.Load(saved))
	average := Must(models.Average(ctx, loaded, loaded))
	for _, model := range []*models.Model{fitted, loaded.WithRule(lcnb.Hard), average} {
		mapped, p := Must(model.Predict(ctx, other)), Must(model.Stream(ctx, other))
		for _, file := range []string{trained.Image.Name(), trained.Labels.Name(), other.Image.Name(), other.Labels.Name()} {
			refused(file, func(path string) error { return mapped.Save(ctx, path) })
			refused(file, func(path string) error { return p.Save(ctx, path) })
		}
		refused(trained.Labels.Name(), model.Save)
		Check(mapped.Save(ctx, filepath.Join(dir, "map.tif")))
	}
	refused(saved, average.Save)
	refused(saved, func(path string) error { return Must(loaded.Predict(ctx, other)).Save(ctx, path) })
	Check(loaded.WithRule(lcnb.Hard).Save(saved)) // It is the same model, so nothing is lost.
}

func TestADamagedCacheEntryIsMadeAgain(t *testing.T) {
	t.Parallel()
	scene := forestAndPasture(t.TempDir(), 60)
	for name, damage := range map[string]func(path string) error{
		"missing":     os.Remove,
		"cut short":   func(path string) error { return os.Truncate(path, Must(os.Stat(path)).Size()*9/10) },
		"overwritten": func(path string) error { return os.WriteFile(path, make([]byte, Must(os.Stat(path)).Size()), 0o666) },
	} {
		for _, pattern := range []string{"model.lcnb", "map.tif", "*.*"} {
			dir := t.TempDir()
			run := func(ctx context.Context) ([]uint8, error) {
				model, err := models.Fit(ctx, models.Coarse{}, scene)
				if err != nil {
					return nil, err
				}
				mapped, err := model.Predict(ctx, scene)
				if err != nil {
					return nil, err
				}
				block, err := mapped.Read(mapped.Grid().Bounds())
				if err != nil {
					return nil, err
				}
				return block.Pix, nil
			}
			want := Must(run(cache.WithDir(t.Context(), dir)))
			for _, path := range Must(filepath.Glob(filepath.Join(dir, "entries", "*", pattern))) {
				Check(damage(path))
			}
			if got, err := run(cache.WithDir(t.Context(), dir)); !slices.Equal(got, want) {
				t.Errorf("%s is %s: %v", pattern, name, err)
			}
		}
	}
}

// repacked compresses a model, with one file of it added or replaced.
func repacked(model []byte, name string, content io.Reader) []byte {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, file := range Must(zip.NewReader(bytes.NewReader(model), int64(len(model)))).File {
		if file.Name != name {
			Must(io.Copy(Must(archive.Create(file.Name)), Must(file.Open())))
		}
	}
	Must(io.Copy(Must(archive.Create(name)), content))
	Check(archive.Close())
	return packed.Bytes()
}

func TestAModelThatUnpacksToTooMuchIsRefused(t *testing.T) {
	t.Parallel()
	ctx, dir := cache.WithDir(t.Context(), t.TempDir()), t.TempDir()
	fileOf := func(model *models.Model) []byte {
		Check(model.Save(filepath.Join(dir, "m")))
		return Must(os.ReadFile(filepath.Join(dir, "m")))
	}
	model := Must(models.Fit(ctx, models.KMeans{}, forestAndPasture(dir, 60)))
	plain, pair := fileOf(model), fileOf(Must(models.Average(ctx, model, model)))
	many := func(before, value, after string) io.Reader {
		return strings.NewReader(before + strings.Repeat(value+",", 1_500_000) + value + after)
	}
	heavy := repacked(plain, "fitted/padding", bytes.NewReader(make([]byte, 70<<20)))
	deep := plain
	for range 20 {
		deep = repacked(pair, "fitted/member0.lcnb", bytes.NewReader(deep))
	}
	for name, content := range map[string][]byte{
		"objects": repacked(plain, "model.json", many(`{"format":1,"scheme":{"classes":[`, "{}", "]}}")),
		"numbers": repacked(plain, "model.json", many(`{"format":1,"manifest":{"fits":[`, "0", "]}}")),
		"fitted":  repacked(plain, "fitted/kmeans.json", many(`{"centres":[`, "[]", "]}")),
		"members": repacked(repacked(pair, "fitted/member0.lcnb", bytes.NewReader(heavy)), "fitted/member1.lcnb", bytes.NewReader(heavy)),
		"deep":    deep,
	} {
		path := WriteFile(dir, name, string(content))
		WantError(t, ErrorOf(models.Load(path)), name, "limit")
		WantError(t, ErrorOf(models.ReadManifest(path)), name, "limit")
	}
	Must(models.Load(WriteFile(dir, "compressed", string(repacked(pair, "README", strings.NewReader("mine"))))))
}

type notesHeard []string

func (n *notesHeard) Note(message string)  { *n = append(*n, message) }
func (*notesHeard) Progress(lcnb.Progress) {}

func TestAClassThatTheMapLacksGetsOneNote(t *testing.T) {
	t.Parallel()
	ctx, scene := cache.WithDir(t.Context(), t.TempDir()), forestAndPasture(t.TempDir(), 60)
	model := Must(models.Fit(ctx, models.KMeans{}, scene))
	notesOn := func(scene lcnb.Scene) (heard notesHeard) {
		Must(model.Predict(lcnb.WithReporter(ctx, &heard), scene))
		return heard
	}
	if heard := notesOn(scene); len(heard) > 0 {
		t.Errorf("a good map got the notes %q", heard)
	}
	flooded := func(pixels int) lcnb.Scene {
		codes := Must(scene.Labels.Read(scene.Labels.Grid().Bounds())).Pix
		copy(codes, bytes.Repeat([]byte{11}, pixels))
		return lcnb.Scene{Image: scene.Image, Labels: Must(lcnb.NewLabels(scene.Labels.Grid(), lcnb.NLCD, codes))}
	}
	if heard := notesOn(flooded(3)); len(heard) > 0 {
		t.Errorf("three pixels got the notes %q", heard)
	}
	for range 2 { // The second is recalled.
		heard := notesOn(flooded(200))
		if WantText(t, strings.Join(heard, "\n"), "image.tif", "no water", "check"); len(heard) != 1 {
			t.Errorf("got the notes %q", heard)
		}
	}
}
