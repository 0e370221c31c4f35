// Package forest grows random forests, and votes with them.
//
// It follows scikit-learn's defaults: bootstrap samples, the Gini criterion, and the square root
// of the features tried at each split. But it splits only between 256 quantiles of a feature.
package forest

import (
	"slices"

	"github.com/lcnb-go/landcover/internal/parallel"
)

const (
	bins = 256
	// quantileRows is how many rows the bins' edges come from.
	quantileRows = 1 << 15
)

// A Table holds samples, with each feature reduced to its bin.
type Table struct {
	binned  [][]uint8   // By feature, then row.
	edges   [][]float32 // The greatest value of each bin but the last.
	labels  []uint8
	classes int
}

// NewTable takes rows of features, and each row's class, from 0.
func NewTable(rows []float32, labels []uint8, classes int) *Table {
	features := len(rows) / len(labels)
	t := &Table{make([][]uint8, features), make([][]float32, features), labels, classes}
	parallel.For(features, func(f int) {
		var sample []float32
		for i := 0; i < len(labels); i += 1 + len(labels)/quantileRows {
			sample = append(sample, rows[i*features+f])
		}
		t.edges[f], t.binned[f] = edgesOf(sample), make([]uint8, len(labels))
		for i := range labels {
			bin, _ := slices.BinarySearch(t.edges[f], rows[i*features+f])
			t.binned[f][i] = uint8(bin)
		}
	})
	return t
}

// edgesOf cuts midway between values: between all of them if they are few, and else at quantiles.
func edgesOf(sample []float32) (edges []float32) {
	slices.Sort(sample)
	tops := slices.Compact(slices.Clone(sample))
	distinct := tops
	if len(distinct) > bins {
		tops = nil
		for i := 1; i < bins; i++ {
			tops = append(tops, sample[i*len(sample)/bins])
		}
	}
	for _, top := range slices.Compact(tops) {
		if i, _ := slices.BinarySearch(distinct, top); i+1 < len(distinct) {
			edges = append(edges, top+(distinct[i+1]-top)/2)
		}
	}
	return edges
}
