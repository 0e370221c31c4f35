// Package checksum takes SHA-256 sums of files, and remembers each until its file changes.
package checksum

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/filestamp"
	"github.com/lcnb-go/landcover/internal/paths"
)

// Folder is where in the cache the sums are kept.
const Folder = "checksums"

// ClockTick is the coarsest file time in common use. A file changed more recently
// could change again and keep its stamp.
const ClockTick = 2 * time.Second

// Valid reports whether text is a sum in hexadecimal.
func Valid(text string) bool {
	raw, err := hex.DecodeString(text)
	return err == nil && len(raw) == sha256.Size
}

// Remembered returns the sum of content, which is the file at path or a named part of it, such as a member of a zip.
func Remembered(cache, path, part string, content io.Reader) (string, error) {
	stamp, err := filestamp.Of(path)
	if err != nil {
		return "", err
	}
	memo := filepath.Join(cache, Folder, fmt.Sprintf("%x", sha256.Sum256([]byte(stamp.String()+part))))
	if sum, err := os.ReadFile(memo); err == nil && Valid(string(sum)) {
		return string(sum), nil
	}
	settled := time.Since(stamp.Changed()) > ClockTick
	sum, err := Of(path, content)
	if err != nil {
		return "", err
	}
	if after, err := filestamp.Of(path); err != nil || after != stamp {
		return "", fmt.Errorf("%s: changed while it was being read", path)
	}
	if settled {
		_ = atomicfile.WriteBytes(memo, []byte(sum)) // Losing it only costs time.
	}
	return sum, nil
}

// Of reads content to its end. The name is for errors.
func Of(name string, content io.Reader) (string, error) {
	digest := sha256.New()
	if _, err := io.Copy(digest, content); err != nil {
		return "", paths.Error(name, err)
	}
	return hex.EncodeToString(digest.Sum(nil)), nil
}
