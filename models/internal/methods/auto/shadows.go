package auto

import (
	"cmp"
	"context"
	"errors"
	"image"
	"math/rand/v2"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/filters"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
	"github.com/lcnb-go/landcover/models/internal/roles"
)

// A shadowRule keeps the long shadow of a wood, which is mapped as trees, from counting as their gain or loss.
// Such ground is much darker than real trees are at that date.
type shadowRule struct {
	// IsTree has a value for each class of the target, and Bands are the positions of red, green and blue.
	IsTree []bool `json:"is_tree"`
	Bands  []int  `json:"bands"`
	// Levels has each date's median brightness of trees.
	Levels map[string]float32 `json:"levels"`
	// A tree is lit as its brightness over that level rises through Lit, or as the strength of change rises through Overruled.
	Lit       ramp `json:"lit"`
	Overruled ramp `json:"overruled"`
}

// shadowBlur, in pixels, evens out the small shadows within a canopy.
const shadowBlur = 2.5

func (r *shadowRule) brightness(im *lcnb.Image, win image.Rectangle) (*lcnb.Block[float32], error) {
	pixels, err := im.Read(win.Inset(-filters.Radius(shadowBlur)))
	if err != nil {
		return nil, err
	}
	if len(r.Bands) == 0 || slices.Min(r.Bands) < 0 || slices.Max(r.Bands) >= pixels.Depth {
		return nil, errors.New("the model is damaged: its rule for shadows does not match its bands")
	}
	c := filters.NewCanvas(pixels.Rect)
	sum := make(filters.Plane, len(c.Valid))
	for i := range sum {
		if pixel := pixels.Pix[i*pixels.Depth:]; pixel[0] == pixel[0] {
			c.Valid[i] = 1
			for _, band := range r.Bands {
				sum[i] += pixel[band]
			}
		}
	}
	return c.Block([]filters.Plane{c.Blur(sum, shadowBlur)}, win), nil
}

// darken lowers the lit value of some pixels of a step, by one date's image and probabilities.
func (r *shadowRule) darken(s step, pixels []int, im *lcnb.Image, date string, p *lcnb.Block[float32]) error {
	if r == nil || !(r.Levels[date] > 0) {
		return nil
	}
	brightness, err := r.brightness(im, p.Rect)
	if err != nil {
		return err
	}
	for _, i := range pixels {
		lit := max(r.Lit.at(brightness.Pix[i]/r.Levels[date]), r.Overruled.at(s.strength[i]))
		if lit < s.lit[i] && r.IsTree[appearance.Likeliest(p.Pix[i*p.Depth:][:p.Depth])] {
			s.lit[i] = lit
		}
	}
	return nil
}

// learnShadows maps a few blocks of each date, if the fit has several.
func (f *fitter) learnShadows(ctx context.Context) error {
	r := &shadowRule{Levels: map[string]float32{}, Lit: litTrees, Overruled: overruledShadow}
	for _, class := range roles.Of(f.Scheme.Target()) {
		r.IsTree = append(r.IsTree, class.Role == roles.Tree)
	}
	for _, colour := range []string{"red", "green", "blue"} {
		if band, found := f.task.Examples[0].Image.Band(colour); found {
			r.Bands = append(r.Bands, band)
		}
	}
	if len(f.byDate) < 2 || len(r.Bands) < 3 || !slices.Contains(r.IsTree, true) || f.hasCoarsePixels() {
		return nil
	}
	random := rand.New(rand.NewPCG(uint64(f.settings.Seed), 2))
	for _, date := range f.dates() {
		var values []float32
		sampled := f.byDate[date].sampled
		for _, b := range sampled[:min(len(sampled), mostShadowBlocks)] {
			mapped, err := f.Predict(ctx, *b.Example)
			if err != nil {
				return err
			}
			p, mapErr := mapped.Read(b.Rectangle)
			brightness, err := r.brightness(b.Image, b.Rectangle)
			if err := cmp.Or(mapErr, err); err != nil {
				return err
			}
			for _, at := range pick(b.Rectangle, randomPixels, random, func(int, int) bool { return true }) {
				if class := appearance.Likeliest(p.At(at.X, at.Y)); class >= 0 && r.IsTree[class] {
					values = append(values, brightness.At(at.X, at.Y)[0])
				}
			}
		}
		if slices.Sort(values); values != nil {
			r.Levels[date] = values[len(values)/2]
		}
	}
	f.Change.Shadows = r
	return nil
}
