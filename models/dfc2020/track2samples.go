package dfc2020

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math/rand/v2"
	"slices"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/kmeans"
)

// RefineSamples translates the labels to their target's classes and mends them: [CarveBare] makes barren
// from shrubland, [Resolve] makes wetlands or grassland from savanna, and [Track2.KeepConfident] checks those.
func (t Track2) RefineSamples(ctx context.Context, f Features, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	scenes, err := relabel(scenes, func(s lcnb.Scene) (*lcnb.Labels, error) { return s.Labels.To(s.Labels.Scheme().Target()) })
	if err != nil {
		return nil, err
	}
	scheme := scenes[0].Labels.Scheme()
	codes := func(step string, names ...string) (found []uint8) {
		for _, name := range names {
			if found = append(found, codeOf(scheme, name)); found[len(found)-1] == lcnb.NoData {
				fitting.Note(ctx, "the scheme %s has no class named %s, so %s is left out", scheme.Name, name, step)
				return nil
			}
		}
		return found
	}
	if c := codes("barren refinement", "shrub", "barren"); c != nil {
		if scenes, err = CarveBare(ctx, c[0], c[1], t.Seed, scenes...); err != nil {
			return nil, err
		}
	}
	c := codes("grassland and wetland refinement", "savanna", "water", "wetland", "grass")
	if c == nil {
		return scenes, nil
	}
	resolved, err := Resolve(c[0], c[1], c[2], c[3], scenes...)
	if err != nil {
		return nil, err
	}
	return t.KeepConfident(ctx, f, scenes, resolved)
}

// CarveBare cuts the pixels of one class into five clusters by k-means, and gives another code to
// the cluster with the lowest NDVI, or if there is no near-infrared, to the brightest.
func CarveBare(ctx context.Context, from, to uint8, seed int64, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	others := map[uint8]uint8{}
	for code := range uint8(lcnb.NoData) {
		others[code] = lcnb.NoData
	}
	delete(others, from)
	only, err := relabel(scenes, func(s lcnb.Scene) (*lcnb.Labels, error) { return refine.Recode(s.Labels, others) })
	if err != nil {
		return nil, err
	}
	var sources []chips.Source
	for _, s := range only {
		sources = append(sources, chips.Source{Image: s.Image, Labels: s.Labels})
	}
	sample, err := chips.Gather(ctx, sources, 20_000, 1, seed)
	if errors.Is(err, chips.ErrNoLabels) {
		fitting.Note(ctx, "no pixel has the code %d, so none of it becomes %d", from, to)
		return scenes, nil
	}
	if err != nil {
		return nil, err
	}
	stats := sample.Standardize()[""]
	centres := kmeans.Seed(sample.Pixels, len(stats.Mean), 5, rand.New(rand.NewPCG(uint64(seed), 0)))
	if _, err := centres.Fit(ctx, sample.Pixels, 100); err != nil {
		return nil, err
	}
	barest, err := barestOf(centres, stats, scenes[0].Image)
	if err != nil {
		return nil, err
	}
	return relabel(scenes, func(s lcnb.Scene) (*lcnb.Labels, error) {
		return rewrite(s.Labels, fmt.Sprint("carve", from, to, barest, centres, stats), s.Image, func(codes *lcnb.Block[uint8]) error {
			pixels, err := s.Image.Read(codes.Rect)
			if err != nil {
				return err
			}
			stats.Scale(pixels.Pix)
			for i, code := range codes.Pix {
				if pixel := pixels.Pix[i*pixels.Depth : (i+1)*pixels.Depth]; code == from && !chips.IsNoData(pixel) && centres.Nearest(pixel) == barest {
					codes.Pix[i] = to
				}
			}
			return nil
		})
	})
}

func barestOf(centres kmeans.Centres, stats chips.Stats, like *lcnb.Image) (int, error) {
	var spectra, brightness []float32
	for _, centre := range centres {
		var sum float32
		for b, z := range centre {
			spectra, sum = append(spectra, float32(stats.Mean[b]+stats.Std[b]*float64(z))), sum+z
		}
		brightness = append(brightness, sum)
	}
	im, err := lcnb.NewImage(lcnb.Grid{Width: len(centres), Height: 1}, like.Bands(), spectra)
	if err == nil {
		im, err = im.WithBands(like.Bands(), like.Wavelengths())
	}
	if err != nil {
		return 0, err
	}
	ndvi, lacking := features.NDVI(im)
	if lacking != nil {
		return slices.Index(brightness, slices.Max(brightness)), nil
	}
	values, err := ndvi.Read(ndvi.Grid().Bounds())
	if err != nil {
		return 0, err
	}
	return slices.Index(values.Pix, slices.Min(values.Pix)), nil
}

