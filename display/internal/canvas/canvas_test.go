package canvas

import (
	"sync"
	"testing"
)

func TestConcurrentCallersShareAFace(t *testing.T) {
	style, widths := Style{Size: 13}, make([]int, 8)
	var callers sync.WaitGroup
	for i := range widths {
		callers.Go(func() { widths[i] = style.Width("low vegetation") })
	}
	callers.Wait()
	for _, width := range widths {
		if want := style.Width("low vegetation"); width != want || width == 0 {
			t.Errorf("a width is %d, not %d", width, want)
		}
	}
}
