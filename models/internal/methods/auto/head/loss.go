package head

import (
	"math"
	"slices"
)

// A Prediction is a head's answer for the rows of one bag.
type Prediction struct {
	Classes int
	// P has a row of probabilities for each row of the bag, and LogP their logarithms.
	P, LogP []float32
	// Progress runs from 0 to 1 through the training.
	Progress float32
}

func (p Prediction) rows() float32 { return float32(len(p.P) / p.Classes) }

// mean is the share of each class in the bag.
func (p Prediction) mean() []float32 {
	mean, share := make([]float32, p.Classes), 1/p.rows()
	for row := range slices.Chunk(p.P, p.Classes) {
		for class, v := range row {
			mean[class] += share * v
		}
	}
	return mean
}

// addToRows adds the gradient with respect to the mean to each row's.
func (p Prediction) addToRows(gradient, ofMean []float32) {
	share := 1 / p.rows()
	for row := range slices.Chunk(gradient, p.Classes) {
		for class, v := range ofMean {
			row[class] += share * v
		}
	}
}

// A Loss scores a prediction, and adds the score's gradient with respect to its probabilities to gradient.
type Loss func(p Prediction, gradient []float32) float32

// Commonest is the loss of a bag whose commonest class is known: the cross-entropy of that class, with the bag's
// shares times sharpness as logits. It is small once the class leads by a few times 1/sharpness, and so it
// leaves the rest of the bag free to be of other classes. The chance that the bag was given its label by mistake
// is added to the class's probability, so that a label that nothing supports is given up. It grows to doubt through the training.
func Commonest(class int, sharpness, doubt float32) Loss {
	return func(p Prediction, gradient []float32) float32 {
		odds, sum := p.mean(), float32(0)
		for i, share := range odds {
			odds[i] = exp(sharpness * (share - 1))
			sum += odds[i]
		}
		likelihood := odds[class]/sum + doubt*p.Progress
		scale := sharpness * odds[class] / sum / likelihood
		for i := range odds {
			odds[i] *= scale / sum
		}
		odds[class] -= scale
		p.addToRows(gradient, odds)
		return float32(-math.Log(float64(likelihood)))
	}
}

// Shares is the cross-entropy of a bag's shares, each raised by slack, against those that are expected.
func Shares(expected []float32, slack float32) Loss {
	return func(p Prediction, gradient []float32) (loss float32) {
		mean := p.mean()
		for class, share := range mean {
			loss -= expected[class] * float32(math.Log(float64(share+slack)))
			mean[class] = -expected[class] / (share + slack)
		}
		p.addToRows(gradient, mean)
		return loss
	}
}

// Targets is the mean over a bag's rows of the generalised cross-entropy, sum(target * (1 - p^q) / q), against a row
// of targets for each. At q = 0 it is the cross-entropy. The nearer q is to 1, the less a wrong target counts.
func Targets(targets []float32, q float32) Loss {
	return func(p Prediction, gradient []float32) (loss float32) {
		share := 1 / p.rows()
		for i, target := range targets {
			power := exp(q * p.LogP[i])
			if gradient[i] -= share * target * power / p.P[i]; q == 0 {
				loss -= share * target * p.LogP[i]
			} else {
				loss += share * target * (1 - power) / q
			}
		}
		return loss
	}
}

// Entropy is the rows' mean entropy, times a weight that grows from 0 through the training.
// It moves the boundaries between classes to where few rows lie.
func Entropy(weight float32) Loss {
	return func(p Prediction, gradient []float32) (loss float32) {
		scale := weight * p.Progress / p.rows()
		for i, logP := range p.LogP {
			loss -= scale * p.P[i] * logP
			gradient[i] -= scale * (logP + 1)
		}
		return loss
	}
}
