package dfc2018

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/sizes"
	"github.com/lcnb-go/landcover/models/nets"
)

// ErrLacking is in the error of a detector that lacks its sensor, or labels of its class.
var ErrLacking = errors.New("the scenes lack")

func needing(im *lcnb.Image, sensor string) (*lcnb.Image, error) {
	if im == nil {
		return nil, fmt.Errorf("%w %s", ErrLacking, sensor)
	}
	return im, nil
}

// examplesOf returns chips around some pixels of a class.
func examplesOf(ctx context.Context, scenes []lcnb.Scene, class uint8, count, side int) (*chips.Sample, error) {
	scenes, err := only(scenes, class)
	if err != nil {
		return nil, err
	}
	sample, err := gather(ctx, scenes, count, side, 0)
	if errors.Is(err, chips.ErrNoLabels) {
		return nil, fmt.Errorf("%w labels of %s", ErrLacking, lcnb.DFC2018.Classes[class-1].Name)
	}
	return sample, err
}

// detectorScenes makes each scene's image from its sensors, and checks that the classes have labels there.
func detectorScenes(ctx context.Context, scenes []lcnb.Scene, imageOf func(Sensors) (*lcnb.Image, error), classes ...uint8) ([]lcnb.Scene, error) {
	scenes, err := withSensors(ctx, scenes, imageOf)
	for i := 0; err == nil && i < len(classes); i++ {
		_, err = examplesOf(ctx, scenes, classes[i], 1, 1)
	}
	return scenes, err
}

// BareEarth finds the pixels whose spectrum lies within Angle radians of a reference, and opens and closes those by a square of Speck.
type BareEarth struct {
	Spectrum []float64 `json:"spectrum"`
	Angle    float64   `json:"angle"`
	Speck    float64   `json:"speck"`
}

func cubeOnly(s Sensors) (*lcnb.Image, error) { return needing(s.Cube, "a hyperspectral cube") }

// fitBareEarth takes the labelled pixels' mean spectrum, and the angle that suits the labels best.
func fitBareEarth(ctx context.Context, scenes ...lcnb.Scene) (b BareEarth, err error) {
	if scenes, err = withSensors(ctx, scenes, cubeOnly); err != nil {
		return b, err
	}
	sample, err := examplesOf(ctx, scenes, bareEarth, 5000, 1)
	if err != nil {
		return b, err
	}
	b = BareEarth{Spectrum: make([]float64, depth(scenes[0].Image)), Speck: 2.5}
	for i, v := range sample.Pixels {
		b.Spectrum[i%len(b.Spectrum)] += float64(v) / float64(sample.Count)
	}
	scenes, err = fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		s.Image, err = features.SpectralAngle(s.Image, b.Spectrum)
		return err
	})
	if err == nil {
		b.Angle, err = learnThreshold(ctx, scenes, -1, bareEarth)
	}
	return b, err
}

// Apply implements [Rule].
func (b BareEarth) Apply(_ context.Context, labels *lcnb.Labels, s Sensors) (*lcnb.Labels, error) {
	c := new(chain)
	angle := c.image(features.SpectralAngle(c.image(cubeOnly(s)), b.Spectrum))
	return c.result(refine.Paint(labels, bareEarth, c.tidy(c.labels(refine.Below([]float64{b.Angle}, angle)), b.Speck, gridOf(labels))))
}

// fitGrass finds the NDVI that best tells healthy grass from stressed.
func fitGrass(ctx context.Context, scenes ...lcnb.Scene) (g Grass, err error) {
	scenes, err = detectorScenes(ctx, scenes, func(s Sensors) (*lcnb.Image, error) { return needing(s.NDVI(), "near-infrared") }, healthyGrass, stressedGrass)
	if err == nil {
		g.NDVI, err = learnThreshold(ctx, scenes, 1, healthyGrass, stressedGrass)
	}
	return g, err
}

// hasFinePhoto reports whether the first scene's photograph has pixels at most half as wide as its map's.
func hasFinePhoto(scenes []lcnb.Scene) bool {
	return len(scenes) > 0 && scenes[0].Image != nil && scenes[0].Layers["rgb"] != nil &&
		fitting.MetresPerPixel(scenes[0].Layers["rgb"].Grid()) <= 0.51*fitting.MetresPerPixel(scenes[0].Image.Grid())
}

