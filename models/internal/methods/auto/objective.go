package auto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/models/internal/methods/auto/head"
)

// An objective turns a sample into the losses that heads minimise.
type objective struct {
	recipe
	kind  labelKind
	depth int
	// shares has a row for each label, and classes lists the positions in the target of the heads' classes.
	shares  [][]float64
	classes []int
}

func (o objective) training(s sample) head.Training {
	t := head.Training{Depth: o.depth, Steps: o.steps, BatchRows: batchRows, Rate: learningRate, Decay: o.decay, HiddenDecay: o.hiddenDecay}
	if crowding := float32(len(o.classes)) / usualClasses; o.kind != mixtures && crowding > 1 {
		// Each class has weights of its own, but a smaller part of the loss, and takes longer to lead its cells.
		relief := crowding * max(1, crowding/2)
		if t.Decay, t.HiddenDecay = t.Decay/relief, t.HiddenDecay/relief; crowding > 2 {
			t.Steps *= 2
		}
	}
	switch o.kind {
	case commonest:
		t.Groups = [][]head.Bag{o.commonestBags(s.cells), o.markBags(s.marks)}
	case mixtures:
		t.Groups = [][]head.Bag{o.taughtBags(s, taughtBalance), o.mixtureBags(s.cells), o.markBags(s.marks)}
	default:
		t.Groups = [][]head.Bag{o.markBags(s.marks), o.bagsOf(s.pixels, head.Entropy(unlabelledEntropy))}
	}
	if o.kind != mixtures && s.taught != nil {
		t.Groups = append(t.Groups, scaledTo(carriedWeight, o.taughtBags(s, 0)))
	}
	return t
}

// scaledTo makes the bags' weights sum to a total.
func scaledTo(total float64, bags []head.Bag) []head.Bag {
	var sum float64
	for _, bag := range bags {
		sum += float64(bag.Weight)
	}
	for i := range bags {
		bags[i].Weight *= float32(total / sum)
	}
	return bags
}

// classOf returns the heads' class that leads in a cell, or -1.
func (o objective) classOf(c cellSample) int {
	return slices.Index(o.classes, largestShare(o.shares[c.label]))
}

func (o objective) cellCounts(cells []cellSample) []float64 {
	counts := make([]float64, len(o.classes))
	for _, c := range cells {
		if class := o.classOf(c); class >= 0 {
			counts[class] += c.count
		}
	}
	return counts
}

// commonestBags weighs each cell by the inverse square root of the number of cells with its class.
func (o objective) commonestBags(cells []cellSample) (bags []head.Bag) {
	counts := o.cellCounts(cells)
	for _, c := range cells {
		if class := o.classOf(c); class >= 0 {
			doubt := labelDoubt * math.Sqrt(counts[class]/floats.Sum(counts))
			losses := []head.Loss{head.Commonest(class, cellSharpness, float32(doubt)), head.Entropy(cellEntropy)}
			bags = append(bags, head.Bag{Rows: c.rows, Weight: float32(c.count / math.Sqrt(counts[class])), Losses: losses})
		}
	}
	return scaledTo(1, bags)
}

// boosts favour the classes that win few cells. Those are the narrow ones, such as roads, which cover more ground than their cells do.
func (o objective) boosts(s sample) []float32 {
	boosts := slices.Repeat([]float32{1}, len(o.classes))
	if o.kind == commonest {
		power := rareBoost
		if len(s.marks) > 0 {
			power = rareBoostWithMarks
		}
		for class, count := range o.cellCounts(s.cells) {
			boosts[class] = float32(math.Pow(count+1, -power))
		}
	}
	return boosts
}

func (o objective) priorFloors(s sample) (floors []float64) {
	for _, count := range o.cellCounts(s.cells) {
		if count > 0 {
			floors = append(floors, priorFloor)
		} else {
			floors = append(floors, unnamedFloor)
		}
	}
	return floors
}

// mixtureBags holds each cell to its label's shares.
func (o objective) mixtureBags(cells []cellSample) (bags []head.Bag) {
	for _, c := range cells {
		expected, sum := make([]float32, len(o.classes)), float32(0)
		for i, class := range o.classes {
			expected[i] = float32(o.shares[c.label][class])
			sum += expected[i]
		}
		if sum > 0 {
			for i := range expected {
				expected[i] /= sum
			}
			bags = append(bags, head.Bag{Rows: c.rows, Weight: float32(c.count), Losses: []head.Loss{head.Shares(expected, sharesSlack)}})
		}
	}
	return scaledTo(sharesWeight, bags)
}

func (o objective) bagsOf(rows []float32, losses ...head.Loss) (bags []head.Bag) {
	for some := range slices.Chunk(rows, rowsPerCell*o.depth) {
		bags = append(bags, head.Bag{Rows: some, Weight: float32(len(some)), Losses: losses})
	}
	return scaledTo(1, bags)
}

// taughtBags has the clusters' probabilities as targets, with rare classes weighted up by their share to the power -balance.
func (o objective) taughtBags(s sample, balance float64) []head.Bag {
	count, width := len(s.pixels)/o.depth, len(o.shares[0])
	targets, total := make([]float32, count*len(o.classes)), float32(0)
	for i, class := range o.classes {
		var share float64
		for row := range count {
			share += float64(s.taught[row*width+class]) / float64(count)
		}
		weight := float32(math.Pow(max(share, 0.005), -balance))
		for row := range count {
			targets[row*len(o.classes)+i] = weight * s.taught[row*width+class]
		}
		total += weight * float32(share)
	}
	for i := range targets {
		targets[i] /= max(total, 1e-9)
	}
	bags := o.bagsOf(s.pixels)
	for i := range bags {
		own := targets[i*rowsPerCell*len(o.classes):][:len(bags[i].Rows)/o.depth*len(o.classes)]
		bags[i].Losses = []head.Loss{head.Targets(own, taughtQ)}
	}
	return bags
}

// markBags gives every class the same weight if the marks are all that there is. Beside coarse labels, they weigh
// by their worth, so that a few points cannot outweigh those, and rare classes weigh more, as their cells do.
func (o objective) markBags(marks []mark) (bags []head.Bag) {
	var total float64
	worths := map[int]float64{}
	for _, m := range marks {
		total, worths[m.class] = total+m.worth, worths[m.class]+m.worth
	}
	for _, m := range marks {
		target, weight := make([]float32, len(o.classes)), m.worth/math.Sqrt(worths[m.class])
		if target[slices.Index(o.classes, m.class)] = 1; o.kind == sparse {
			weight = m.worth / worths[m.class]
		}
		bags = append(bags, head.Bag{Rows: m.rows, Weight: float32(weight), Losses: []head.Loss{head.Targets(slices.Repeat(target, len(m.rows)/o.depth), 0)}})
	}
	if o.kind == sparse {
		return scaledTo(1, bags)
	}
	return scaledTo(min(pointWeight*total, maxMarksWeight), bags)
}
