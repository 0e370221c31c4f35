package cache

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/checksum"
	"github.com/lcnb-go/landcover/internal/inuse"
	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/internal/paths"
)

const (
	entriesFolder = inuse.Folder
	partialSuffix = ".partial"
	lockSuffix    = ".lock"
	aboutFile     = "about.txt"
)

// Dir returns the cache's folder: $LCNB_CACHE, or else "lcnb" in the user's cache folder.
func Dir() (string, error) {
	if dir := os.Getenv("LCNB_CACHE"); dir != "" {
		return filepath.Abs(paths.Expand(dir))
	}
	base, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("no folder for the cache; set LCNB_CACHE: %w", err)
	}
	return filepath.Join(base, "lcnb"), nil
}

type dirKey struct{}

// WithDir returns a context under which [Remember] keeps its entries in dir instead of in [Dir].
// It gives a test, or one job of several in a program, a cache of its own.
func WithDir(ctx context.Context, dir string) context.Context {
	return context.WithValue(ctx, dirKey{}, dir)
}

func dirOf(ctx context.Context) (string, error) {
	if dir, _ := ctx.Value(dirKey{}).(string); dir != "" {
		return filepath.Abs(paths.Expand(dir))
	}
	return Dir()
}

// Remember returns the folder of the entry for key, a result of [Key], and calls
// build to fill it unless it exists. About describes the entry in listings.
//
// What a failed or killed build wrote is handed to the next build of the same
// key, which may resume from it. If a file that build wrote has since been changed
// or removed, the entry is built afresh.
//
// Until this program ends, no program evicts the entry.
func Remember(ctx context.Context, key, about string, build func(dir string) error) (string, error) {
	if !checksum.Valid(key) {
		return "", fmt.Errorf("cache: %q is not a result of cache.Key", key)
	}
	root, err := dirOf(ctx)
	if err != nil {
		return "", err
	}
	dir := filepath.Join(root, entriesFolder, key)
	if recall(ctx, dir) {
		return dir, nil
	}
	limit, err := Limit()
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return "", unusable(err)
	}
	unlock, err := inuse.WaitForLock(ctx, dir+lockSuffix)
	if err != nil {
		return "", cmp.Or(ctx.Err(), unusable(err))
	}
	defer unlock()
	if recall(ctx, dir) {
		return dir, nil
	}
	partial := dir + partialSuffix
	if _, err := os.Stat(dir); err == nil {
		notes.Say(dir, "is damaged in the cache, so it is made again")
		if err := discard(dir); err != nil {
			return "", unusable(err)
		}
	}
	atomicfile.SweepAll(partial)
	if err := os.MkdirAll(partial, 0o777); err != nil {
		return "", unusable(err)
	}
	if err := os.WriteFile(filepath.Join(partial, aboutFile), []byte(about), 0o666); err != nil {
		return "", unusable(err)
	}
	if err := build(partial); err != nil {
		if files, _ := os.ReadDir(partial); len(files) == 1 {
			_ = os.RemoveAll(partial) // Nothing to resume from.
		}
		return "", err
	}
	if err := writeInventory(partial); err != nil {
		return "", unusable(err)
	}
	if err := os.Rename(partial, dir); err != nil {
		return "", unusable(err)
	}
	recall(ctx, dir) // Nothing can remove the entry while the lock is held.
	trim(root, folderBytes(dir), limit)
	return dir, nil
}

// discard takes the entry's name away first, so that an interruption leaves no half entry.
func discard(dir string) error {
	partial := dir + partialSuffix
	return errors.Join(os.RemoveAll(partial), os.Rename(dir, partial), os.RemoveAll(partial))
}

func unusable(err error) error {
	return fmt.Errorf("cannot write to the cache (LCNB_CACHE moves it): %w", err)
}

// recall reports whether the entry is whole, and if so marks it as in use. The mark comes
// first, so that an entry that was seen cannot then be evicted.
func recall(ctx context.Context, dir string) bool {
	unmark, ok := inuse.Mark(dir)
	if !ok || !isWhole(dir) {
		unmark()
		return false
	}
	inuse.Keep(ctx, unmark)
	_ = os.Chtimes(dir, time.Time{}, time.Now()) // A read-only cache still answers.
	return true
}

// An Entry describes one remembered result.
type Entry struct {
	Key, About string
	Bytes      int64
	Used       time.Time
	Partial    bool // Still being built, or interrupted.
}

// List returns the entries, most recently used first.
func List() ([]Entry, error) {
	root, err := Dir()
	if err != nil {
		return nil, err
	}
	return list(root)
}

func list(root string) ([]Entry, error) {
	folders, err := os.ReadDir(filepath.Join(root, entriesFolder))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var entries []Entry
	for _, folder := range folders {
		key, partial := strings.CutSuffix(folder.Name(), partialSuffix)
		info, err := folder.Info()
		if err != nil || !info.IsDir() || !checksum.Valid(key) {
			continue
		}
		dir := filepath.Join(root, entriesFolder, folder.Name())
		about, _ := os.ReadFile(filepath.Join(dir, aboutFile))
		entries = append(entries, Entry{key, string(about), folderBytes(dir), info.ModTime(), partial})
	}
	slices.SortFunc(entries, func(a, b Entry) int { return b.Used.Compare(a.Used) })
	return entries, nil
}

func folderBytes(dir string) (total int64) {
	_ = filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			total += info.Size()
		}
		return nil
	})
	return total
}

// Clear removes every entry that is not being built or in use by another program, and returns
// those it removed. It touches nothing else in the cache's folder. This program's own entries
// go too, so a map that it had from the cache must be asked for again.
func Clear() ([]Entry, error) {
	root, err := Dir()
	if err != nil {
		return nil, err
	}
	entries, err := list(root)
	if err != nil {
		return nil, err
	}
	var removed []Entry
	for _, entry := range entries {
		gone, err := evict(root, entry, inuse.Others)
		if err != nil {
			return removed, err
		}
		if gone {
			removed = append(removed, entry)
		}
	}
	memos, _ := os.ReadDir(filepath.Join(root, checksum.Folder))
	for _, memo := range memos {
		if checksum.Valid(memo.Name()) {
			_ = os.Remove(filepath.Join(root, checksum.Folder, memo.Name()))
		}
	}
	return removed, nil
}

// evict spares an entry that is being built, or is in use.
func evict(root string, entry Entry, users inuse.Whose) (gone bool, err error) {
	dir := filepath.Join(root, entriesFolder, entry.Key)
	unlock, err := inuse.TryLock(dir + lockSuffix)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return false, nil
	}
	if err != nil {
		return false, unusable(err)
	}
	defer unlock()
	if err := os.RemoveAll(dir + partialSuffix); err != nil {
		return false, err
	}
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return true, nil
	}
	// Renaming first means that an interruption leaves no half entry that looks whole.
	renamed, err := inuse.UnlessMarked(dir, users, func() error { return os.Rename(dir, dir+partialSuffix) })
	if err != nil {
		return false, unusable(err)
	}
	err = os.RemoveAll(dir + partialSuffix)
	return renamed && err == nil, err
}
