package parallel

import (
	"slices"
	"sync"
	"testing"
)

func TestConcurrentLoopsVisitEachNumberOnce(t *testing.T) {
	var callers sync.WaitGroup
	for _, n := range []int{0, 1, 7, 8, 1000} {
		callers.Go(func() {
			visits := make([]int, n)
			For(n, func(i int) { visits[i]++ })
			Spans(n, 7, func(from, to int) {
				For(to-from, func(i int) { visits[from+i]++ })
			})
			if slices.ContainsFunc(visits, func(count int) bool { return count != 2 }) {
				t.Errorf("two loops over %d made the visits %v", n, visits)
			}
		})
	}
	callers.Wait()
}
