// Package filestamp tells whether a file has changed without reading it.
package filestamp

import (
	"fmt"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lcnb-go/landcover/internal/paths"
)

// A Stamp differs after any write to a file. It holds the inode's change time,
// which no tool can set back as "cp -p" does the modification time.
type Stamp struct {
	path              string
	inode             uint64
	size              int64
	modified, changed int64
}

// Of returns the file's present stamp.
func Of(path string) (Stamp, error) {
	var stat unix.Stat_t
	if err := unix.Stat(path, &stat); err != nil {
		return Stamp{}, paths.Error(path, err)
	}
	return Stamp{path, stat.Ino, stat.Size, stat.Mtim.Nano(), stat.Ctim.Nano()}, nil
}

// Changed is the time of the last change.
func (s Stamp) Changed() time.Time { return time.Unix(0, s.changed) }

func (s Stamp) String() string {
	return fmt.Sprintf("%q %d %d %d %d", s.path, s.inode, s.size, s.modified, s.changed)
}
