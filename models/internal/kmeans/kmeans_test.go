package kmeans

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/peer"
)

func TestMain(m *testing.M) { Main(m) }

// The file holds random gains of several shapes, and the columns that scipy.optimize.linear_sum_assignment gives their rows.
func TestMatchAgreesWithSciPy(t *testing.T) {
	var cases []struct {
		Gains   [][]float64
		Columns []int
	}
	Check(json.Unmarshal(Must(os.ReadFile("testdata/scipy.json")), &cases))
	for _, c := range cases {
		if got := Match(c.Gains); !slices.Equal(got, c.Columns) {
			t.Errorf("got %v, want %v", got, c.Columns)
		}
	}
	if got := Match([][]float64{{5, 4}, {5, 1}}); len(cases) < 10 || !slices.Equal(got, []int{1, 0}) {
		t.Errorf("got %v after %d cases", got, len(cases))
	}
}

func plainLloyd(c Centres, rows []float32, rounds int) {
	for range rounds {
		sums := newTotals(len(c), len(c[0]))
		for row := range slices.Chunk(rows, len(c[0])) {
			sums.move(row, -1, c.Nearest(row))
		}
		for i, sum := range sums.sums {
			c[i/len(c[0])][i%len(c[0])] = float32(sum / sums.rows[i/len(c[0])])
		}
	}
}

func TestFitEqualsPlainLloyd(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	rows := make([]float32, 3*9000)
	for i := range rows {
		rows[i] = float32(random.NormFloat64() + float64(i/3%4))
	}
	fast, plain := Seed(rows, 3, 7, rand.New(rand.NewPCG(3, 4))), Seed(rows, 3, 7, rand.New(rand.NewPCG(3, 4)))
	clusters := Must(fast.Fit(t.Context(), rows, 12))
	plainLloyd(plain, rows, 12)
	if !slices.EqualFunc(slices.Concat(fast...), slices.Concat(plain...), func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-4 }) {
		t.Errorf("got %v, want %v", fast, plain)
	}
	for i, cluster := range clusters {
		if int(cluster) != fast.Nearest(rows[3*i:3*i+3]) {
			t.Fatalf("row %d is not in its nearest cluster", i)
		}
	}
}

func TestMoreClustersThanRows(t *testing.T) {
	rows := []float32{1, 1, 9}
	centres := Seed(rows, 1, 4, rand.New(rand.NewPCG(1, 1)))
	if c := Must(centres.Fit(t.Context(), rows, 10)); centres[c[0]][0] != 1 || centres[c[2]][0] != 9 {
		t.Errorf("got %v", centres)
	}
}

func BenchmarkAgainstScikitLearn(b *testing.B) {
	rows, labels := peer.Pixels(b, 768, 0, 2)
	for _, k := range []int{8, 32} {
		b.Run(fmt.Sprint(k, " clusters"), func(b *testing.B) {
			var seconds, inertia float64
			for seed := range uint64(5) {
				start := time.Now()
				centres := Seed(rows, peer.Bands, k, rand.New(rand.NewPCG(seed, 0)))
				clusters := Must(centres.Fit(b.Context(), rows, 300))
				seconds += time.Since(start).Seconds() / 5
				for i, cluster := range clusters {
					inertia += float64(squaredDistance(centres[cluster], rows[i*peer.Bands:])) / float64(5*len(labels))
				}
			}
			b.ReportMetric(seconds, "fit")
			b.ReportMetric(inertia, "inertia")
			for name, value := range peer.Classical(b, "kmeans", map[string]any{"train": rows}, k) {
				b.ReportMetric(value, "sklearn-"+name)
			}
		})
	}
}
