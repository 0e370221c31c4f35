package runs

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRunsEndWhereEitherMapChanges(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for size := range 200 {
		maps := [2][]uint8{make([]uint8, size), make([]uint8, size)}
		for range size / 10 {
			Fill(maps[random.IntN(2)][random.IntN(size):], uint8(255*random.IntN(2)-random.IntN(2)))
		}
		var got, want []int
		for i := 1; i <= size; i++ {
			if i == size || maps[0][i] != maps[0][i-1] || maps[1][i] != maps[1][i-1] {
				want = append(want, i)
			}
		}
		for _, to := range Of(maps[0], maps[1]) {
			got = append(got, to)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%v has runs that end at %v, not %v", maps, want, got)
		}
	}
}
