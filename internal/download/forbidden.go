package download

import (
	"context"
	"errors"
)

// ErrForbidden reports a download that was not tried, because of [Forbid].
var ErrForbidden = errors.New("downloading is turned off")

type forbidKey struct{}

// Forbid returns a context for work that must make do with what is on this machine.
func Forbid(ctx context.Context) context.Context { return context.WithValue(ctx, forbidKey{}, true) }

// Forbidden reports whether a context came from [Forbid].
func Forbidden(ctx context.Context) bool { return ctx.Value(forbidKey{}) != nil }
