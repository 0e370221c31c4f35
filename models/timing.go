package models

import (
	"context"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"
)

// The time of a fit lies beside its model and not in it, so that equal fits are equal files.
const tookFile = "took.txt"

type recalledKey struct{}

// timeFit writes down how long a fit takes, counting in full the fits within it that were recalled.
func timeFit(ctx context.Context, dir string, fit func(context.Context) error) error {
	started, recalled := time.Now(), new(atomic.Int64)
	if err := fit(context.WithValue(ctx, recalledKey{}, recalled)); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, tookFile), []byte((time.Since(started) + time.Duration(recalled.Load())).String()), 0o666)
}

// timeTaken reads that back, and tells any enclosing fit how much of it was saved since asking.
func timeTaken(ctx context.Context, dir string, asked time.Time) time.Duration {
	text, _ := os.ReadFile(filepath.Join(dir, tookFile))
	took, _ := time.ParseDuration(string(text))
	if recalled, within := ctx.Value(recalledKey{}).(*atomic.Int64); within {
		recalled.Add(int64(max(0, took-time.Since(asked))))
	}
	return took
}
