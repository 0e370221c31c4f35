package cache

import (
	"encoding/json"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/atomicfile"
)

// inventoryFile lists what an entry held when it was built, by path. The paths are escaped, since JSON holds only UTF-8.
const inventoryFile = "lcnb-inventory.json"

// An item's checksum is read again only if its time has changed, as it does when a cache is copied.
type item struct {
	Size, Modified int64
	CRC            uint32
}

func writeInventory(dir string) error {
	items := map[string]item{}
	err := filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		name, _ := filepath.Rel(dir, path)
		if err != nil || !info.Mode().IsRegular() || name == aboutFile || name == inventoryFile {
			return err
		}
		crc, err := crcOf(path)
		items[url.PathEscape(name)] = item{info.Size(), info.ModTime().UnixNano(), crc}
		return err
	})
	if err != nil {
		return err
	}
	encoded, err := json.Marshal(items)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(dir, inventoryFile), encoded)
}

// isWhole reports whether an entry exists, with each file as it was built. Files that were added since do not matter.
func isWhole(dir string) bool {
	encoded, err := os.ReadFile(filepath.Join(dir, inventoryFile))
	if errors.Is(err, fs.ErrNotExist) {
		// An earlier release wrote no inventory, and what it downloaded is still good.
		files, _ := os.ReadDir(dir)
		_, err := os.Stat(filepath.Join(dir, aboutFile))
		return err == nil && len(files) > 1
	}
	var items map[string]item
	if err != nil || json.Unmarshal(encoded, &items) != nil {
		return false
	}
	for escaped, built := range items {
		name, _ := url.PathUnescape(escaped) // A damaged name is of no file.
		if !built.matches(filepath.Join(dir, name)) {
			return false
		}
	}
	return true
}

func (built item) matches(path string) bool {
	info, err := os.Stat(path)
	if err != nil || info.Size() != built.Size {
		return false
	}
	if info.ModTime().UnixNano() == built.Modified {
		return true
	}
	crc, err := crcOf(path)
	return err == nil && crc == built.CRC
}

func crcOf(path string) (uint32, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	sum := crc32.NewIEEE()
	_, err = io.Copy(sum, file)
	return sum.Sum32(), err
}
