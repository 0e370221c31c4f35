package models

import (
	"context"
	"os"
	"sync"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// A fit's notes lie beside its model in the cache, so that a recalled fit is as open about its doubts as a fresh one.
const notesFile = "notes.json"

type noteKeeper struct {
	lcnb.Reporter
	mu   sync.Mutex
	said []string
}

func (k *noteKeeper) Note(message string) {
	k.mu.Lock()
	k.said = append(k.said, message)
	k.mu.Unlock()
	k.Reporter.Note(message)
}

func keepNotes(ctx context.Context, dir string, fit func(context.Context) error) error {
	keeper := &noteKeeper{Reporter: lcnb.ReporterOf(ctx)}
	if err := fit(lcnb.WithReporter(ctx, keeper)); err != nil {
		return err
	}
	return fitting.WriteJSON(dir, notesFile, keeper.said)
}

func repeatNotes(ctx context.Context, dir string) {
	var said []string
	_ = fitting.ReadJSON(os.DirFS(dir), notesFile, &said, func() error { return nil }) // The model is good without them.
	for _, message := range said {
		lcnb.ReporterOf(ctx).Note(message)
	}
}
