package series

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// The oracle tries every sequence of classes.
func TestTheClassesAreTheBestOfAllSequences(t *testing.T) {
	const dates, classes = 5, 3
	random, p := rand.New(rand.NewPCG(1, 2)), newPixel(dates, classes)
	for range 300 {
		var given [dates][classes]float32
		for date := range dates {
			p.seen[date], p.penalties[date] = random.IntN(5) > 0, random.Float32()*0.7
			for class := range classes {
				if p.seen[date] {
					given[date][class] = random.Float32()
				}
			}
			copy(p.rows[date], given[date][:])
		}
		worth := func(classAt func(date int) int) (sum float32) {
			for date := range dates {
				changes := date > 0 && classAt(date) != classAt(date-1)
				if sum += given[date][classAt(date)]; changes && !p.seen[date] {
					return -1
				} else if changes {
					sum -= p.penalties[date]
				}
			}
			return sum
		}
		var best float32
		for sequence := range 243 {
			best = max(best, worth(func(date int) int { return sequence / int(math.Pow(classes, float64(date))) % classes }))
		}
		if p.smooth(); len(slices.DeleteFunc(slices.Clone(p.seen), func(seen bool) bool { return !seen })) < 2 {
			continue
		}
		if got := worth(func(date int) int { return slices.Index(p.rows[date], slices.Max(p.rows[date])) }); got < best-1e-5 {
			t.Fatalf("for %v the classes are worth %v, and the best %v", given, got, best)
		}
	}
}

func TestAClassPersistsAndMaskedDatesAreBridged(t *testing.T) {
	nan := float32(math.NaN())
	// Each column of the grid has one of these series of the first class's probability.
	given := [][]float32{{0.9, 0.9, 0, 0.9, 0.8}, {0.9, nan, nan, 0.1, 0.3}, {nan, 0.4, 0.7, 0.4, nan}, {nan, nan, 0.2, nan, nan}, {1, 1, 1, 1, 0.1}}
	want := [][]float32{{0.7, 0.7, 0.7, 0.7, 0.7}, {0.9, 0.9, 0.9, 0.2, 0.2}, {0.5, 0.5, 0.5, 0.5, 0.5}, given[3], given[4]}
	// It is wider than a window, and larger than a chunk.
	grid, scheme := lcnb.Grid{Width: 600, Height: 500}, &lcnb.Scheme{Name: "two", Classes: []lcnb.Class{{Code: 1, Name: "a"}, {Code: 2, Name: "b"}}}
	var maps []*lcnb.Probabilities
	for date := range 5 {
		maps = append(maps, Must(lcnb.ComputeProbabilities(grid, scheme, fmt.Sprint(date), func(win image.Rectangle) (*lcnb.Block[float32], error) {
			out := lcnb.NewBlock[float32](win, 2, 0)
			for i := range win.Dx() * win.Dy() {
				p := given[(win.Min.X+i%win.Dx())%5][date]
				out.Pix[2*i], out.Pix[2*i+1] = p, 1-p
			}
			return out, nil
		})))
	}
	for date, p := range Must(Smooth(cache.WithDir(t.Context(), t.TempDir()), maps)) {
		got := Must(p.Read(grid.Bounds())).Pix
		for i := range grid.Width * grid.Height {
			if w := want[i%5][date]; math.Abs(float64(got[2*i]-w)) > 1e-4 || math.IsNaN(float64(w)) != math.IsNaN(float64(got[2*i])) {
				t.Fatalf("pixel %d at date %d has %v, want %v", i, date, got[2*i], w)
			}
		}
	}
}
