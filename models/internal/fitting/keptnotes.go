package fitting

import (
	"context"
	"fmt"
	"os"
	"sync"
)

// A fit's kept notes lie beside its model in the cache.
const notesFile = "notes.json"

type keptNotes struct {
	mu       sync.Mutex
	messages []string
}

type keptNotesKey struct{}

// KeptNote is a [Note] of doubt about a fit's result. It is said again whenever that fit is recalled from the cache.
func KeptNote(ctx context.Context, format string, args ...any) {
	if kept, ok := ctx.Value(keptNotesKey{}).(*keptNotes); ok {
		kept.mu.Lock()
		kept.messages = append(kept.messages, fmt.Sprintf(format, args...))
		kept.mu.Unlock()
	}
	Note(ctx, format, args...)
}

// KeepNotes runs a fit, and writes its kept notes into a folder.
func KeepNotes(ctx context.Context, dir string, fit func(context.Context) error) error {
	kept := new(keptNotes)
	if err := fit(context.WithValue(ctx, keptNotesKey{}, kept)); err != nil {
		return err
	}
	return WriteJSON(dir, notesFile, kept.messages)
}

// RepeatNotes says the notes that were kept in a folder.
func RepeatNotes(ctx context.Context, dir string) {
	var messages []string
	_ = ReadJSON(os.DirFS(dir), notesFile, &messages, func() error { return nil }) // The model is good without them.
	for _, message := range messages {
		Note(ctx, "%s", message)
	}
}
