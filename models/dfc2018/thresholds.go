package dfc2018

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/lcnb-go/landcover/internal/inuse"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// remembered recalls what a step learnt from the scenes' images and labels, or has it learn that.
func remembered[T any](ctx context.Context, step string, scenes []lcnb.Scene, learn func() (T, error)) (learnt T, err error) {
	key := []string{step, sourceVersion()}
	for _, s := range scenes {
		if s.Labels == nil {
			return learnt, fmt.Errorf("%s: has no labels", s.Image.Name())
		}
		image, imageErr := s.Image.Fingerprint()
		labels, labelsErr := s.Labels.Fingerprint()
		if err := cmp.Or(imageErr, labelsErr); err != nil {
			return learnt, err
		}
		key = append(key, image, labels)
	}
	const file = "learnt.json"
	scope, loaded := inuse.Scope(ctx)
	defer loaded()
	dir, err := cache.Remember(scope, cache.Key(key...), step, func(dir string) error {
		value, err := learn()
		if err != nil {
			return err
		}
		return fitting.WriteJSON(dir, file, value)
	})
	if err != nil {
		return learnt, err
	}
	err = fitting.ReadJSON(os.DirFS(dir), file, &learnt, func() error { return nil })
	return learnt, err
}

// oneAgainst labels one class present, and the others absent. If any others are listed, it drops the rest.
func oneAgainst(scenes []lcnb.Scene, class uint8, others ...uint8) ([]lcnb.Scene, error) {
	table, rest := map[uint8]uint8{}, uint8(0)
	for _, code := range others {
		table[code], rest = 0, lcnb.NoData
	}
	table[class] = 1
	return fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		s.Labels, err = refine.Translate(s.Labels, lcnb.Presence, table, rest)
		return err
	})
}

// learnThreshold returns the value of the images' one band that best sets a class apart from the others, by F1.
// The class lies above it, or below it if the sign is -1.
func learnThreshold(ctx context.Context, scenes []lcnb.Scene, sign float32, class uint8, others ...uint8) (float64, error) {
	scenes, err := oneAgainst(scenes, class, others...)
	if err != nil {
		return 0, err
	}
	return remembered(ctx, fmt.Sprint("threshold ", sign), scenes, func() (float64, error) {
		sample, err := gather(ctx, scenes, 200_000, 1, 0)
		if err != nil {
			return 0, err
		}
		if !slices.Contains(sample.Classes, 0) || !slices.Contains(sample.Classes, 1) {
			return 0, fmt.Errorf("%w labels on both sides of a threshold", ErrLacking)
		}
		return bestCut(sample.Pixels, sample.Classes, sign), nil
	})
}

func bestCut(values []float32, present []uint8, sign float32) (cut float64) {
	order, all := make([]int, len(values)), 0
	for i := range order {
		order[i], all = i, all+int(present[i])
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(sign*values[b], sign*values[a]) })
	found, best := 0, 0.0
	cut = float64(values[order[0]])
	for n, i := range order[:len(order)-1] {
		found += int(present[i])
		if f1, next := float64(2*found)/float64(n+1+all), values[order[n+1]]; f1 > best && next != values[i] {
			cut, best = float64(values[i]+next)/2, f1
		}
	}
	return cut
}

// only keeps the labels of some classes.
func only(scenes []lcnb.Scene, codes ...uint8) ([]lcnb.Scene, error) {
	table := map[uint8]uint8{}
	for _, code := range codes {
		table[code] = code
	}
	return fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		s.Labels, err = refine.Translate(s.Labels, lcnb.DFC2018, table, lcnb.NoData)
		return err
	})
}
