package forest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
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
		tree := Tree{make([]Node, sizes[0]), make([]float32, sizes[1], sizes[1]+3)}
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