// Resolve replaces a doubtful class by one code in each block of 256 x 256 pixels that also has the class sign, and by another elsewhere.
func Resolve(doubtful, sign, withSign, without uint8, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	return relabel(scenes, func(s lcnb.Scene) (*lcnb.Labels, error) {
		return rewrite(s.Labels, fmt.Sprint("resolve", doubtful, sign, withSign, without), s.Labels, func(codes *lcnb.Block[uint8]) error {
			for patch := range s.Labels.Grid().Tiles(256) {
				if !patch.Overlaps(codes.Rect) {
					continue
				}
				whole, err := s.Labels.Read(patch)
				if err != nil {
					return err
				}
				resolved := without
				if slices.Contains(whole.Pix, sign) {
					resolved = withSign
				}
				for i, code := range whole.Pix {
					if code == doubtful {
						whole.Pix[i] = resolved
					}
				}
				codes.Paste(whole)
			}
			return nil
		})
	})
}

// KeepConfident trains a few forests on the later labels, and drops each of those that differs
// from the earlier one, unless the forests give its class more than the method's Confidence.
func (t Track2) KeepConfident(ctx context.Context, f Features, earlier, later []lcnb.Scene) ([]lcnb.Scene, error) {
	if len(earlier) != len(later) || slices.ContainsFunc(earlier, func(s lcnb.Scene) bool { return s.Labels == nil }) {
		return nil, errors.New("the earlier and the later labels must be of the same scenes")
	}
	if t = t.resolved(); t.Confidence < 0 {
		return later, nil
	}
	judge, err := fitOn(ctx, t.forests(10), f, later)
	if err != nil {
		return nil, err
	}
	next := 0
	return relabel(later, func(s lcnb.Scene) (*lcnb.Labels, error) {
		before, alignErr := earlier[next].Labels.Align(s.Labels.Grid())
		p, err := Classify(ctx, s, f, judge, nil)
		if next++; cmp.Or(alignErr, err) != nil {
			return nil, cmp.Or(alignErr, err)
		}
		id, err := before.Fingerprint()
		if err != nil {
			return nil, err
		}
		index := p.Scheme().Indexes()
		return rewrite(s.Labels, fmt.Sprint("confident", t.Confidence, id), p, func(codes *lcnb.Block[uint8]) error {
			old, err := before.Read(codes.Rect)
			if err != nil || slices.Equal(old.Pix, codes.Pix) {
				return err
			}
			votes, err := p.Read(codes.Rect)
			for i := 0; err == nil && i < len(codes.Pix); i++ {
				if code := codes.Pix[i]; code != old.Pix[i] && (index[code] < 0 || !(float64(votes.Pix[i*votes.Depth+index[code]]) > t.Confidence)) {
					codes.Pix[i] = lcnb.NoData
				}
			}
			return err
		})
	})
}

// rewrite returns labels that edit changes, a window at a time. Step and from must cover all that it depends on.
func rewrite(labels *lcnb.Labels, step string, from interface {
	lineage.Traced
	Fingerprint() (string, error)
}, edit func(*lcnb.Block[uint8]) error) (*lcnb.Labels, error) {
	own, ownErr := labels.Fingerprint()
	other, otherErr := from.Fingerprint()
	if err := cmp.Or(ownErr, otherErr); err != nil {
		return nil, err
	}
	edited, err := lcnb.ComputeLabels(labels.Grid(), labels.Scheme(), cache.Key(sourceVersion(), step, own, other), func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		codes, err := labels.Read(win)
		if err != nil {
			return nil, err
		}
		return codes, edit(codes)
	})
	if err != nil {
		return nil, err
	}
	lineage.Set(edited, lineage.Derive("mend labels", lineage.Of(labels), lineage.Of(from)))
	return edited.Named(labels.Name()), nil
}