// finePhoto returns the photograph on the map's grid, or on one of twice its resolution.
func finePhoto(ctx context.Context, s Sensors, doubled bool) (*lcnb.Image, error) {
	if _, err := needing(s.Photo, "a photograph"); err != nil || !doubled {
		return s.Photo, err
	}
	grid := s.Photo.Grid()
	grid.Width, grid.Height = 2*grid.Width, 2*grid.Height
	for _, i := range []int{1, 2, 4, 5} {
		grid.Transform[i] /= 2
	}
	fine, err := cmp.Or(s.Fine, s.Photo).Align(grid)
	if err != nil {
		return nil, err
	}
	return fine.Remember(ctx, "Resampling the photograph")
}

// Crosswalks marks the roads and sidewalks where the fine photograph matches a template better than Match, on average nearby.
type Crosswalks struct {
	Templates [][]float64 `json:"templates"`
	Match     float64     `json:"match"`
	// Doubled is set if the templates have twice the map's resolution.
	Doubled bool `json:"doubled"`
}

var underCrosswalks = []uint8{roads, sidewalks, thoroughfares}

func (c Crosswalks) grey(ctx context.Context, s Sensors) (*lcnb.Image, error) {
	photo, err := finePhoto(ctx, s, c.Doubled)
	if err != nil {
		return nil, err
	}
	if grey, noColour := features.Intensity(photo); noColour == nil {
		return grey, nil
	}
	return fitting.SelectAt(photo, 0)
}

// fitCrosswalks cuts squares of 2.5 m around labelled pixels, keeps the eight with the most contrast, and adds each one turned by a quarter.
func fitCrosswalks(ctx context.Context, scenes ...lcnb.Scene) (c Crosswalks, err error) {
	c.Doubled = hasFinePhoto(scenes)
	greys, err := withSensors(ctx, scenes, func(s Sensors) (*lcnb.Image, error) { return c.grey(ctx, s) })
	if err != nil {
		return c, err
	}
	side := 2*max(1, radiusFor(2.5, greys[0].Image.Grid())) + 1
	sample, err := examplesOf(ctx, greys, crosswalks, 24, side)
	if err != nil {
		return c, err
	}
	var cut [][]float64
	for chip := range slices.Chunk(sample.Pixels, side*side) {
		template := make([]float64, len(chip))
		for i, v := range chip {
			template[i] = float64(v)
		}
		if !slices.ContainsFunc(template, math.IsNaN) {
			cut = append(cut, template)
		}
	}
	if cut == nil {
		return c, fmt.Errorf("%w a whole crosswalk", ErrLacking)
	}
	slices.SortStableFunc(cut, func(a, b []float64) int { return cmp.Compare(stat.Variance(b, nil), stat.Variance(a, nil)) })
	for _, template := range cut[:min(8, len(cut))] {
		turned := make([]float64, len(template))
		for i, v := range template {
			turned[i%side*side+side-1-i/side] = v
		}
		c.Templates = append(c.Templates, template, turned)
	}
	if scenes, err = withSensors(ctx, scenes, func(s Sensors) (*lcnb.Image, error) { return c.Matches(ctx, s) }); err == nil {
		c.Match, err = learnThreshold(ctx, scenes, 1, crosswalks, underCrosswalks...)
	}
	return c, err
}

// Matches returns the best normalised cross-correlation, blurred by half a metre, on the map's grid.
func (c Crosswalks) Matches(ctx context.Context, s Sensors) (*lcnb.Image, error) {
	steps := new(chain)
	best := steps.image(features.Correlation(steps.image(c.grey(ctx, s)), "1", c.Templates...))
	if steps.err != nil {
		return nil, steps.err
	}
	blurred, err := features.Blur(best, pixelsFor(0.5, best.Grid()))
	if err == nil {
		blurred, err = blurred.Align(s.Photo.Grid())
	}
	if err != nil {
		return nil, err
	}
	return blurred.Remember(ctx, "Matching crosswalks")
}

