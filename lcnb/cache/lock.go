package cache

import (
	"context"
	"errors"
	"os"
	"syscall"
	"time"
)

// tryLock takes a lock that the kernel releases if the process dies. It returns
// EWOULDBLOCK while another holds it.
func tryLock(path string) (unlock func(), err error) {
	for {
		file, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o666)
		if err != nil {
			return nil, unusable(err)
		}
		if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
			file.Close()
			return nil, unusable(err)
		}
		// The last holder unlinks the file, and a lock on an unlinked file excludes nobody.
		held, err := file.Stat()
		if err != nil {
			file.Close()
			return nil, unusable(err)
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

func waitForLock(ctx context.Context, path string) (unlock func(), err error) {
	for {
		unlock, err := tryLock(path)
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
