package gdalio

import (
	"archive/zip"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func FuzzLocate(f *testing.F) {
	dir := f.TempDir()
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	Must(archive.Create("in/b.tif"))
	Check(archive.Close())
	WriteFile(dir, "a.zip", packed.String())
	WriteFile(dir, "a.nc", "")
	prefixes := []string{"", "/vsizip/", "/vsizip/{", `NETCDF:"`, "GPKG:", "GTIFF_DIR:1:"}
	for i := range prefixes {
		for _, name := range []string{"a.zip", "a.zip/in/b.tif", "a.zip}/in/b.tif", "a.zip/in", `a.nc":x`, "a.nc:x", "a.nc", `a.zip/in/b.tif":`, "\x00"} {
			f.Add(uint8(i), name)
		}
	}
	f.Fuzz(func(t *testing.T, prefix uint8, name string) {
		if strings.Contains(name, "..") {
			return
		}
		source, err := locate(prefixes[int(prefix)%len(prefixes)]+dir+"/"+name, rasterExtensions)
		if err != nil {
			WantError(t, err, dir)
		} else if !strings.HasPrefix(source.local, dir) || !strings.Contains(source.Path, source.local) || source.Unchanged() != nil {
			t.Errorf("%q is found at %+v", name, source)
		}
	})
}

func TestMessagesLoseTheSecretsOfAddresses(t *testing.T) {
	got := withoutSecrets("a.tif?sig=SE%2FCRET&se=1: cannot read '/vsicurl/https://me:SECRET@example.test/a.tif?sig=SECRET'. Is it there?")
	if got != "a.tif: cannot read '/vsicurl/https://example.test/a.tif'. Is it there?" {
		t.Error(got)
	}
}
