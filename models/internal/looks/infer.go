package looks

import (
	"slices"
)

const (
	inferenceRounds = 20
	// mostGrowth bounds a class's share, as a multiple of its prior's. Else a dry field can pass for pavement.
	mostGrowth = 1.2
	// priorsWorth is how many pixels of known class say as much as the prior does of an average cluster.
	priorsWorth = 10
)

// inferClasses returns each cluster's probability of each class. It is EM for the clusters that each class takes on, when
// each pixel's class is drawn from its prior. The anchors, for each cluster and class, are added to the counts of every round.
func inferClasses(clusters []int32, priors []float32, anchors []float64) (rows [][]float32) {
	classes := len(priors) / len(clusters)
	mean, damping := meanOf(priors, classes), slices.Repeat([]float64{1}, classes)
	likelihood, joint := slices.Repeat([]float32{1}, len(anchors)), make([]float64, len(anchors))
	for range inferenceRounds {
		clear(joint)
		for i, k := range clusters {
			prior, own, sums := priors[i*classes:][:classes], likelihood[int(k)*classes:][:classes], joint[int(k)*classes:][:classes]
			var total float32
			for class, p := range prior {
				total += p * own[class]
			}
			total = 1 / max(total, 1e-30)
			for class, p := range prior {
				sums[class] += float64(p * own[class] * total)
			}
		}
		inferred, totals := make([]float64, classes), make([]float64, classes)
		for i, n := range joint {
			joint[i] += anchors[i]
			inferred[i%classes] += n
			totals[i%classes] += joint[i]
		}
		for class, n := range inferred {
			damping[class] = min(1, damping[class]*mostGrowth*mean[class]*float64(len(clusters))/max(n, 1e-9))
		}
		for i, n := range joint {
			likelihood[i] = float32(damping[i%classes]*n/max(totals[i%classes], 1e-9)) + 1e-12
		}
	}
	for counts := range slices.Chunk(joint, classes) {
		row := make([]float32, classes)
		for class, n := range counts {
			row[class] = float32(n + 1e-3*mean[class]) // An empty cluster says nothing.
		}
		toSumOne(row)
		rows = append(rows, row)
	}
	return rows
}

// anchorsOf counts the pixels of known class in each cluster, in units of pixels that have only a prior.
func anchorsOf(count, weakPixels int, shares []float64, clusters []int32, known []float32) []float64 {
	classes := len(shares)
	anchors, knownShares := make([]float64, count*classes), meanOf(known, classes)
	for i, p := range known {
		if class := i % classes; p > 0 {
			fairness := shares[class] / knownShares[class] // People label rare classes more than their share.
			anchors[int(clusters[i/classes])*classes+class] += fairness * float64(weakPixels) / float64(count) / priorsWorth
		}
	}
	return anchors
}
