package head

import (
	"context"
	"math"
	"math/rand/v2"
)

// A Bag is rows of features with the losses that they share.
type Bag struct {
	Rows   []float32
	Weight float32
	Losses []Loss
}

// A Training minimises the weighted sum of some bags' losses by Adam.
type Training struct {
	// Depth is the number of features in a row.
	Depth int
	// Each step takes about BatchRows rows from each group of bags.
	Groups           [][]Bag
	Steps, BatchRows int
	// Rate is the learning rate, which falls to 0 through the second half.
	Rate float32
	// Decay weighs the sum of the squares of the direct weights, and HiddenDecay that of the others. Biases are free.
	Decay, HiddenDecay float32
}

// Fit trains a new head, and returns the loss of each step.
func (t Training) Fit(ctx context.Context, h *Head, random *rand.Rand) ([]float64, error) {
	for i := range h.First {
		h.First[i] = float32(random.NormFloat64() / math.Sqrt(float64(h.Inputs)))
	}
	b := newBackward(h)
	mean, square := New(h.Inputs, h.Hidden, h.Classes), New(h.Inputs, h.Hidden, h.Classes)
	decays := [...]float32{t.Decay, 0, t.HiddenDecay / 10, 0, t.HiddenDecay}
	losses := make([]float64, t.Steps)
	for step := range losses {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		progress := float32(step) / float32(t.Steps)
		b.begin()
		for _, group := range t.Groups {
			t.draw(group, random, func(bag Bag) { losses[step] += float64(b.add(bag, t.Depth, progress)) })
		}
		const forgetMean, forgetSquare = 0.1, 0.001
		seen := float64(step + 1)
		rate := t.Rate * min(1, 2*(1-progress)) * float32(math.Sqrt(1-math.Pow(1-forgetSquare, seen))/(1-math.Pow(1-forgetMean, seen)))
		for part, decay := range decays {
			weights, means, squares := *h.weights()[part], *mean.weights()[part], *square.weights()[part]
			for i, g := range *b.gradient.weights()[part] {
				g += 2 * decay * weights[i]
				means[i] += forgetMean * (g - means[i])
				squares[i] += forgetSquare * (g*g - squares[i])
				weights[i] -= rate * means[i] / (float32(math.Sqrt(float64(squares[i]))) + 1e-9)
			}
		}
	}
	return losses, nil
}

// draw visits a batch whose expected loss is the group's. It is a systematic sample by weight, so
// a heavy bag is in every batch, with its own weight.
func (t Training) draw(group []Bag, random *rand.Rand, visit func(Bag)) {
	var total, rows float64
	for _, bag := range group {
		total, rows = total+float64(bag.Weight), rows+float64(len(bag.Rows)/t.Depth)
	}
	interval := total / float64(len(group)) * rows / float64(t.BatchRows)
	next := random.Float64()
	for _, bag := range group {
		if rows <= float64(t.BatchRows) || float64(bag.Weight) >= interval {
			visit(bag)
		} else if next -= float64(bag.Weight) / interval; next < 0 {
			bag.Weight, next = float32(interval), next+1
			visit(bag)
		}
	}
}

// backward adds up the gradient of a head's weights, bag by bag.
type backward struct {
	head, gradient *Head
	pass
	secondTransposed, ofP, ofLogits, ofHidden []float32
}

func newBackward(h *Head) *backward {
	return &backward{head: h, gradient: New(h.Inputs, h.Hidden, h.Classes), secondTransposed: make([]float32, len(h.Second))}
}

func (b *backward) begin() {
	for _, part := range b.gradient.weights() {
		clear(*part)
	}
	width := padded(b.head.Classes)
	for i, v := range b.head.Second {
		b.secondTransposed[i%width*b.head.Hidden+i/width] = v
	}
}

func zeroed(buffer []float32, size int) []float32 {
	buffer = resized(buffer, size)
	clear(buffer)
	return buffer
}

// add returns the bag's weighted loss.
func (b *backward) add(bag Bag, depth int, progress float32) (loss float32) {
	h, g := b.head, b.gradient
	h.forward(bag.Rows, depth, &b.pass)
	count, width := b.in.rows, padded(h.Classes)
	b.ofP, b.ofLogits, b.ofHidden = zeroed(b.ofP, len(b.p)), zeroed(b.ofLogits, count*width), zeroed(b.ofHidden, len(b.hidden))
	b.normaliseLogs(h.Classes)
	for _, own := range bag.Losses {
		loss += bag.Weight * own(Prediction{h.Classes, b.p, b.logP, progress}, b.ofP)
	}
	for i := range count {
		p, ofP, mean := b.p[i*h.Classes:][:h.Classes], b.ofP[i*h.Classes:][:h.Classes], float32(0)
		for class, v := range p {
			mean += v * ofP[class]
		}
		for class, v := range p {
			own := bag.Weight * v * (ofP[class] - mean)
			if own*own > 1e-30 { // Products of smaller numbers are subnormal, and a hundred times as slow.
				b.ofLogits[i*width+class] = own
				g.Bias[class] += own
			}
		}
	}
	addProduct(g.Direct, b.in.transposed(), b.ofLogits, width)
	addProduct(g.Second, h.hiddenOf(&b.pass).transposed(), b.ofLogits, width)
	addProduct(b.ofHidden, view{b.ofLogits, count, h.Classes, width, 1}, b.secondTransposed, h.Hidden)
	for i := range count {
		hidden, ofHidden := b.hidden[i*h.Hidden:][:h.Hidden], b.ofHidden[i*h.Hidden:][:h.Hidden]
		for unit, v := range hidden {
			active := uint32(-int32(math.Float32bits(v)) >> 31) // All ones if v > 0.
			ofHidden[unit] = math.Float32frombits(math.Float32bits(ofHidden[unit]) & active)
			g.HiddenBias[unit] += ofHidden[unit]
		}
	}
	addProduct(g.First, b.in.transposed(), b.ofHidden, h.Hidden)
	return loss
}

// normaliseLogs turns logP from the logits less their greatest, as forward leaves it, into the probabilities' logarithms.
func (s *pass) normaliseLogs(classes int) {
	for from := 0; from < len(s.p); from += classes {
		logP, most := s.logP[from:][:classes], float32(0)
		for _, p := range s.p[from:][:classes] {
			if p > most {
				most = p
			}
		}
		shift := float32(math.Log(float64(most)))
		for class, v := range logP {
			if logP[class] = v + shift; v < -40 {
				logP[class] = -40 + shift
			}
		}
	}
}
