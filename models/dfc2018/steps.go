package dfc2018

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"maps"
	"slices"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/sizes"
)

// A chain keeps the first error of many lazy steps. Each of those refuses the nil that an earlier failure leaves.
type chain struct{ err error }

func (c *chain) labels(l *lcnb.Labels, err error) *lcnb.Labels {
	c.err = cmp.Or(c.err, err)
	return l
}

func (c *chain) image(im *lcnb.Image, err error) *lcnb.Image {
	c.err = cmp.Or(c.err, err)
	return im
}

// result returns the last step's labels, unless any step failed.
func (c *chain) result(l *lcnb.Labels, err error) (*lcnb.Labels, error) {
	if err = cmp.Or(c.err, err); err != nil {
		return nil, err
	}
	return l, nil
}

// gridOf lets a chain go on to report a nil map.
func gridOf(labels *lcnb.Labels) lcnb.Grid {
	if labels == nil {
		return lcnb.Grid{}
	}
	return labels.Grid()
}

// stack joins those of the images that are not nil.
func stack(images ...*lcnb.Image) (*lcnb.Image, error) {
	return lcnb.Stack(slices.DeleteFunc(images, func(im *lcnb.Image) bool { return im == nil })...)
}

func depth(images ...*lcnb.Image) (bands int) {
	for _, im := range images {
		if im != nil {
			bands += len(im.Bands())
		}
	}
	return bands
}

// edit returns an image whose windows are rewritten, given the same windows of others. Step must spell out what rewrite depends on.
func edit(im *lcnb.Image, step string, rewrite func(pix []float32, others ...[]float32) error, others ...*lcnb.Image) (*lcnb.Image, error) {
	key, all := []string{sourceVersion(), step}, append([]*lcnb.Image{im}, others...)
	for _, one := range all {
		if one == nil {
			return nil, fmt.Errorf("an image is missing for the step %.20s", step)
		}
		id, err := one.Fingerprint()
		if err != nil {
			return nil, err
		}
		key = append(key, id)
	}
	edited, err := lcnb.ComputeImage(im.Grid(), im.Bands(), cache.Key(key...), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		var pix [][]float32
		for _, one := range all {
			block, err := one.Read(win)
			if err != nil {
				return nil, err
			}
			pix = append(pix, block.Pix)
		}
		return &lcnb.Block[float32]{Pix: pix[0], Rect: win, Depth: depth(im)}, rewrite(pix[0], pix[1:]...)
	})
	if err != nil {
		return nil, err
	}
	var origins []*lineage.Origin
	for _, one := range all {
		origins = append(origins, lineage.Of(one))
	}
	lineage.Set(edited, lineage.Derive(step, origins...))
	return edited.Named(im.Name()).WithBands(im.Bands(), im.Wavelengths())
}

// gather returns up to so many labelled pixels of the scenes.
func gather(ctx context.Context, scenes []lcnb.Scene, count, side int, seed int64) (*chips.Sample, error) {
	var sources []chips.Source
	for _, s := range scenes {
		if s.Labels == nil {
			return nil, fmt.Errorf("%s: has no labels", s.Image.Name())
		}
		if first := scenes[0].Image; depth(s.Image) != depth(first) {
			return nil, fmt.Errorf("%s: gives %d bands, but %s gives %d; does one lack a layer, such as the photograph?", s.Image.Name(), depth(s.Image), first.Name(), depth(first))
		}
		labels, err := s.Labels.Align(s.Image.Grid())
		if err != nil {
			return nil, err
		}
		sources = append(sources, chips.Source{Image: s.Image, Labels: labels})
	}
	return chips.Gather(ctx, sources, count, side, seed)
}

// radiusFor returns the radius, in pixels, of the square that is about so many metres wide.
func radiusFor(metres float64, grid lcnb.Grid) int {
	return min(256, int(max(metres, 0)/fitting.MetresPerPixel(grid)/2+0.3))
}

func pixelsFor(metres float64, grid lcnb.Grid) float64 { return metres / fitting.MetresPerPixel(grid) }

// inContestClasses reports whether steps about the contest's classes apply, and says so if not.
func inContestClasses(ctx context.Context, scheme *lcnb.Scheme, steps string) bool {
	applies := scheme.Equal(lcnb.DFC2018)
	if !applies {
		fitting.Note(ctx, "the classes are not the contest's, so %s", steps)
	}
	return applies
}

// fingerprint checks a method's networks, and identifies its code and the layers that models.Fit does not.
func fingerprint(task models.Task, preset string, networks ...models.Sizes) (string, error) {
	if err := fitting.CheckPreset(preset); err != nil {
		return "", err
	}
	for _, size := range networks {
		if _, err := models.FCN(sizes.Training(size, 0)).Fingerprint(task); err != nil {
			return "", err
		}
	}
	key := []string{sourceVersion()}
	for _, example := range task.Examples {
		for _, name := range slices.Sorted(maps.Keys(example.Layers)) {
			if layer := example.Layers[name]; layer != nil {
				id, err := layer.Fingerprint()
				if err != nil {
					return "", err
				}
				key = append(key, name, id, fmt.Sprint(layer.Bands(), layer.Wavelengths()))
			}
		}
	}
	return cache.Key(key...), nil
}
