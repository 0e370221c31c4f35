// Package inuse marks the cache's entries that a living program may still read, so that none is removed.
//
// A mark is a shared lock on one byte of a file beside the entries, at an offset taken from the entry's key.
// So any number of marks need one descriptor, a suspended program keeps its marks, and the kernel or the file
// server drops those of a program that dies. Taking one needs no right to write. Where the file system has no
// such locks, a mark binds only the program that made it.
package inuse

import (
	"context"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"

	"github.com/lcnb-go/landcover/internal/checksum"
)

// Folder is where in the cache the entries are kept.
const Folder = "entries"

// EntryOf returns the entry that a clean, absolute path lies in, or "".
func EntryOf(path string) string {
	for parent := filepath.Dir(path); parent != path; path, parent = parent, filepath.Dir(parent) {
		if filepath.Base(parent) == Folder && checksum.Valid(filepath.Base(path)) {
			return path
		}
	}
	return ""
}

func offsetOf(entry string) int64 {
	offset, _ := strconv.ParseInt(filepath.Base(entry)[:15], 16, 64) // A key is hexadecimal.
	return offset
}

// Mark marks an entry, which need not exist yet, until unmark is called. If another program is
// removing the entry at this moment, ok is false and unmark does nothing.
func Mark(entry string) (unmark func(), ok bool) {
	offset := offsetOf(entry)
	withMarks(filepath.Dir(entry), func(m *marks) {
		if ok = m.counts[offset] > 0 || m.lock(shared, offset); ok {
			m.counts[offset]++
		}
	})
	if !ok {
		return func() {}, false
	}
	return sync.OnceFunc(func() {
		withMarksAsTheyAre(filepath.Dir(entry), func(m *marks) {
			if m.counts[offset]--; m.counts[offset] == 0 {
				delete(m.counts, offset)
				m.lock(unlocked, offset)
			}
		})
	}), true
}

// WhileReachable marks an entry until holder has been collected as garbage.
func WhileReachable[T any](holder *T, entry string) {
	unmark, _ := Mark(entry)
	runtime.AddCleanup(holder, func(unmark func()) { unmark() }, unmark)
}

type scopeKey struct{}

type scope struct {
	sync.Mutex
	unmarks []func()
}

// Scope is for a caller of cache.Remember that is soon done with the entry's path. An entry that is asked for
// under the returned context is marked until end is called, instead of until the program ends. Give that context
// to cache.Remember alone, and not to the work that fills the entry.
func Scope(ctx context.Context) (_ context.Context, end func()) {
	s := new(scope)
	return context.WithValue(ctx, scopeKey{}, s), func() {
		s.Lock()
		defer s.Unlock()
		for _, unmark := range s.unmarks {
			unmark()
		}
	}
}

// Keep leaves a mark to the context's [Scope]. Without one, the mark lasts as long as the program.
func Keep(ctx context.Context, unmark func()) {
	if s, ok := ctx.Value(scopeKey{}).(*scope); ok {
		s.Lock()
		defer s.Unlock()
		s.unmarks = append(s.unmarks, unmark)
	}
}

// Whose says whose marks protect an entry.
type Whose bool

const (
	// Anyone includes this program.
	Anyone Whose = true
	// Others leaves it out.
	Others Whose = false
)

// UnlessMarked calls remove if the entry has no marks, and lets none be made meanwhile. Remove must be brief.
func UnlessMarked(entry string, by Whose, remove func() error) (called bool, err error) {
	offset := offsetOf(entry)
	withMarks(filepath.Dir(entry), func(m *marks) {
		afterwards := int16(unlocked)
		if m.counts[offset] > 0 {
			if by == Anyone {
				return
			}
			afterwards = shared
		}
		if err = m.unwritable; err != nil || !m.lock(exclusive, offset) {
			return
		}
		called, err = true, remove()
		m.lock(afterwards, offset)
	})
	return called, err
}
