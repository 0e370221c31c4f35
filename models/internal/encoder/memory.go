package encoder

import (
	"image"
	"slices"
	"sync"
)

// The limits of what an encoder keeps in memory. The bytes hold 42 of the default windows.
const (
	recentBytes   = 32 << 20
	recentWindows = 256
)

type windowID struct {
	key    string
	window image.Point
}

type heldWindow struct {
	id     windowID
	tokens halves
}

// recent holds the windows that were used last, the latest at the end.
type recent struct {
	mu    sync.Mutex
	held  []heldWindow
	bytes int
}

func (r *recent) index(id windowID) int {
	return slices.IndexFunc(r.held, func(h heldWindow) bool { return h.id == id })
}

func (r *recent) get(id windowID) (tokens halves, found bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	i := r.index(id)
	if i < 0 {
		return nil, false
	}
	h := r.held[i]
	r.held = append(slices.Delete(r.held, i, i+1), h)
	return h.tokens, true
}

func (r *recent) put(id windowID, tokens halves) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.index(id) >= 0 {
		return
	}
	r.held, r.bytes = append(r.held, heldWindow{id, tokens}), r.bytes+len(tokens)
	for r.bytes > recentBytes || len(r.held) > recentWindows {
		r.bytes -= len(r.held[0].tokens)
		r.held = slices.Delete(r.held, 0, 1)
	}
}
