// Package head is a small classifier of rows of features, which trains in a fraction of a second without the engine.
// It learns from bags of rows, so that a label can describe a cell of many pixels.
package head

import (
	"errors"
	"math"
	"slices"
)

// A Head gives the logits x·Direct + max(0, x·First + HiddenBias)·Second + Bias, where x is the first Inputs
// features of a row. With no hidden units it is logistic regression. Each matrix is stored row by row,
// and its columns are padded with zeros to a multiple of 8.
type Head struct {
	Inputs     int       `json:"inputs"`
	Hidden     int       `json:"hidden"`
	Classes    int       `json:"classes"`
	Direct     []float32 `json:"direct"`
	Bias       []float32 `json:"bias"`
	First      []float32 `json:"first,omitempty"`
	HiddenBias []float32 `json:"hidden_bias,omitempty"`
	Second     []float32 `json:"second,omitempty"`
}

// New returns a head whose weights are all zero.
func New(inputs, hidden, classes int) *Head {
	h := &Head{Inputs: inputs, Hidden: padded(hidden), Classes: classes}
	for i, size := range h.sizes() {
		*h.weights()[i] = make([]float32, size)
	}
	return h
}

// Nearest returns the head whose probabilities are those of equal Gaussians with some centres and one variance.
func Nearest(centres [][]float32, variance float32) *Head {
	h := New(len(centres[0]), 0, len(centres))
	for class, centre := range centres {
		for f, v := range centre {
			h.Direct[f*padded(h.Classes)+class] = v / variance
			h.Bias[class] -= v * v / (2 * variance)
		}
	}
	return h
}

func (h *Head) weights() [5]*[]float32 {
	return [...]*[]float32{&h.Direct, &h.Bias, &h.First, &h.HiddenBias, &h.Second}
}

func (h *Head) sizes() [5]int {
	classes := padded(h.Classes)
	return [...]int{h.Inputs * classes, classes, h.Inputs * h.Hidden, h.Hidden, h.Hidden * classes}
}

// Validate checks that a head that was read from a file can classify rows of a depth.
func (h *Head) Validate(depth, classes int) error {
	err := errors.New("its weights do not match its features and classes")
	if h == nil || h.Inputs < 1 || h.Inputs > depth || h.Classes != classes || h.Hidden != len(h.HiddenBias) || h.Hidden != padded(h.Hidden) {
		return err
	}
	for i, size := range h.sizes() {
		if len(*h.weights()[i]) != size {
			return err
		}
	}
	return nil
}

// ScaleLogits makes the head less sure, by a factor under 1, and leaves its likeliest class as it is.
func (h *Head) ScaleLogits(factor float32) {
	for _, weights := range [][]float32{h.Direct, h.Bias, h.Second} {
		for i := range weights {
			weights[i] *= factor
		}
	}
}

// A pass holds what a head computed for some rows.
type pass struct {
	in view
	// hidden and logits have padded rows. p, the probabilities, and logP do not.
	hidden, logits, p, logP []float32
}

func filled(buffer, row []float32, rows int) []float32 {
	buffer = buffer[:0]
	for range rows {
		buffer = append(buffer, row...)
	}
	return buffer
}

func resized(buffer []float32, size int) []float32 { return slices.Grow(buffer[:0], size)[:size] }

func (h *Head) hiddenOf(s *pass) view { return view{s.hidden, s.in.rows, h.Hidden, h.Hidden, 1} }

func (h *Head) forward(rows []float32, depth int, s *pass) {
	count, width := len(rows)/depth, padded(h.Classes)
	s.in = view{rows, count, h.Inputs, depth, 1}
	s.hidden, s.logits = filled(s.hidden, h.HiddenBias, count), filled(s.logits, h.Bias, count)
	addProduct(s.hidden, s.in, h.First, h.Hidden)
	for i, v := range s.hidden {
		bits := math.Float32bits(v) // max(v, 0), with no branch.
		s.hidden[i] = math.Float32frombits(bits &^ uint32(int32(bits)>>31))
	}
	addProduct(s.logits, s.in, h.Direct, width)
	addProduct(s.logits, h.hiddenOf(s), h.Second, width)
	s.p, s.logP = resized(s.p, count*h.Classes), resized(s.logP, count*h.Classes)
	for i := range count {
		logits, p, shifted := s.logits[i*width:][:h.Classes], s.p[i*h.Classes:][:h.Classes], s.logP[i*h.Classes:][:h.Classes]
		most, sum := logits[0], float32(0)
		for _, v := range logits {
			if v > most {
				most = v
			}
		}
		for class, v := range logits {
			shifted[class] = v - most
			p[class] = exp(v - most)
			sum += p[class]
		}
		sum = 1 / sum
		for class := range p {
			p[class] *= sum
		}
	}
}

// exp is within 1e-5 of the exponential of a number up to 0, in proportion, and far quicker. It stops at exp(-40).
func exp(v float32) float32 {
	if !(v > -40) {
		v = -40
	}
	whole := int32(v*math.Log2E - 0.5)
	r := v - float32(whole)*math.Ln2
	return math.Float32frombits(uint32(whole+127)<<23) * (1 + r*(1+r*(1.0/2+r*(1.0/6+r*(1.0/24+r*(1.0/120))))))
}

// Mean returns the heads' mean probabilities for rows of a depth. The heads have the same classes.
func Mean(heads []*Head, rows []float32, depth int) []float32 {
	const rowsAtOnce = 128
	classes, share := heads[0].Classes, 1/float32(len(heads))
	mean := make([]float32, len(rows)/depth*classes)
	var s pass
	for from := 0; from*depth < len(rows); from += rowsAtOnce {
		for _, h := range heads {
			h.forward(rows[from*depth:min(len(rows), (from+rowsAtOnce)*depth)], depth, &s)
			for i, p := range s.p {
				mean[from*classes+i] += share * p
			}
		}
	}
	return mean
}
