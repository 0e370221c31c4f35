package forest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"

	"github.com/lcnb-go/landcover/internal/parallel"
)

// A Forest votes with the mean of its trees. So forests of equal size vote softly when joined.
type Forest []Tree

// A Tree's root is its first node.
type Tree struct {
	Nodes []Node
	Votes []float32
}

// A Node leads to Next, or to the node after that if its feature is above its threshold.
// A leaf leads to itself, and says where in the tree's Votes its own begin.
type Node struct {
	Threshold            float32
	Feature, Next, Votes int32
}

// Predict returns the probability of each class for each row.
func (f Forest) Predict(rows []float32, features, classes int) []float32 {
	count := len(rows) / features
	out := make([]float32, count*classes)
	// A span is long enough to repay bringing a tree into the processor's cache.
	parallel.Spans(count, 4096, func(from, to int) {
		votes := out[from*classes : to*classes]
		for _, tree := range f {
			tree.addVotes(rows[from*features:to*features], features, classes, votes)
		}
		for i := range votes {
			votes[i] /= float32(len(f))
		}
	})
	return out
}

// addVotes takes many rows down a level at a time, so that none waits for another's memory.
func (t Tree) addVotes(rows []float32, features, classes int, votes []float32) {
	const abreast = 256
	type walker struct{ row, node int32 }
	var walkers [abreast]walker
	var leaves [abreast]int32
	for first, count := 0, len(rows)/features; first < count; first += abreast {
		n, batch := min(abreast, count-first), rows[first*features:]
		for i := range n {
			walkers[i] = walker{row: int32(i)}
		}
		for walking := n; walking > 0; {
			kept := 0
			for _, w := range walkers[:walking] {
				node := &t.Nodes[w.node]
				next := node.Next + oneIf(batch[int(w.row)*features+int(node.Feature)] > node.Threshold)
				leaves[uint8(w.row)], walkers[uint8(kept)] = node.Votes, walker{w.row, next}
				kept += int(oneIf(next != w.node))
			}
			walking = kept
		}
		for i, leaf := range leaves[:n] {
			sum := votes[(first+i)*classes:][:classes]
			if int(leaf) < classes*classes {
				sum[leaf/int32(classes)]++
				continue
			}
			for class, p := range t.Votes[leaf:][:classes] {
				sum[class] += p
			}
		}
	}
}

// Encode gives, for each tree, its numbers of nodes and of votes, then those, all as 32-bit little-endian values.
func (f Forest) Encode() (encoded []byte) {
	for _, tree := range f {
		for _, part := range []any{[2]uint32{uint32(len(tree.Nodes)), uint32(len(tree.Votes))}, tree.Nodes, tree.Votes} {
			encoded, _ = binary.Append(encoded, binary.LittleEndian, part) // Each has a fixed size.
		}
	}
	return encoded
}

// Decode also returns how many features a row must have. It refuses a tree that could loop, or read beyond its votes.
func Decode(encoded []byte, classes int) (f Forest, features int, err error) {
	broken := errors.New("it does not hold trees for the model's classes")
	for r := bytes.NewReader(encoded); r.Len() > 0 || len(f) == 0; {
		var sizes [2]uint32
		if binary.Read(r, binary.LittleEndian, &sizes) != nil || sizes[0] == 0 || 16*int64(sizes[0])+4*int64(sizes[1]) > int64(r.Len()) {
			return nil, 0, broken
		}
		tree := Tree{make([]Node, sizes[0]), make([]float32, sizes[1])}
		if err := errors.Join(binary.Read(r, binary.LittleEndian, tree.Nodes), binary.Read(r, binary.LittleEndian, tree.Votes)); err != nil {
			return nil, 0, err
		}
		for i, n := range tree.Nodes {
			isLeaf := int(n.Next) == i && math.IsInf(float64(n.Threshold), 1) && n.Votes >= 0 && int(n.Votes)+classes <= len(tree.Votes)
			isFork := int(n.Next) > i && int(n.Next)+1 < len(tree.Nodes)
			if !isLeaf && !isFork || n.Feature < 0 {
				return nil, 0, broken
			}
			features = max(features, int(n.Feature)+1)
		}
		f = append(f, tree)
	}
	return f, features, nil
}
