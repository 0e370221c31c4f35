package encoder

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/inuse"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// An entry of the cache holds a square of windows, with a file for each that has been encoded. The entry starts empty,
// so the cache's own checks do not cover these files, and each ends with its CRC-32 instead.
const (
	windowsAcrossEntry = 8
	checkBytes         = 4
)

// tokensOf returns a window's tokens from memory, from the cache, or else from the network.
func (c *encoding) tokensOf(ctx context.Context, window image.Point) (halves, error) {
	if tokens, found := c.recent.get(windowID{c.key, window}); found {
		return tokens, nil
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	scope, done := inuse.Scope(ctx)
	defer done()
	path, err := c.pathOf(scope, window, c.Layer)
	if err != nil {
		return nil, err
	}
	tokens, found := c.recall(path)
	if !found {
		if tokens, err = c.encodeInto(ctx, path, window); err != nil {
			return nil, err
		}
	}
	c.recent.put(windowID{c.key, window}, tokens)
	return tokens, nil
}

func (c *encoding) pathOf(ctx context.Context, window image.Point, layer int) (string, error) {
	key := cache.Key(c.keyOf(layer), window.Div(windowsAcrossEntry).String())
	entry, err := cache.Remember(ctx, key, "features: "+c.name+" by "+c.weights.Name, func(string) error { return nil })
	return filepath.Join(entry, fmt.Sprintf("%d-%d.f16", window.X, window.Y)), err
}

// encodeInto first waits for any goroutine or program that is encoding the same window.
func (c *encoding) encodeInto(ctx context.Context, path string, window image.Point) (halves, error) {
	unlock, err := inuse.WaitForLock(ctx, path+".lock")
	if err != nil {
		return nil, cmp.Or(ctx.Err(), unwritable(err))
	}
	defer unlock()
	if tokens, found := c.recall(path); found {
		return tokens, nil
	}
	scope, done := inuse.Scope(ctx)
	defer done()
	missing := map[int]string{c.Layer: path}
	for _, layer := range c.also {
		other, err := c.pathOf(scope, window, layer)
		if err != nil {
			return nil, err
		}
		if _, err := os.Stat(other); err != nil {
			missing[layer] = other
		}
	}
	encoded, err := c.encode(ctx, window, slices.Collect(maps.Keys(missing)))
	if err != nil {
		return nil, err
	}
	for layer, path := range missing {
		tokens := encoded[layer]
		if err := atomicfile.WriteBytes(path, binary.LittleEndian.AppendUint32(tokens, checkOf(tokens))); err != nil {
			return nil, unwritable(err)
		}
		inuse.Grew(filepath.Dir(path), int64(len(tokens)))
	}
	return encoded[c.Layer], nil
}

func unwritable(err error) error {
	return fmt.Errorf("cannot write to the cache (LCNB_CACHE moves it): %w", err)
}

// checkOf is not 0 for no tokens, so that a file of zeros is not taken for a window with no data.
func checkOf(tokens halves) uint32 { return ^crc32.ChecksumIEEE(tokens) }

// recall takes a damaged file for a missing one.
func (c *encoding) recall(path string) (tokens halves, found bool) {
	stored, _ := os.ReadFile(path)
	size := len(stored) - checkBytes
	if size != 0 && size != 2*c.across.window*c.down.window*c.Width() {
		return nil, false
	}
	return stored[:size], checkOf(stored[:size]) == binary.LittleEndian.Uint32(stored[size:])
}
