package inuse

import "golang.org/x/sys/unix"

// These locks belong to the open file, so other code that opens and closes it does not drop them.
const setLock = unix.F_OFD_SETLK
