package forest

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/lcnb-go/landcover/internal/parallel"
)

// Options have no defaults.
type Options struct {
	Trees, Depth int
	// MinLeaf is the fewest rows in a leaf.
	MinLeaf int
	// Draw is how many rows of the table this forest may see.
	Draw int
	// Balanced weighs each class inversely to its number of rows.
	Balanced bool
	Seed     uint64
}

// Grow fits a forest, a tree on each core.
func (t *Table) Grow(ctx context.Context, o Options) (Forest, error) {
	random := rand.New(rand.NewPCG(o.Seed, 0))
	var drawn []int32
	weights := make([]float32, t.classes)
	for row, label := range t.labels {
		if random.IntN(len(t.labels)-row) < o.Draw-len(drawn) {
			drawn = append(drawn, int32(row))
			weights[label]++
		}
	}
	for class, count := range weights {
		if weights[class] = 1; o.Balanced {
			weights[class] = 1 / max(count, 1)
		}
	}
	trees := make(Forest, o.Trees)
	parallel.For(o.Trees, func(i int) {
		if ctx.Err() == nil {
			trees[i] = t.growTree(o, drawn, weights, rand.New(rand.NewPCG(o.Seed, uint64(i+1))))
		}
	})
	return trees, ctx.Err()
}

// A sample is a row of the table, weighed by its class and by how often the bootstrap drew it.
type sample struct {
	row, class int32
	weight     float32
}

type grower struct {
	*Table
	Options
	random   *rand.Rand
	tree     Tree
	features []int

	// These are zero between uses.
	histogram []float32 // By bin, then class.
	counts    [bins]int32

	total, left []float64
	present     []int // The classes in the node.
	spare       []sample
}

func (t *Table) growTree(o Options, drawn []int32, weights []float32, random *rand.Rand) Tree {
	times := make([]float32, len(drawn))
	for range drawn {
		times[random.IntN(len(drawn))]++
	}
	samples := make([]sample, 0, len(drawn))
	for i, row := range drawn {
		if class := t.labels[row]; times[i] > 0 {
			samples = append(samples, sample{row, int32(class), times[i] * weights[class]})
		}
	}
	g := &grower{
		Table: t, Options: o, random: random, features: random.Perm(len(t.binned)), histogram: make([]float32, bins*t.classes),
		total: make([]float64, t.classes), left: make([]float64, t.classes), spare: make([]sample, len(samples)),
	}
	// Pure leaves share the first rows of votes.
	g.tree = Tree{Nodes: make([]Node, 1), Votes: make([]float32, t.classes*t.classes)}
	for class := range t.classes {
		g.tree.Votes[class*t.classes+class] = 1
	}
	g.grow(0, samples, 0)
	return g.tree
}

func (g *grower) grow(node int32, samples []sample, depth int) {
	clear(g.total)
	for _, s := range samples {
		g.total[s.class] += float64(s.weight)
	}
	g.present = g.present[:0]
	for class, weight := range g.total {
		if weight > 0 {
			g.present = append(g.present, class)
		}
	}
	var best split
	if len(g.present) > 1 && depth < g.Depth && len(samples) >= 2*g.MinLeaf {
		best = g.bestSplit(samples)
	}
	if best.purity == 0 {
		g.tree.Nodes[node] = Node{Threshold: float32(math.Inf(1)), Next: node, Votes: g.leafVotes()}
		return
	}
	// The order of the rows is kept, so that reading a column runs forward through memory.
	column, lefts, rights := g.binned[best.feature], 0, 0
	for _, s := range samples {
		samples[lefts], g.spare[rights] = s, s
		right := oneIf(column[s.row] > best.bin)
		lefts, rights = lefts+1-int(right), rights+int(right)
	}
	copy(samples[lefts:], g.spare[:rights])
	next := int32(len(g.tree.Nodes))
	g.tree.Nodes[node] = Node{Threshold: g.edges[best.feature][best.bin], Feature: int32(best.feature), Next: next}
	g.tree.Nodes = append(g.tree.Nodes, Node{}, Node{})
	g.grow(next, samples[:lefts], depth+1)
	g.grow(next+1, samples[lefts:], depth+1)
}

func (g *grower) leafVotes() int32 {
	if len(g.present) == 1 {
		return int32(g.present[0] * g.classes)
	}
	var sum float64
	for _, weight := range g.total {
		sum += weight
	}
	for _, weight := range g.total {
		g.tree.Votes = append(g.tree.Votes, float32(weight/sum))
	}
	return int32(len(g.tree.Votes) - g.classes)
}

// A split sends the bins up to one to the left. The greatest purity is the least Gini impurity.
type split struct {
	feature int
	bin     uint8
	purity  float64
}

// bestSplit goes on past its share of the features until one of them can split the node.
func (g *grower) bestSplit(samples []sample) (best split) {
	share := int(math.Sqrt(float64(len(g.features))))
	for i := 0; i < len(g.features) && (i < share || best.purity == 0); i++ {
		j := i + g.random.IntN(len(g.features)-i)
		g.features[i], g.features[j] = g.features[j], g.features[i]
		if candidate := g.splitOn(g.features[i], samples); candidate.purity > best.purity {
			best = candidate
		}
	}
	return best
}

func (g *grower) splitOn(feature int, samples []sample) split {
	column, histogram, classes := g.binned[feature], g.histogram, g.classes
	var used [bins / 64]uint64 // Most nodes are small, and fill few bins.
	for _, s := range samples {
		bin := column[s.row]
		histogram[int(bin)*classes+int(s.class)] += s.weight
		g.counts[bin]++
		used[bin/64] |= 1 << (bin % 64)
	}
	clear(g.left)
	best, lefts, previous, purity := split{feature: feature}, 0, 0, 0.0
	for word, set := range used {
		for ; set != 0; set &= set - 1 {
			bin := 64*word + bits.TrailingZeros64(set)
			if purity > best.purity {
				best.bin, best.purity = uint8((previous+bin-1)/2), purity
			}
			var left, right, leftSquares, rightSquares float64
			for _, class := range g.present {
				l := g.left[class] + float64(histogram[bin*classes+class])
				r := max0(g.total[class] - l)
				g.left[class], histogram[bin*classes+class] = l, 0
				left, right, leftSquares, rightSquares = left+l, right+r, leftSquares+l*l, rightSquares+r*r
			}
			lefts += int(g.counts[bin])
			g.counts[bin], previous, purity = 0, bin, 0
			if lefts >= g.MinLeaf && len(samples)-lefts >= g.MinLeaf && right > 0 {
				purity = leftSquares/left + rightSquares/right
			}
		}
	}
	return best
}

// max0 removes rounding error, and is quicker than the built-in, which looks for NaN.
func max0(v float64) float64 { return (v + math.Abs(v)) / 2 }

// oneIf compiles without a branch, which here would be mispredicted half the time.
func oneIf(condition bool) (one int32) {
	if condition {
		one = 1
	}
	return one
}
