package cache

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"
)

const (
	defaultGigabytes = 20
	// Maps are read from their entries lazily, so one that was asked for this recently may still be in use.
	grace = time.Hour
)

// Limit returns the bytes to which the cache is trimmed: $LCNB_CACHE_GB gigabytes, or else 20. The entries
// that were used longest ago go first. Those that were used in the last hour stay, whatever their size.
func Limit() (int64, error) {
	text := os.Getenv("LCNB_CACHE_GB")
	if text == "" {
		return defaultGigabytes * 1e9, nil
	}
	gigabytes, err := strconv.ParseFloat(text, 64)
	if err != nil || !(gigabytes >= 0) {
		return 0, fmt.Errorf("LCNB_CACHE_GB is %q, but must be a number of gigabytes", text)
	}
	return int64(min(gigabytes, 1e9) * 1e9), nil
}

// headroom is how much more this program may add to each cache before it measures that again.
var headroom = struct {
	sync.Mutex
	bytes map[string]int64
}{bytes: map[string]int64{}}

// trim follows the addition of an entry. Failing to evict is no reason to fail the work.
func trim(root string, added, limit int64) {
	headroom.Lock()
	defer headroom.Unlock()
	if headroom.bytes[root] -= added; headroom.bytes[root] > 0 {
		return
	}
	headroom.bytes[root] = limit / 100
	entries, _ := list(root)
	var total int64
	for _, entry := range entries {
		total += entry.Bytes
	}
	for _, entry := range slices.Backward(entries) {
		if total <= limit || time.Since(entry.Used) < grace {
			return
		}
		if info, err := os.Stat(filepath.Join(root, entriesFolder, entry.Key)); err == nil && time.Since(info.ModTime()) < grace {
			continue // It has been asked for since the listing.
		}
		if gone, _ := evict(root, entry); gone {
			total -= entry.Bytes
		}
	}
}
