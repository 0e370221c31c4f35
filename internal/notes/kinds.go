package notes

import (
	"cmp"
	"strings"
	"sync"
)

// Kinds tells which notes have been given, apart from the file that each begins with. Its zero value has none.
type Kinds struct{ said sync.Map }

// IsNew reports whether a note is the first of its kind.
func (k *Kinds) IsNew(note string) bool {
	_, text, _ := strings.Cut(note, ": ")
	_, again := k.said.LoadOrStore(cmp.Or(text, note), true)
	return !again
}
