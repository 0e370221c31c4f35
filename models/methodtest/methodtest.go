// Package methodtest checks that a [models.Method] keeps the contract that [models.Fit] and [models.Model] rely on.
// Every built-in method is tested by it.
//
//	func TestMyMethod(t *testing.T) {
//		if err := methodtest.Check(t.Context(), MyMethod{Steps: 40}); err != nil {
//			t.Error(err)
//		}
//	}
package methodtest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
)

// Check fits a method several times to a scene of 53 x 37 pixels, with red, green and blue bands and NLCD labels,
// so give it small settings. It uses a temporary cache. Its error has a line for each of these that the method fails:
//
//   - It maps the target's classes on the image's grid, without reading the truth.
//   - It learns from the image: it maps a second scene, whose coarse labels say nothing of where the classes lie.
//   - It has nodata exactly where the image does.
//   - It gives probabilities that lead to its map.
//   - It repeats under a seed, and maps the same after saving and loading.
//   - It takes a scene of 5 x 3 pixels.
//   - It stops a fit and a prediction when their context is cancelled.
//   - It refuses labels that are all nodata.
func Check(ctx context.Context, method models.Method) error {
	dir, err := os.MkdirTemp("", "lcnb-methodtest-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	c := &checker{method: method, dir: dir}
	if c.scene, err = halves(false); err != nil {
		return err
	}
	ctx = c.withEmptyCache(ctx)
	if err := c.fit(ctx); err != nil {
		return fmt.Errorf("it must fit and predict: %w", err)
	}
	var failures []error
	for _, clause := range []struct {
		must  string
		check func(context.Context) error
	}{
		{"map the target's classes on the image's grid", c.mapsTheTarget},
		{"learn from the image", c.learnsFromTheImage},
		{"have nodata exactly where the image does", c.keepsNoData},
		{"give probabilities that lead to its map", c.agreesWithItsProbabilities},
		{"repeat under a seed, and save and load", c.repeats},
		{"take a scene smaller than a chip", c.takesATinyScene},
		{"stop a cancelled fit", c.cancelsAFit},
		{"stop a cancelled prediction", c.cancelsAPrediction},
		{"refuse labels that are all nodata", c.refusesEmptyLabels},
	} {
		if err := clause.check(ctx); err != nil {
			failures = append(failures, fmt.Errorf("it must %s: %w", clause.must, err))
		}
	}
	return errors.Join(failures...)
}

// The overall accuracy that a method must reach on the scene that it was fitted to, and on the unseen one.
// There, copying the labels scores 0.5.
const minAccuracy, minUnseenAccuracy = 0.9, 0.8

// A checker holds a method's model of the scene, and that model's map.
type checker struct {
	method models.Method
	dir    string
	caches int

	scene  lcnb.Scene
	model  *models.Model
	mapped *lcnb.Labels
}

func (c *checker) withEmptyCache(ctx context.Context) context.Context {
	c.caches++
	return cache.WithDir(ctx, filepath.Join(c.dir, fmt.Sprint("cache", c.caches)))
}

func (c *checker) fit(ctx context.Context) error {
	unreadable, err := lcnb.ComputeLabels(c.scene.Image.Grid(), lcnb.MSD, "withheld", func(image.Rectangle) (*lcnb.Block[uint8], error) {
		return nil, errors.New("the truth was read")
	})
	if err != nil {
		return err
	}
	withheld := c.scene
	withheld.Truth = unreadable.AsTruth()
	if c.model, err = models.Fit(ctx, c.method, withheld); err == nil {
		c.mapped, err = c.model.Predict(ctx, withheld)
	}
	return err
}

func (c *checker) mapsTheTarget(ctx context.Context) error {
	if !c.mapped.Grid().Equal(c.scene.Image.Grid()) || !c.mapped.Scheme().Equal(lcnb.MSD) {
		return fmt.Errorf("its map is %v", c.mapped)
	}
	return wantAccurate(ctx, c.mapped, c.scene.Truth, minAccuracy)
}

func (c *checker) learnsFromTheImage(ctx context.Context) error {
	other, err := halves(true)
	if err != nil {
		return err
	}
	mapped, err := c.model.Predict(ctx, other)
	if err != nil {
		return err
	}
	return wantAccurate(ctx, mapped, other.Truth, minUnseenAccuracy)
}

func wantAccurate(ctx context.Context, mapped *lcnb.Labels, truth *lcnb.Truth, least float64) error {
	report, err := score.Compare(ctx, mapped, truth)
	if err == nil && !(report.OverallAccuracy >= least) {
		return fmt.Errorf("its overall accuracy is %.3f, below %v", report.OverallAccuracy, least)
	}
	return err
}

func (c *checker) keepsNoData(context.Context) error {
	codes, err := codesOf(c.mapped, nil)
	for i, code := range codes {
		if at := image.Pt(i%width, i/width); at.In(gap) != (code == lcnb.NoData) {
			return fmt.Errorf("the pixel %v is %d", at, code)
		}
	}
	return err
}

func (c *checker) agreesWithItsProbabilities(ctx context.Context) error {
	p, err := c.model.Probabilities(ctx, c.scene)
	if err == nil {
		p, err = p.To(lcnb.MSD, lcnb.Hard)
	}
	if err != nil {
		return err
	}
	return c.wantMap(ctx, c.model.WithRule(lcnb.Hard), p.Labels())
}

func (c *checker) wantMap(ctx context.Context, model *models.Model, want *lcnb.Labels) error {
	got, gotErr := codesOf(model.Predict(ctx, c.scene))
	wanted, wantErr := codesOf(want, nil)
	if err := cmp.Or(gotErr, wantErr); err != nil || slices.Equal(got, wanted) {
		return err
	}
	return errors.New("the two maps differ")
}

func (c *checker) repeats(ctx context.Context) error {
	ctx = c.withEmptyCache(ctx)
	again, err := models.Fit(ctx, c.method, c.scene)
	if err != nil {
		return err
	}
	path := filepath.Join(c.dir, "model.lcnb")
	first, firstErr := saved(c.model, path)
	second, secondErr := saved(again, path)
	if err := cmp.Or(firstErr, secondErr); err != nil {
		return err
	}
	if !bytes.Equal(first, second) {
		return errors.New("a second fit gave another model file")
	}
	loaded, err := models.Load(path, c.method)
	if err != nil {
		return err
	}
	return c.wantMap(ctx, loaded, c.mapped)
}

func saved(model *models.Model, path string) ([]byte, error) {
	if err := model.Save(path); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func (c *checker) takesATinyScene(ctx context.Context) error {
	tiny, err := c.scene.Crop(image.Rect(24, 10, 29, 13))
	if err != nil {
		return err
	}
	model, err := models.Fit(ctx, c.method, tiny)
	if err != nil {
		return err
	}
	codes, err := codesOf(model.Predict(ctx, tiny))
	if err == nil && (len(codes) != 15 || slices.Contains(codes, lcnb.NoData)) {
		return fmt.Errorf("its map is %v", codes)
	}
	return err
}

func (c *checker) refusesEmptyLabels(ctx context.Context) (err error) {
	empty := c.scene
	if empty.Labels, err = lcnb.NewLabels(c.scene.Image.Grid(), lcnb.NLCD, slices.Repeat([]uint8{lcnb.NoData}, width*height)); err != nil {
		return err
	}
	if _, err := models.Fit(ctx, c.method, empty); err == nil {
		return errors.New("it fitted a model to them")
	}
	return nil
}

// codesOf reads a whole map. It takes an error too, so that it can wrap a call.
func codesOf(labels *lcnb.Labels, err error) ([]uint8, error) {
	if err != nil {
		return nil, err
	}
	block, err := labels.Read(labels.Grid().Bounds())
	if err != nil {
		return nil, err
	}
	return block.Pix, nil
}
