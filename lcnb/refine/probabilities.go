package refine

import (
	"errors"
	"fmt"
	"math"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

func isNoData(pixel []float32) bool { return math.IsNaN(float64(pixel[0])) }

// topTwo returns the positions of the greatest value and of the next.
func topTwo(values []float32) (best, second int) {
	for i, v := range values {
		if v > values[best] {
			best, second = i, best
		} else if i != best && (second == best || v > values[second]) {
			second = i
		}
	}
	return best, second
}

// alike puts probabilities of one scheme on the first one's grid.
func alike(all ...*lcnb.Probabilities) ([]*lcnb.Probabilities, error) {
	if len(all) == 0 {
		return nil, errors.New("no probabilities were given")
	}
	if err := derive.Present(all...); err != nil {
		return nil, err
	}
	for _, p := range all {
		if !p.Scheme().Equal(all[0].Scheme()) {
			return nil, fmt.Errorf("cannot combine probabilities in the schemes %s and %s", all[0].Scheme().Name, p.Scheme().Name)
		}
	}
	return derive.On(all[0].Grid(), all...)
}

func fuse(step string, all []*lcnb.Probabilities, pixel func(in [][]float32, out []float32)) (*lcnb.Probabilities, error) {
	all, err := alike(all...)
	if err != nil {
		return nil, err
	}
	id, err := derive.Identity(sourceVersion()+step, all...)
	if err != nil {
		return nil, err
	}
	scheme := all[0].Scheme()
	return derive.From[*lcnb.Probabilities](step, all...)(lcnb.ComputeProbabilities(all[0].Grid(), scheme, id, derive.Pixelwise(all, len(scheme.Classes), pixel)))
}

// Mean is soft voting: the mean of those of the probabilities that have data at each pixel.
func Mean(votes ...*lcnb.Probabilities) (*lcnb.Probabilities, error) {
	return fuse("mean", votes, func(in [][]float32, out []float32) {
		var count float32
		for _, vote := range in {
			if !isNoData(vote) {
				count++
				for class, p := range vote {
					out[class] += p
				}
			}
		}
		for class := range out {
			out[class] /= count // NaN if none had data.
		}
	})
}

// MostConfident is decision-level fusion: each pixel takes the probabilities whose greatest is the greatest.
func MostConfident(all ...*lcnb.Probabilities) (*lcnb.Probabilities, error) {
	return fuse("most confident", all, func(in [][]float32, out []float32) {
		chosen, confidence := in[0], float32(-1)
		for _, candidate := range in {
			if best, _ := topTwo(candidate); candidate[best] > confidence {
				chosen, confidence = candidate, candidate[best]
			}
		}
		copy(out, chosen)
	})
}

// Confident returns pseudolabels: the most probable class where its probability is above the threshold.
func Confident(p *lcnb.Probabilities, threshold float64) (*lcnb.Labels, error) {
	all, err := alike(p)
	if err != nil {
		return nil, err
	}
	classes := p.Scheme().Classes
	return labelsOf(p.Labels(), p.Scheme(), fmt.Sprint("confident ", threshold), all, derive.Pixelwise(all, 1, func(in [][]float32, out []uint8) {
		out[0] = lcnb.NoData
		if best, _ := topTwo(in[0]); float64(in[0][best]) > threshold {
			out[0] = classes[best].Code
		}
	}))
}

// ProbableChange is the change between two dates' most probable classes. Where the product
// of those two probabilities is below the threshold, the less certain date takes its second
// most probable class instead, which usually undoes the change.
func ProbableChange(before, after *lcnb.Probabilities, threshold float64) (*lcnb.Labels, error) {
	dates, err := alike(before, after)
	if err != nil {
		return nil, err
	}
	scheme, err := lcnb.ChangeScheme(before.Scheme())
	if err != nil {
		return nil, err
	}
	classes := len(before.Scheme().Classes)
	step := fmt.Sprint("probable change ", threshold)
	return labelsOf(before.Labels().Named("probable change"), scheme, step, dates, derive.Pixelwise(dates, 1, func(in [][]float32, out []uint8) {
		lost, nextLost := topTwo(in[0])
		gained, nextGained := topTwo(in[1])
		switch {
		case lost == gained || float64(in[0][lost]*in[1][gained]) >= threshold:
		case in[0][lost] < in[1][gained]:
			lost = nextLost
		default:
			gained = nextGained
		}
		switch {
		case isNoData(in[0]) || isNoData(in[1]):
			out[0] = lcnb.NoData
		case lost != gained:
			out[0] = uint8(classes*lost + gained)
		}
	}))
}

// Override takes the second probabilities wherever their most probable class is the code, as a mask of water does.
func Override(p, by *lcnb.Probabilities, code uint8) (*lcnb.Probabilities, error) {
	if p == nil {
		return nil, derive.ErrNil
	}
	class := p.Scheme().Indexes()[code]
	if class < 0 {
		return nil, fmt.Errorf("the scheme %s has no code %d", p.Scheme().Name, code)
	}
	return fuse(fmt.Sprint("override ", code), []*lcnb.Probabilities{p, by}, func(in [][]float32, out []float32) {
		copy(out, in[0])
		if best, _ := topTwo(in[1]); best == class && !isNoData(in[1]) {
			copy(out, in[1])
		}
	})
}
