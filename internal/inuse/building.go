package inuse

import (
	"context"
	"errors"
	"os"
	"syscall"
	"time"
)

// TryLock takes a lock that the kernel releases if the process dies. It returns
// EWOULDBLOCK while another holds it.
func TryLock(path string) (unlock func(), err error) {
	for {
		file, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o666)
		if err != nil {
			return nil, err
		}
		if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
			file.Close()
			return nil, err
		}
		// The last holder unlinks the file, and a lock on an unlinked file excludes nobody.
		held, err := file.Stat()
		if err != nil {
			file.Close()
			return nil, err
		}
		if named, err := os.Stat(path); err == nil && os.SameFile(held, named) {
			return func() {
				os.Remove(path)
				file.Close()
			}, nil
		}
		file.Close()
	}
}

// WaitForLock is [TryLock], tried until the lock is free.
func WaitForLock(ctx context.Context, path string) (unlock func(), err error) {
	for {
		unlock, err := TryLock(path)
		if !errors.Is(err, syscall.EWOULDBLOCK) {
			return unlock, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// Grew is told of bytes that were added to an entry after it was built, so that the cache keeps to its limit.
// The package cache sets it.
var Grew = func(entry string, bytes int64) {}
