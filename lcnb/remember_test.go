package lcnb_test

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// fullCache gives a test a cache that has no room. The function that it returns lets a day pass, adds an
// entry, which trims the cache, and counts the maps that are left.
func fullCache(t *testing.T) (trim func() int) {
	FreshCache(t)
	t.Setenv("LCNB_CACHE_GB", "0")
	entries := filepath.Join(Must(cache.Dir()), "entries", "*")
	return func() int {
		runtime.GC()
		for _, entry := range Must(filepath.Glob(entries)) {
			Check(os.Chtimes(entry, time.Time{}, time.Now().AddDate(0, 0, -1)))
		}
		Must(cache.Remember(t.Context(), cache.Key(rand.Text()), "", func(string) error { return nil }))
		return len(Must(filepath.Glob(filepath.Join(entries, "*.tif"))))
	}
}

func rememberedMap(ctx context.Context, code uint8) *lcnb.Labels {
	return Must(Must(lcnb.NewLabels(utm(2, 1), lcnb.MSD, []uint8{code, code})).Remember(ctx, "test"))
}

func TestARememberedMapStaysWhileItCanBeReadAndNoLonger(t *testing.T) {
	trim := fullCache(t)
	derived := Must(rememberedMap(t.Context(), 1).Crop(utm(1, 1).Bounds()))
	rememberedMap(t.Context(), 2)
	rememberedMap(t.Context(), 3)
	// The runtime reports garbage from another goroutine, some time after a collection.
	for deadline := time.Now().Add(time.Minute); trim() > 1; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("maps that nothing refers to are never evicted")
		}
	}
	trim()
	wantCodes(t, derived, 1)
}

func TestAFileThatIsOpenedByItsPathInTheCacheStays(t *testing.T) {
	trim := fullCache(t)
	rememberedMap(t.Context(), 2)
	opened := Must(lcnb.OpenLabels(Must(filepath.Glob(filepath.Join(Must(cache.Dir()), "entries", "*", "map.tif")))[0], nil))
	for range 20 {
		trim()
	}
	wantCodes(t, opened, 2, 2)
}

func TestReadingAClearedEntrySaysWhatHappened(t *testing.T) {
	FreshCache(t)
	m := rememberedMap(t.Context(), 1)
	path := Must(filepath.Glob(filepath.Join(Must(cache.Dir()), "entries", "*", "map.tif")))[0]
	Must(cache.Clear())
	for _, err := range []error{ErrorOf(m.Read(m.Grid().Bounds())), ErrorOf(lcnb.OpenLabels(path, nil))} {
		if WantError(t, err, "map.tif", "removed from the cache", "again"); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%v is not fs.ErrNotExist", err)
		}
	}
	wantCodes(t, rememberedMap(t.Context(), 1), 1, 1)
}
