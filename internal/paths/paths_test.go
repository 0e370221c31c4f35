package paths

import (
	"path/filepath"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func FuzzSplitZip(f *testing.F) {
	for _, seed := range []string{"a.ZIP", "a.ZIP/", "a.ZIP/in/b.zip/c.tif", "a.ZIP//in/./b", "./a.ZIP/b", "folder.zip/b.tif", "folder.zip//../a.ZIP/b", "a.ZIPPER", "absent.zip/b", ""} {
		f.Add(seed)
	}
	dir := f.TempDir()
	zipped := WriteFile(dir, "a.ZIP", "")
	WriteFile(dir, "folder.zip/b.tif", "")
	f.Fuzz(func(t *testing.T, name string) {
		if !filepath.IsLocal(name) {
			return
		}
		path := dir + "/" + name
		archive, member, ok := SplitZip(path)
		clean := filepath.Clean(path)
		if ok != strings.HasPrefix(clean+"/", zipped+"/") || ok && (archive != zipped || filepath.Join(archive, member) != clean) {
			t.Errorf("%q split into %q and %q, %v", name, archive, member, ok)
		}
	})
}
