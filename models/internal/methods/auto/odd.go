package auto

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/head"
)

// A heldOutMark is a mark as cross-validation sees it.
type heldOutMark struct {
	// centre is the mean of its features, and p its probabilities under a head that did not learn from it.
	centre, p []float32
}

// oddPoints finds the points that disagree with the rest of their class, names them in a note, and returns their
// positions. A point is odd if the other labels all but rule its class out, do so for few others of its class, and its features
// are further from those than theirs usually are from one another. Points that correct a mistake have company, and so are not odd.
func (o objective) oddPoints(ctx context.Context, s sample, target *lcnb.Scheme, seed uint64) (odd []int, err error) {
	const mostChecked, widestPoint, fewestOthers = 2000, 4, 3
	if len(s.marks) > mostChecked || !slices.ContainsFunc(s.marks, func(m mark) bool { return m.drawn }) {
		return nil, nil
	}
	heldOut, err := o.crossValidate(ctx, s, seed)
	if err != nil {
		return nil, err
	}
	gaps := make([]float64, len(s.marks)) // To the nearest mark of the same class.
	for i, m := range s.marks {
		gaps[i] = math.Inf(1)
		for j, other := range s.marks {
			if j != i && other.class == m.class {
				gaps[i] = min(gaps[i], distance(heldOut[i].centre, heldOut[j].centre))
			}
		}
	}
	var described []string
	for i, m := range s.marks {
		likeliest := slices.Index(heldOut[i].p, slices.Max(heldOut[i].p))
		own, rival := heldOut[i].p[slices.Index(o.classes, m.class)], heldOut[i].p[likeliest]
		if ruledOut := own < 0.01 && rival > 0.5 || own < rival && rival > 0.97; !ruledOut || !m.drawn || m.worth > widestPoint {
			continue
		}
		var others []float64
		alike := 0
		for j, other := range s.marks {
			if j != i && other.class == m.class {
				if others = append(others, gaps[j]); heldOut[j].p[likeliest] > 0.5 {
					alike++
				}
			}
		}
		slices.Sort(others)
		if len(others) >= fewestOthers && 4*alike <= len(others) && gaps[i] > others[len(others)/2] {
			odd = append(odd, i)
			described = append(described, fmt.Sprintf("%s, labelled %s, looks like %s", m.place(), target.Classes[m.class].Name, target.Classes[o.classes[likeliest]].Name))
		}
	}
	noteOdd(ctx, described)
	return odd, nil
}

func noteOdd(ctx context.Context, described []string) {
	const mostNamed = 10
	switch count := len(described); {
	case count == 1:
		fitting.KeptNote(ctx, "a point is unlike the rest of its class, and is left out: %s. If it is right, add another on ground like it", described[0])
	case count > mostNamed:
		described = append(described[:mostNamed], fmt.Sprintf("and %d more", count-mostNamed))
		fallthrough
	case count > 1:
		fitting.KeptNote(ctx, "%d points are unlike the rest of their classes, and are left out: %s. If one is right, add another on ground like it", count, strings.Join(described, "; "))
	}
}

// place gives a mark's position in the image's coordinates and in its pixels.
func (m mark) place() string {
	grid := m.labels.Grid()
	pixel := fmt.Sprintf("column %d, row %d", m.at.X, m.at.Y)
	if grid.CRS != "" {
		east, north := grid.ToMap(float64(m.at.X)+0.5, float64(m.at.Y)+0.5)
		pixel = fmt.Sprintf("%.8g, %.8g (%s)", east, north, pixel)
	}
	return fmt.Sprintf("the point of %s at %s", filepath.Base(m.labels.Name()), pixel)
}

// crossValidate trains a linear head for each fold of the marks, on all the other labels.
func (o objective) crossValidate(ctx context.Context, s sample, seed uint64) ([]heldOutMark, error) {
	const folds = 4
	fold, seen := make([]int, len(s.marks)), map[int]int{}
	for i, m := range s.marks {
		fold[i] = seen[m.class] % folds
		seen[m.class]++
	}
	heldOut, errs := make([]heldOutMark, len(s.marks)), make([]error, folds)
	parallel.For(folds, func(own int) {
		rest := s
		rest.marks = nil
		for i, m := range s.marks {
			if fold[i] != own {
				rest.marks = append(rest.marks, m)
			}
		}
		h, training := head.New(o.depth, 0, len(o.classes)), o.training(rest)
		training.BatchRows /= 4
		_, errs[own] = training.Fit(ctx, h, rand.New(rand.NewPCG(seed, uint64(own))))
		for i, m := range s.marks {
			if fold[i] == own {
				heldOut[i] = heldOutMark{meanRow(m.rows, o.depth), meanRow(head.Mean([]*head.Head{h}, m.rows, o.depth), h.Classes)}
			}
		}
	})
	return heldOut, cmp.Or(errs...)
}

func meanRow(rows []float32, width int) []float32 {
	mean := make([]float32, width)
	for i, v := range rows {
		mean[i%width] += v * float32(width) / float32(len(rows))
	}
	return mean
}

func distance(a, b []float32) float64 {
	var sum float32
	for i, v := range a {
		sum += (v - b[i]) * (v - b[i])
	}
	return math.Sqrt(float64(sum))
}
