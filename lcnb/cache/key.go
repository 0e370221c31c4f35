package cache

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

// Key digests the parts, in order, into a name for an entry.
func Key(parts ...string) string {
	digest := sha256.New()
	for _, part := range parts {
		fmt.Fprintf(digest, "%d:%s", len(part), part)
	}
	return hex.EncodeToString(digest.Sum(nil))
}

func isKey(name string) bool {
	raw, err := hex.DecodeString(name)
	return err == nil && len(raw) == sha256.Size
}

// clockTick is the coarsest file time in common use. A file changed more recently
// could change again and keep its stamp.
const clockTick = 2 * time.Second

// Checksum returns the SHA-256 of a file. It is remembered until the file
// changes, so a large file is read once.
func Checksum(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", paths.Error(path, err)
	}
	defer file.Close()
	return ChecksumPart(path, "", file)
}

// ChecksumPart is [Checksum] for a named part of the file at path, such as a member of a
// zip, which it reads from content. With no path, nothing is remembered.
func ChecksumPart(path, part string, content io.Reader) (string, error) {
	if path == "" {
		return sha256Of(part, content)
	}
	stamp, err := filestamp.Of(path)
	if err != nil {
		return "", err
	}
	root, err := Dir()
	if err != nil {
		return "", err
	}
	memo := filepath.Join(root, checksumsFolder, Key(stamp.String()+part))
	if sum, err := os.ReadFile(memo); err == nil && isKey(string(sum)) {
		return string(sum), nil
	}
	settled := time.Since(stamp.Changed()) > clockTick
	sum, err := sha256Of(path, content)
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

func sha256Of(name string, content io.Reader) (string, error) {
	digest := sha256.New()
	if _, err := io.Copy(digest, content); err != nil {
		return "", paths.Error(name, err)
	}
	return hex.EncodeToString(digest.Sum(nil)), nil
}
