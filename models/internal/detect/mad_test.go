package detect

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/models/internal/filters"
)

const pixels = 2000

// mixedBands has three bands of one date, and then three noisy mixtures of them. The first few pixels are unrelated.
func mixedBands(unrelated int) (columns [][]float64) {
	random, columns := rand.New(rand.NewPCG(1, 2)), make([][]float64, 6)
	for i := range pixels {
		a, b, c := random.NormFloat64(), random.NormFloat64(), random.NormFloat64()
		for band, v := range []float64{a, a + b, c, 2*a - c + 5, b + c, a - b} {
			if noise := random.NormFloat64(); band >= 3 && i < unrelated {
				v += 6 * math.Copysign(1+noise*noise, noise)
			} else if band >= 3 {
				v += 0.1 * float64(band) * noise
			}
			columns[band] = append(columns[band], v)
		}
	}
	return columns
}

func ones() []float64 { return slices.Repeat([]float64{1}, pixels) }

// The oracle is gonum's canonical correlation analysis.
func TestMADIsTheDifferenceOfTheCanonicalVariates(t *testing.T) {
	columns := mixedBands(0)
	all := mat.DenseCopyOf(mat.NewDense(6, pixels, slices.Concat(columns...)).T())
	var oracle stat.CC
	Check(oracle.CanonicalCorrelations(all.Slice(0, pixels, 0, 3), all.Slice(0, pixels, 3, 6), nil))
	for i, row := range Must(fitMAD(columns, ones(), 1, 0, chiSquaredWeights)).rows {
		earlier, later := make([]float64, pixels), make([]float64, pixels)
		for b := range 3 {
			floats.AddScaled(earlier, row[b], columns[b])
			floats.AddScaled(later, -row[3+b], columns[3+b])
		}
		correlation := stat.Correlation(earlier, later, nil)
		floats.Sub(earlier, later)
		if want, variance := oracle.CorrsTo(nil)[i], stat.PopVariance(earlier, nil); math.Abs(correlation-want) > 1e-9 || math.Abs(variance-1) > 1e-9 {
			t.Errorf("variate %d has the correlation %v, not %v, and the variance %v", i, correlation, want, variance)
		}
	}
}

func TestReweightingSetsTheChangeApart(t *testing.T) {
	const changed = pixels / 4
	columns := mixedBands(changed)
	var planes []filters.Plane
	for _, column := range columns {
		plane := make(filters.Plane, pixels)
		for i, v := range column {
			plane[i] = float32(v)
		}
		planes = append(planes, plane)
	}
	contrast := func(rounds int) float32 {
		magnitude := Must(fitMAD(columns, ones(), rounds, 1e-3, chiSquaredWeights)).magnitude(planes)
		return slices.Min(magnitude[:changed]) / slices.Max(magnitude[changed:])
	}
	if once, often := contrast(1), contrast(10); once > 1 || often < 2 {
		t.Errorf("the weakest change is %.2f times the strongest noise after one round, and %.2f after ten", once, often)
	}
}
