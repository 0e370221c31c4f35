//go:build !linux

package inuse

import "golang.org/x/sys/unix"

const setLock = unix.F_SETLK
