package inuse

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/sys/unix"
)

const (
	lockFile = "readers.lock"

	shared, exclusive, unlocked = unix.F_RDLCK, unix.F_WRLCK, unix.F_UNLCK
)

// marks are this program's in one cache.
type marks struct {
	counts     map[int64]int // By offset.
	file       *os.File      // Nil if it cannot be opened.
	opened     fs.FileInfo
	unwritable error // Why the file takes no exclusive lock.
}

var (
	mu       sync.Mutex
	byFolder = map[string]*marks{}
)

// withMarks keeps a folder's lock file open only while there are marks in it.
func withMarks(folder string, use func(*marks)) {
	withMarksAsTheyAre(folder, func(m *marks) { use(m.in(folder)) })
}

// withMarksAsTheyAre creates no lock file, which would get in the way of removing the cache.
func withMarksAsTheyAre(folder string, use func(*marks)) {
	mu.Lock()
	defer mu.Unlock()
	m := byFolder[folder]
	if m == nil {
		m = &marks{counts: map[int64]int{}}
		byFolder[folder] = m
	}
	use(m)
	if len(m.counts) == 0 {
		m.file.Close()
		delete(byFolder, folder)
	}
}

// in opens the lock file. If the cache was deleted and made anew, it moves the marks to the new file.
func (m *marks) in(folder string) *marks {
	path := filepath.Join(folder, lockFile)
	if named, err := os.Stat(path); err == nil && m.file != nil && os.SameFile(named, m.opened) {
		return m
	}
	m.file.Close()
	if m.file, m.unwritable = openToWrite(path); m.file == nil {
		m.file, _ = os.Open(path)
	}
	if m.file != nil {
		m.opened, _ = m.file.Stat()
		for offset := range m.counts {
			m.lock(shared, offset)
		}
	}
	return m
}

// openToWrite creates the file if need be, for all who may write in its folder.
func openToWrite(path string) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if !errors.Is(err, fs.ErrNotExist) {
		return file, err
	}
	folder, err := os.Stat(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	if file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666); err == nil {
		_ = file.Chmod(folder.Mode() & 0o666) // Some file systems have no modes.
	}
	return file, err
}

// lock never waits. It fails only against another program's lock, and not where there are no locks to be had.
func (m *marks) lock(kind int16, offset int64) (ok bool) {
	if m.file == nil {
		return true
	}
	err := unix.FcntlFlock(m.file.Fd(), setLock, &unix.Flock_t{Type: kind, Start: offset, Len: 1})
	return !errors.Is(err, unix.EAGAIN) && !errors.Is(err, unix.EACCES)
}
