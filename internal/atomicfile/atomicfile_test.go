package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestFailedWriteKeepsTheOldFileAndLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	path := WriteFile(dir, "map.tif", "old")
	err := Write(path, func(w io.Writer) error {
		Must(w.Write(make([]byte, 1<<16)))
		return errors.New("disk full")
	})
	WantError(t, err, path, "disk full")
	if got := string(Must(os.ReadFile(path))); got != "old" || len(Must(os.ReadDir(dir))) != 1 {
		t.Errorf("the file holds %.10q, beside %v", got, Must(os.ReadDir(dir)))
	}
}

func TestWriteMakesFoldersAndRefusesToReplaceOne(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a", "b", "c.txt")
	Check(WriteBytes(path, []byte("new")))
	WantText(t, string(Must(os.ReadFile(path))), "new")
	WantError(t, WriteBytes(filepath.Dir(path), nil), "is a folder")
}
