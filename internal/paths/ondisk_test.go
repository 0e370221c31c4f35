package paths

import (
	"os"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
)

func TestOnDiskFindsTheFileBehindAName(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t.TempDir(), "a b.zip", "")
	for _, form := range []string{"@", "@/in/b.tif", "/vsizip/@/b.tif", "/vsizip/{@}/b.tif", "/vsigzip//vsitar/@/b.gz", "/vsisubfile/0_9,@",
		`NETCDF:"@":ndvi`, `HDF5:"/vsizip/{@}/b.h5"://c`, "GPKG:@:tiles", "GTIFF_DIR:2:@", "vrt://@?bands=1", "@:layer"} {
		if got := OnDisk(strings.Replace(form, "@", file, 1)); got != file {
			t.Errorf("%s is held by %q", form, got)
		}
	}
	for _, name := range []string{"", file + ".missing", "https://example.org/a.tif", "/vsicurl/https://example.org/a.tif"} {
		if got := OnDisk(name); got != "" {
			t.Errorf("%s is held by %q", name, got)
		}
	}
}

func FuzzOnDisk(f *testing.F) {
	for _, seed := range []string{"/vsizip/{paths.go}/a", `A1:"paths.go":b`, "GTIFF_DIR:1:~", "vrt://.?"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if file := OnDisk(name); file != "" {
			if _, err := os.Stat(file); err != nil {
				t.Error(err)
			}
		}
	})
}
