package winograd

import (
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/lcnb-go/landcover/internal/checksum"
	"github.com/lcnb-go/landcover/internal/home"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// isKnown reports whether a plugin is, byte for byte, the one whose structures xla.c copies.
func isKnown(plugin string) bool {
	if info, err := os.Stat(plugin); err != nil || info.Size() != home.EngineBytes {
		return false
	}
	sum, err := checksumOf(plugin)
	return err == nil && sum == home.EngineSHA256
}

// checksumOf takes most of a second the first time. The sum of lcnb's own plugin is kept
// beside it if it can be, so that a new or cleared cache does not cost that again.
func checksumOf(plugin string) (string, error) {
	dir, err := home.Find()
	if err != nil || plugin != dir.Engine() || unix.Access(filepath.Dir(plugin), unix.W_OK) != nil {
		return cache.Checksum(plugin)
	}
	file, err := os.Open(plugin)
	if err != nil {
		return "", err
	}
	defer file.Close()
	return checksum.Remembered(filepath.Dir(dir.EngineSums()), plugin, "", file)
}
