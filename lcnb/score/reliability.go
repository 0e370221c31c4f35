package score

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

const reliabilityBins = 10

// Reliability compares how sure a model is with how often it is right.
type Reliability struct {
	// Name is that of the probabilities.
	Name   string
	Scheme *lcnb.Scheme
	// Bins divide confidence from 0 to 1 into tenths.
	Bins []Bin

	// Pixels have both probabilities and a true class. Confidence and Accuracy are their means.
	Pixels               int64
	Confidence, Accuracy float64
	// CalibrationError is the expected calibration error: the mean, over pixels, of the gap
	// between their bin's confidence and accuracy.
	CalibrationError float64
}

// A Bin holds the pixels whose confidence is from Low to just below High, or to 1.
type Bin struct {
	Low, High            float64
	Pixels               int64
	Confidence, Accuracy float64
}

// MeasureReliability bins pixels by the probability of their most probable class, on the truth's
// grid. If the probabilities must be translated to meet the truth's scheme, it is by [lcnb.Shares].
func MeasureReliability(ctx context.Context, p *lcnb.Probabilities, truth *lcnb.Truth) (*Reliability, error) {
	if p == nil || truth == nil {
		return nil, errors.New("reliability needs both probabilities and the truth")
	}
	scheme, err := p.Scheme().Shared(truth.Scheme())
	if err != nil {
		return nil, fmt.Errorf("%s against %s: %w", p.Name(), truth.Name(), err)
	}
	if p, err = p.To(scheme, lcnb.Shares); err != nil {
		return nil, err
	}
	if truth, err = truth.To(scheme); err != nil {
		return nil, err
	}
	if p, err = p.Align(truth.Grid()); err != nil {
		return nil, err
	}
	sums, classes := make([]Bin, reliabilityBins), p.Scheme().Classes
	for tile := range truth.Grid().Tiles(512) {
		actual, truthErr := truth.Read(tile)
		block, err := p.Read(tile)
		if err := cmp.Or(truthErr, err, ctx.Err()); err != nil {
			return nil, err
		}
		for i, code := range actual.Pix {
			pixel := block.Pix[i*block.Depth : (i+1)*block.Depth]
			confidence := slices.Max(pixel)
			if code == lcnb.NoData || math.IsNaN(float64(confidence)) {
				continue
			}
			if confidence < 0 || confidence > 1.001 {
				return nil, fmt.Errorf("%s: holds %v, which is not a probability", p.Name(), confidence)
			}
			bin := &sums[min(int(float32(confidence*reliabilityBins)), reliabilityBins-1)]
			bin.Pixels++
			if bin.Confidence += float64(confidence); classes[slices.Index(pixel, confidence)].Code == code {
				bin.Accuracy++
			}
		}
	}
	return newReliability(p.Name(), scheme, sums), nil
}

// PoolReliability measures several scenes as one, by adding up their pixels.
func PoolReliability(all ...*Reliability) (*Reliability, error) {
	if len(all) == 0 {
		return nil, errors.New("there are no reliabilities to pool")
	}
	sums := make([]Bin, reliabilityBins)
	for _, r := range all {
		if r == nil || r.Scheme == nil || len(r.Bins) != len(sums) {
			return nil, errors.New("a reliability to pool is missing")
		}
		if !r.Scheme.Equal(all[0].Scheme) {
			return nil, fmt.Errorf("cannot pool reliabilities in the schemes %s and %s", all[0].Scheme.Name, r.Scheme.Name)
		}
		for i, bin := range r.Bins {
			if n := float64(bin.Pixels); n > 0 {
				sums[i].Pixels += bin.Pixels
				sums[i].Confidence += n * bin.Confidence
				sums[i].Accuracy += n * bin.Accuracy
			}
		}
	}
	return newReliability(fmt.Sprintf("%d maps", len(all)), all[0].Scheme, sums), nil
}

// newReliability takes bins that hold sums in place of means.
func newReliability(name string, scheme *lcnb.Scheme, sums []Bin) *Reliability {
	r := &Reliability{Name: name, Scheme: scheme}
	for i, sum := range sums {
		n := float64(sum.Pixels)
		r.Bins = append(r.Bins, Bin{float64(i) / reliabilityBins, float64(i+1) / reliabilityBins, sum.Pixels, sum.Confidence / n, sum.Accuracy / n})
		r.Pixels += sum.Pixels
		r.Confidence += sum.Confidence
		r.Accuracy += sum.Accuracy
		r.CalibrationError += math.Abs(sum.Confidence - sum.Accuracy)
	}
	n := float64(r.Pixels)
	r.Confidence, r.Accuracy, r.CalibrationError = r.Confidence/n, r.Accuracy/n, r.CalibrationError/n
	return r
}

func (r *Reliability) String() string {
	rows := [][]string{{"confidence", "pixels", "mean confidence", "accuracy"}}
	for _, bin := range r.Bins {
		if bin.Pixels > 0 {
			rows = append(rows, []string{fmt.Sprintf("%.1f to %.1f", bin.Low, bin.High), fmt.Sprint(bin.Pixels), decimal(bin.Confidence), decimal(bin.Accuracy)})
		}
	}
	rows = append(rows, []string{"all", fmt.Sprint(r.Pixels), decimal(r.Confidence), decimal(r.Accuracy)})
	return layOut(rows, []string{"The expected calibration error is " + decimal(r.CalibrationError) + "."})
}