// Apply implements [Rule].
func (c Crosswalks) Apply(ctx context.Context, labels *lcnb.Labels, s Sensors) (*lcnb.Labels, error) {
	steps := new(chain)
	found := steps.labels(refine.Above([]float64{c.Match}, steps.image(c.Matches(ctx, s))))
	return steps.result(refine.Paint(labels, crosswalks, found, steps.labels(refine.Mask(labels, underCrosswalks...))))
}

// detect maps an image with a detector's model, and returns that on a map's grid.
func (c *chain) detect(ctx context.Context, model *models.Model, im *lcnb.Image, like *lcnb.Labels) *lcnb.Labels {
	if model == nil {
		c.err = cmp.Or(c.err, errors.New("a detector has no model; fit it first"))
	}
	if c.err != nil {
		return nil
	}
	if found := c.labels(model.Predict(ctx, lcnb.Scene{Image: im})); found != nil {
		return c.labels(found.Align(like.Grid()))
	}
	return nil
}

// fitDetector trains a network to tell one class from the others.
func fitDetector(ctx context.Context, method models.Method, scenes []lcnb.Scene, class uint8, others ...uint8) (*models.Model, error) {
	scenes, err := oneAgainst(scenes, class, others...)
	if err != nil {
		return nil, err
	}
	for i := range scenes {
		scenes[i].Date = ""
	}
	return models.Fit(ctx, method, scenes...)
}

// Cars is an FCN on the fine photograph. Its mask is opened by a square of 1.5 m, and does not count on highways.
type Cars struct {
	FCN *models.Model
	// Doubled is set if it learnt at twice the map's resolution.
	Doubled bool
}

// fitCars trains that network.
func (m Second) fitCars(ctx context.Context, scenes ...lcnb.Scene) (c Cars, err error) {
	c.Doubled = hasFinePhoto(scenes)
	if scenes, err = detectorScenes(ctx, scenes, func(s Sensors) (*lcnb.Image, error) { return finePhoto(ctx, s, c.Doubled) }, cars); err == nil {
		c.FCN, err = fitDetector(fitting.Naming(ctx, "the detector of cars"), m.detector(), scenes, cars)
	}
	return c, err
}

// Apply implements [Rule].
func (d Cars) Apply(ctx context.Context, labels *lcnb.Labels, s Sensors) (*lcnb.Labels, error) {
	c := new(chain)
	found := c.labels(refine.Open(c.detect(ctx, d.FCN, c.image(finePhoto(ctx, s, d.Doubled)), labels), radiusFor(1.5, gridOf(labels))))
	return c.result(refine.Overlay(c.labels(refine.Paint(labels, cars, found)), labels, highways))
}

// Stands is a shallow network on LiDAR and the photograph alone, which finds stadium seats. Its mask is opened and closed by a square of 2.5 m.
type Stands struct{ Network *models.Model }

func withoutCube(s Sensors) (*lcnb.Image, error) {
	if _, err := needing(s.Height, "a height"); err != nil {
		return nil, err
	}
	return stack(s.Height, s.Intensity, s.Photo)
}

// fitStands trains that network.
func (m Second) fitStands(ctx context.Context, scenes ...lcnb.Scene) (s Stands, err error) {
	if scenes, err = detectorScenes(ctx, scenes, withoutCube, stadiumSeats); err == nil {
		network := models.Network{Net: nets.Shallow, Training: sizes.Training(m.resolved().Shallow, m.Seed)}
		network.Balance = 0 // Weighed up, it would claim roofs.
		s.Network, err = fitDetector(fitting.Naming(ctx, "the detector of stadium seats"), network, scenes, stadiumSeats)
	}
	return s, err
}

// Apply implements [Rule].
func (d Stands) Apply(ctx context.Context, labels *lcnb.Labels, s Sensors) (*lcnb.Labels, error) {
	c := new(chain)
	return c.result(refine.Paint(labels, stadiumSeats, c.tidy(c.detect(ctx, d.Network, c.image(withoutCube(s)), labels), 2.5, gridOf(labels))))
}
