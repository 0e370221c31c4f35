package cache

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lcnb-go/landcover/internal/checksum"
	"github.com/lcnb-go/landcover/internal/inuse"
	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestConcurrentCallersBuildOnce(t *testing.T) {
	t.Parallel()
	ctx := WithDir(t.Context(), t.TempDir())
	var builds atomic.Int32
	var callers sync.WaitGroup
	for range 6 {
		callers.Go(func() {
			dir := Must(Remember(ctx, Key("a"), "a", func(dir string) error {
				builds.Add(1)
				time.Sleep(30 * time.Millisecond)
				return os.WriteFile(filepath.Join(dir, "result"), []byte("42"), 0o666)
			}))
			WantText(t, string(Must(os.ReadFile(filepath.Join(dir, "result")))), "42")
		})
	}
	callers.Wait()
	if builds.Load() != 1 {
		t.Errorf("built %d times", builds.Load())
	}
}

func TestFailedBuildIsResumedAndNeverReturned(t *testing.T) {
	t.Parallel()
	root := t.TempDir()
	ctx := WithDir(t.Context(), root)
	WantError(t, ErrorOf(Remember(ctx, Key("a"), "a", func(dir string) error {
		WriteFile(dir, "checkpoint", "half")
		return errors.New("interrupted")
	})), "interrupted")
	if entries := Must(list(root)); len(entries) != 1 || !entries[0].Partial {
		t.Fatalf("entries: %+v", entries)
	}
	var found []byte
	Must(Remember(ctx, Key("a"), "a", func(dir string) (err error) {
		found, err = os.ReadFile(filepath.Join(dir, "checkpoint"))
		return err
	}))
	WantText(t, string(found), "half")
}

func TestClearSparesWorkInProgressAndOtherFiles(t *testing.T) {
	FreshCache(t)
	own := WriteFile(Must(Dir()), "entries/thesis/chapter.txt", "mine")
	Must(Remember(t.Context(), Key("done"), "done", func(string) error { return nil }))
	Must(Remember(t.Context(), Key("busy"), "busy", func(string) error {
		if removed := Must(Clear()); len(removed) != 1 || removed[0].About != "done" {
			t.Errorf("removed %+v", removed)
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		WantError(t, ErrorOf(Remember(ctx, Key("busy"), "busy", nil)), "canceled")
		return nil
	}))
	if entries := Must(List()); len(entries) != 1 || entries[0].About != "busy" {
		t.Errorf("entries: %+v", entries)
	}
	Must(os.Stat(own))
}

func TestKeyKeepsItsPartsApart(t *testing.T) {
	if Key("ab", "c") == Key("a", "bc") {
		t.Error("moving a boundary did not change the key")
	}
	WantError(t, ErrorOf(Remember(t.Context(), "../up", "", nil)), "cache.Key")
}

func TestChecksumSeesAnEditThatKeepsSizeAndTime(t *testing.T) {
	FreshCache(t)
	path := WriteFile(t.TempDir(), "input", "abc")
	modified := Must(os.Stat(path)).ModTime()
	time.Sleep(checksum.ClockTick + 50*time.Millisecond) // So that the sum is remembered.
	WantText(t, Must(Checksum(path)), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad")
	if memos := Must(os.ReadDir(filepath.Join(Must(Dir()), checksum.Folder))); len(memos) != 1 {
		t.Fatalf("%d sums were remembered", len(memos))
	}
	before := Must(Checksum(path))
	Check(os.WriteFile(path, []byte("abd"), 0o666))
	Check(os.Chtimes(path, modified, modified))
	if Must(Checksum(path)) == before {
		t.Error("the checksum is stale")
	}
}

func TestTheEntriesUsedLongestAgoAreEvicted(t *testing.T) {
	FreshCache(t)
	t.Setenv("LCNB_CACHE_GB", "0.0000035") // Three entries and a half.
	ask := func(name string) string {
		ctx, done := inuse.Scope(t.Context())
		defer done()
		return Must(Remember(ctx, Key(name), name, func(dir string) error {
			return os.WriteFile(filepath.Join(dir, "result"), make([]byte, 1000), 0o666)
		}))
	}
	want := func(kept string) {
		t.Helper()
		var names []string
		for _, entry := range Must(List()) {
			names = append(names, entry.About)
		}
		if slices.Sort(names); strings.Join(names, "") != kept {
			t.Errorf("the cache holds %q, not %q", names, kept)
		}
	}
	for i, name := range []string{"a", "b", "c"} {
		Check(os.Chtimes(ask(name), time.Time{}, time.Now().AddDate(0, 0, i-9)))
	}
	ask("a")
	ask("d")
	want("acd")
	ask("e")
	ask("f")
	want("adef") // All were used within the hour.

	t.Setenv("LCNB_CACHE_GB", "lots")
	WantError(t, ErrorOf(Remember(t.Context(), Key("g"), "g", nil)), "LCNB_CACHE_GB", "lots")
}

func TestAContextCanHaveACacheOfItsOwn(t *testing.T) {
	own, builds := t.TempDir(), 0
	remember := func(ctx context.Context) string {
		return Must(Remember(ctx, Key(t.Name()), "", func(string) error { builds++; return nil }))
	}
	FreshCache(t)
	usual, moved := remember(t.Context()), remember(WithDir(t.Context(), own))
	if builds != 2 || strings.HasPrefix(usual, own) || !strings.HasPrefix(moved, own) {
		t.Errorf("%d builds, in %s and %s", builds, usual, moved)
	}
}
