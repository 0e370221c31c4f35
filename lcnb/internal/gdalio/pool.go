package gdalio

import (
	"slices"
	"sync"
	"time"

	"github.com/airbusgeo/godal"
)

// A handle holds megabytes of buffers, so beyond a few they are kept only while a loop keeps coming back to them.
const fewIdleHandles, maxIdleHandles, longIdle = 8, 64, time.Second

// handlePool keeps recently used files open. A handle is lent to one goroutine at
// a time, as GDAL requires, and users never have to close anything.
type handlePool struct {
	mu   sync.Mutex
	idle []idleHandle // Oldest first.
}

type idleHandle struct {
	path string
	ds   *godal.Dataset
	used time.Time
}

var pool handlePool

// take returns nil if no handle on path is idle.
func (p *handlePool) take(path string) *godal.Dataset {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, handle := range slices.Backward(p.idle) {
		if handle.path == path {
			p.idle = slices.Delete(p.idle, i, i+1)
			return handle.ds
		}
	}
	return nil
}

func (p *handlePool) put(path string, ds *godal.Dataset) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, idleHandle{path, ds, time.Now()})
	for len(p.idle) > maxIdleHandles || len(p.idle) > fewIdleHandles && time.Since(p.idle[0].used) > longIdle {
		closeQuietly(p.idle[0].ds)
		p.idle = slices.Delete(p.idle, 0, 1)
	}
}

// CloseIdle closes all but the few handles that were last used. It is for a loop over so many files that keeping
// their buffers would cost more than opening them again.
func CloseIdle() { KeepIdle(fewIdleHandles) }

// KeepIdle closes all but the n handles that were last used.
func KeepIdle(n int) {
	pool.mu.Lock()
	defer pool.mu.Unlock()
	for len(pool.idle) > n {
		closeQuietly(pool.idle[0].ds)
		pool.idle = slices.Delete(pool.idle, 0, 1)
	}
}

func (p *handlePool) discard(path string) {
	for ds := p.take(path); ds != nil; ds = p.take(path) {
		closeQuietly(ds)
	}
}

// closeQuietly is for handles that have nothing to flush.
func closeQuietly(ds *godal.Dataset) {
	_ = ds.Close(godal.ErrLogger(func(godal.ErrorCategory, int, string) error { return nil }))
}
