package appearance

import (
	"slices"
)

// inferClasses returns P(class | cluster). It estimates P(cluster | class) by EM, for a model in which each pixel's class
// is drawn from its prior and its cluster from its class. The known counts, by cluster and class, are added in every round.
func inferClasses(clusters []int32, priors []float32, knownCounts []float64) (rows [][]float32) {
	classes := len(priors) / len(clusters)
	mean, damping := meanOf(priors, classes), slices.Repeat([]float64{1}, classes)
	likelihood, joint := slices.Repeat([]float32{1}, len(knownCounts)), make([]float64, len(knownCounts))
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
			joint[i] += knownCounts[i]
			inferred[i%classes] += n
			totals[i%classes] += joint[i]
		}
		for class, n := range inferred {
			damping[class] = min(1, damping[class]*maxShareGrowth*mean[class]*float64(len(clusters))/max(n, 1e-9))
		}
		for i, n := range joint {
			likelihood[i] = float32(damping[i%classes]*n/max(totals[i%classes], 1e-9)) + 1e-12
		}
	}
	for counts := range slices.Chunk(joint, classes) {
		row := make([]float32, classes)
		for class, n := range counts {
			row[class] = float32(n + 1e-3*mean[class]) // An empty cluster gets the mean prior.
		}
		toSumOne(row)
		rows = append(rows, row)
	}
	return rows
}

// countKnown counts the pixels of known class in each cluster, scaled to be comparable with the counts of weak pixels.
func countKnown(count, weakPixels int, shares []float64, clusters []int32, known []float32) []float64 {
	classes := len(shares)
	knownCounts, knownShares := make([]float64, count*classes), meanOf(known, classes)
	for i, p := range known {
		if class := i % classes; p > 0 {
			reweight := shares[class] / knownShares[class] // People label rare classes more often than they occur.
			knownCounts[int(clusters[i/classes])*classes+class] += reweight * float64(weakPixels) / float64(count) / priorInKnownPixels
		}
	}
	return knownCounts
}
