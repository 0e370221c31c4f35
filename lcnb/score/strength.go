package score

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/lcnb-go/landcover/lcnb"
)

// A Strength says how well a strength of change ranks the pixels that changed above those that did not,
// whatever threshold is then chosen.
type Strength struct {
	// Name is that of the raster that was scored.
	Name string
	// Pixels is how many were scored, and Changed how many of those changed in the truth.
	// Unmapped is how many more are labelled but have no strength, and so count in no score.
	Pixels, Changed, Unmapped int64

	// AveragePrecision is the sum, over falling thresholds, of the precision times the rise in recall, with no
	// interpolation, as in scikit-learn's average_precision_score. A random ranking gets about Changed / Pixels.
	AveragePrecision float64
	// BestF1 is the highest F1 of any threshold, and is reached by marking each pixel whose strength is at least
	// Threshold. It is optimistic, since the truth chose that threshold.
	BestF1, Threshold float64

	levels levels
}

// MeasureStrength scores an image of one band, which is higher where change is more likely, on the truth's grid.
// The truth is in [lcnb.ChangeMask], or is a from-to change map, in which every transition counts as changed.
//
// The scores are exact for up to 262,144 distinct strengths. Beyond that, the nearest are taken as ties,
// so that memory does not grow with the image.
func MeasureStrength(ctx context.Context, strength *lcnb.Image, truth *lcnb.Truth) (*Strength, error) {
	if strength == nil || truth == nil {
		return nil, errors.New("a score needs both a strength of change and the truth")
	}
	if bands := len(strength.Bands()); bands != 1 {
		return nil, fmt.Errorf("%s: has %d bands, and a strength of change has one", strength.Name(), bands)
	}
	marked, err := truth.To(lcnb.ChangeMask)
	if err != nil {
		return nil, fmt.Errorf("%s: is in the scheme %s, which is not one of change; lcnb.TrueChange compares the truth of two dates", truth.Name(), truth.Scheme().Name)
	}
	if strength, err = strength.Align(marked.Grid()); err != nil {
		return nil, err
	}
	var all levels
	var unmapped int64
	for tile := range marked.Grid().Tiles(512) {
		actual, truthErr := marked.Read(tile)
		block, err := strength.Read(tile)
		if err := cmp.Or(truthErr, err, ctx.Err()); err != nil {
			return nil, err
		}
		part, missing := levelsOf(block.Pix, actual.Pix, all.ignoredBits)
		all, unmapped = all.plus(part), unmapped+missing
	}
	return newStrength(strength.Name(), all, unmapped), nil
}

// PoolStrength scores several pairs as one, by ranking all their pixels together. Their strengths must be comparable.
func PoolStrength(all ...*Strength) (*Strength, error) {
	if len(all) == 0 {
		return nil, errors.New("there are no scores to pool")
	}
	var pooled levels
	var unmapped int64
	for _, s := range all {
		if s == nil || s.Pixels > 0 && s.levels.counts == nil {
			return nil, errors.New("a score to pool is missing, or was not made by MeasureStrength")
		}
		pooled, unmapped = pooled.plus(s.levels), unmapped+s.Unmapped
	}
	return newStrength(fmt.Sprintf("%d strengths", len(all)), pooled, unmapped), nil
}

func newStrength(name string, l levels, unmapped int64) *Strength {
	s := &Strength{Name: name, Unmapped: unmapped, levels: l}
	for _, level := range l.counts {
		s.Pixels, s.Changed = s.Pixels+level.pixels, s.Changed+level.changed
	}
	if s.Changed == 0 {
		s.AveragePrecision, s.BestF1, s.Threshold = math.NaN(), math.NaN(), math.NaN()
		return s
	}
	var marked, found float64
	for i := len(l.counts) - 1; i >= 0; i-- {
		level := l.counts[i]
		marked, found = marked+float64(level.pixels), found+float64(level.changed)
		s.AveragePrecision += found / marked * float64(level.changed)
		if f1 := 2 * found / (marked + float64(s.Changed)); f1 > s.BestF1 {
			s.BestF1, s.Threshold = f1, float64(valueOf(level.lowest))
		}
	}
	s.AveragePrecision /= float64(s.Changed)
	return s
}

func (s *Strength) String() string {
	precision, best, pixels := "-", "-", fmt.Sprint(s.Pixels)
	if s.Changed > 0 {
		precision = fmt.Sprintf("%s (%s by chance)", decimal(s.AveragePrecision), decimal(float64(s.Changed)/float64(s.Pixels)))
		best = decimal(s.BestF1) + " at a strength of " + strconv.FormatFloat(s.Threshold, 'g', -1, 32) + " or more"
	}
	if s.Unmapped > 0 {
		pixels += fmt.Sprintf(" (%d more have no strength)", s.Unmapped)
	}
	return layOut([][]string{{"average precision", precision}, {"best F1", best}, {"pixels ranked", pixels}}, nil)
}

// MarshalJSON writes the scores under snake_case names, with null for undefined ones.
func (s *Strength) MarshalJSON() ([]byte, error) {
	return json.Marshal(object{
		"average_precision": orNull(s.AveragePrecision), "best_f1": orNull(s.BestF1), "threshold": orNull(s.Threshold),
		"pixels": s.Pixels, "changed": s.Changed, "unmapped": s.Unmapped,
	})
}
