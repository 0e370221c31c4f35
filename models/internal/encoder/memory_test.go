package encoder

import (
	"image"
	"testing"
)

func TestMemoryDropsTheWindowThatWasUsedLongestAgo(t *testing.T) {
	var r recent
	id := func(x int) windowID { return windowID{"key", image.Pt(x, 0)} }
	half := make(halves, recentBytes/2)
	r.put(id(0), half)
	r.put(id(1), half)
	r.get(id(0))
	r.put(id(2), half)
	for x, want := range []bool{true, false, true} {
		if _, found := r.get(id(x)); found != want {
			t.Errorf("window %d is held: %t", x, found)
		}
	}
}
