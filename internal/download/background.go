package download

import (
	"context"
	"sync/atomic"
)

var background atomic.Pointer[context.Context]

// Context returns the context for a download whose caller has none, as when a file is opened by its address.
func Context() context.Context {
	if ctx := background.Load(); ctx != nil {
		return *ctx
	}
	return context.Background()
}

// SetContext replaces it. A program that catches interrupts must call this, or they could not stop such a download.
func SetContext(ctx context.Context) { background.Store(&ctx) }
