package score

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/lcnb"
)

// A Comparison is how several methods did on one set of scenes. The function models.Compare makes one.
type Comparison struct {
	Scenes  []lcnb.Scene
	Entries []Entry
}

// An Entry is one method's part in a [Comparison].
type Entry struct {
	Name string
	// Trials has one for each seed, or only one if the method has nothing random.
	Trials []Trial
}

// A Trial is one fit, and its scores.
type Trial struct {
	Seed int64
	// Seconds is how long the fit took when it was made, even if it has been recalled since.
	Seconds float64
	// Maps has one for each scene with a truth, and nil for the others.
	Maps []*lcnb.Labels
	// Scores are pooled over those scenes. Change is pooled over the tiles with a truth at two dates, or is nil.
	Scores, Change *Report
}

// Spread returns the mean and the standard deviation of a value over the trials. Of one trial, the latter is NaN.
func (e Entry) Spread(value func(Trial) float64) (mean, deviation float64) {
	values := make([]float64, len(e.Trials))
	for i, trial := range e.Trials {
		values[i] = value(trial)
	}
	if len(values) < 2 {
		return stat.Mean(values, nil), math.NaN()
	}
	return stat.MeanStdDev(values, nil)
}
