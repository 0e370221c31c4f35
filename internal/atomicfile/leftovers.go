package atomicfile

import (
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"time"
)

// The temporary files of one write share a stem, which digests the final name and the machine's, and ends in random
// letters. The writer holds a lock on the stem's lock file, which the kernel releases if the writer is killed.
const lockSuffix = ".lock"

var temporary = regexp.MustCompile(`^\.lcnb-[0-9a-f]{12}-(?:[0-9a-f]{8}-)?[A-Z2-7]{10}`)

func tempPrefix(path string) string {
	return fmt.Sprintf(".lcnb-%.6x-", sha256.Sum256([]byte(filepath.Base(path))))
}

var thisMachine = sync.OnceValue(func() string {
	name, _ := os.Hostname()
	return fmt.Sprintf("%.4x-", sha256.Sum256([]byte(name)))
})

// reserve returns a temporary name for path in dir. Until release is called, no file that starts with it is a leftover.
func reserve(dir, path string) (temp string, release func(), err error) {
	removeLeftovers(dir, path)
	for {
		stem := filepath.Join(dir, tempPrefix(path)+thisMachine()+rand.Text()[:10])
		lock, err := os.OpenFile(stem+lockSuffix, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return "", nil, err
		}
		taken := errors.Is(tryLock(lock), syscall.EWOULDBLOCK)
		if _, err := os.Stat(lock.Name()); taken || errors.Is(err, fs.ErrNotExist) {
			lock.Close() // Another writer took it for a leftover before it was locked.
			continue
		}
		return stem + ".tmp", func() {
			os.Remove(lock.Name())
			lock.Close()
		}, nil
	}
}

func tryLock(file *os.File) error {
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
}

// crowded holds when each folder of many files was last listed. Listing one at every write would take longer than writing.
var crowded sync.Map

// removeLeftovers removes from dir the temporary files of programs that were killed.
func removeLeftovers(dir, path string) {
	if listed, ok := crowded.Load(dir); ok && time.Since(listed.(time.Time)) < time.Minute {
		return
	}
	entries, _ := os.ReadDir(dir)
	if len(entries) > 500 {
		crowded.Store(dir, time.Now())
	}
	byStem := map[string][]fs.DirEntry{}
	for _, entry := range entries {
		if stem := temporary.FindString(entry.Name()); stem != "" {
			byStem[stem] = append(byStem[stem], entry)
		}
	}
	for stem, files := range byStem {
		removeIfAbandoned(dir, stem, files, strings.HasPrefix(stem, tempPrefix(path)))
	}
}

// removeIfAbandoned allows for file systems whose locks do not reach other machines, or that have none.
// There, files go once they are a day old, or when the file that they were to become is written again.
func removeIfAbandoned(dir, stem string, files []fs.DirEntry, sameTarget bool) {
	lock, err := os.OpenFile(filepath.Join(dir, stem+lockSuffix), os.O_RDWR, 0)
	if err == nil {
		defer lock.Close()
		err = tryLock(lock)
	}
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return
	}
	unheld := err == nil || errors.Is(err, fs.ErrNotExist)
	if abandoned := unheld && (sameTarget || strings.Contains(stem, thisMachine())) || olderThan(24*time.Hour, files); abandoned {
		for _, file := range files {
			os.RemoveAll(filepath.Join(dir, file.Name()))
		}
	}
}

func olderThan(age time.Duration, files []fs.DirEntry) bool {
	for _, file := range files {
		if info, err := file.Info(); err != nil || time.Since(info.ModTime()) < age {
			return false
		}
	}
	return true
}

// Sweep removes what a program left behind that was killed while it replaced path. None may be doing so now.
func Sweep(path string) {
	entries, _ := os.ReadDir(filepath.Dir(path))
	prefix := tempPrefix(path)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			os.RemoveAll(filepath.Join(filepath.Dir(path), entry.Name()))
		}
	}
}

// SweepAll removes every temporary file below dir, where nothing may be writing now.
func SweepAll(dir string) {
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && temporary.MatchString(entry.Name()) {
			os.RemoveAll(path)
		}
		return nil
	})
}
