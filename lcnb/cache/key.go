package cache

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"

	"github.com/lcnb-go/landcover/internal/checksum"
	"github.com/lcnb-go/landcover/internal/paths"
)

// Key digests the parts, in order, into a name for an entry.
func Key(parts ...string) string {
	digest := sha256.New()
	for _, part := range parts {
		fmt.Fprintf(digest, "%d:%s", len(part), part)
	}
	return hex.EncodeToString(digest.Sum(nil))
}

// Checksum returns the SHA-256 of a file. It is remembered until the file
// changes, so a large file is read once.
func Checksum(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", paths.Error(path, err)
	}
	defer file.Close()
	root, err := Dir()
	if err != nil {
		return "", err
	}
	return checksum.Remembered(root, path, "", file)
}
