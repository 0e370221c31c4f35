package auto

import (
	"context"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/models/internal/kmeans"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/head"
	"github.com/lcnb-go/landcover/models/internal/unlabelled"
)

// findClusters makes a head of the centres of k-means, the largest cluster first.
func (f *fitter) findClusters(ctx context.Context, l *learner, rows []float32) error {
	count := len(f.Scheme.Classes)
	centres := kmeans.Seed(rows, l.rowLength(), count, f.random)
	clusters, err := centres.Fit(ctx, rows, 50)
	if err != nil {
		return err
	}
	var squares float64
	for i, v := range rows {
		squares += math.Pow(float64(v-centres[clusters[i/l.rowLength()]][i%l.rowLength()]), 2)
	}
	l.Heads = []*head.Head{head.Nearest(centres, float32(max(1e-3, 4*squares/float64(len(rows)))))}
	l.Classes, l.Boosts = unlabelled.BySize(clusters, count), slices.Repeat([]float32{1}, count)
	return nil
}
