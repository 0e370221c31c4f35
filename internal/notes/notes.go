// Package notes tells the user of a guess or a doubt, from code that has no context and so no reporter,
// such as that which opens a file. Code that has a context uses lcnb.ReporterOf instead.
package notes

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
)

var said struct {
	sync.Mutex
	kinds map[string]bool
	notes []string
}

// Say prints a note about a file on the standard error. A note with the same text is printed once in a program,
// for the first file that it applies to, so a list of a thousand like files gets one line.
func Say(file, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	note := file + ": " + text
	said.Lock()
	defer said.Unlock()
	if said.kinds == nil {
		said.kinds = map[string]bool{}
	}
	if !slices.Contains(said.notes, note) && len(said.notes) < maxKept {
		said.notes = append(said.notes, note)
	}
	if !said.kinds[text] {
		said.kinds[text] = true
		fmt.Fprintln(os.Stderr, "note:", note)
	}
}

// maxKept bounds the notes that are kept for [About].
const maxKept = 1000

// About returns the notes on the files whose names contain some text, one on each line, printed or not. It is for tests.
func About(name string) string {
	said.Lock()
	defer said.Unlock()
	return strings.Join(slices.DeleteFunc(slices.Clone(said.notes), func(note string) bool { return !strings.Contains(note, name) }), "\n")
}
