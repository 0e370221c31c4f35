package appearance

import (
	"slices"
)

// inferClasses returns P(class | cluster). It estimates P(cluster | class) by EM, for a model in which each pixel's class
// is drawn from its prior and its cluster from its class.
func inferClasses(clusters []int32, count int, priors []float32) (rows [][]float32) {
	classes := len(priors) / len(clusters)
	mean, damping := meanOf(priors, classes), slices.Repeat([]float64{1}, classes)
	likelihood, joint := slices.Repeat([]float32{1}, count*classes), make([]float64, count*classes)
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
		inferred := make([]float64, classes)
		for i, n := range joint {
			inferred[i%classes] += n
		}
		for class, n := range inferred {
			damping[class] = min(1, damping[class]*maxShareGrowth*mean[class]*float64(len(clusters))/max(n, 1e-9))
		}
		for i, n := range joint {
			likelihood[i] = float32(damping[i%classes]*n/max(inferred[i%classes], 1e-9)) + 1e-12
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

// Correct moves the class probabilities of each cluster towards those of the known pixels in it. Each pixel's row of
// priors sums to the number of points that it is worth. Other clusters stay as they are, so that points on
// roofs say nothing about streets.
func (c *Classifier) Correct(known Pixels) {
	s, classes := sampleOf(known, c.Depth()), len(c.Shares)
	for class, share := range meanOf(s.priors, classes) {
		if share > 0 { // The prior must not rule out a class that only the known pixels have.
			c.Shares[class] = max(c.Shares[class], minKnownShare)
		}
	}
	for _, own := range c.Clusterings {
		for i, k := range own.assign(s.planes) {
			for class, worth := range s.priors[i*classes:][:classes] {
				own.Classes[k][class] += worth / priorInPoints
			}
		}
		for _, row := range own.Classes {
			toSumOne(row)
		}
	}
}
