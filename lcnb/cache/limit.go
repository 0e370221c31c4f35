package cache

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/lcnb-go/landcover/internal/inuse"
)

const (
	defaultGigabytes = 20
	// A notebook's next cell is another program, and is likely to ask for what the last one used. This also
	// gives some cover on a file system whose locks do not reach other machines.
	grace = time.Hour
)

// Limit returns the bytes to which the cache is trimmed: $LCNB_CACHE_GB gigabytes, or else 20. The entries
// that were used longest ago go first. Those that a running program may still read stay, whatever their size,
// and so do those that were asked for in the last hour.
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

func init() {
	inuse.Grew = func(entry string, bytes int64) {
		if limit, err := Limit(); err == nil {
			trim(filepath.Dir(filepath.Dir(entry)), bytes, limit)
		}
	}
}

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
		if gone, _ := evict(root, entry, inuse.Anyone); gone {
			total -= entry.Bytes
		}
	}
}
