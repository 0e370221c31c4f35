package lcnb_test

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

var photo = Raster{Width: 96, Height: 80, Bands: 3, Value: texture}

// zipOf packs the files beside path into a zip's folder "in", with the clutter that macOS adds.
func zipOf(t *testing.T, path, name string) string {
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for _, entry := range Must(os.ReadDir(filepath.Dir(path))) {
		Must(Must(archive.Create("in/" + entry.Name())).Write(Must(os.ReadFile(filepath.Join(filepath.Dir(path), entry.Name())))))
		Must(archive.Create("__MACOSX/in/._" + entry.Name()))
		Must(archive.Create("in/._" + entry.Name()))
	}
	Check(archive.Close())
	return WriteFile(t.TempDir(), name, packed.String())
}

func cutShort(path string) string {
	Check(os.Truncate(path, Must(os.Stat(path)).Size()*2/3))
	return path
}

func TestEveryFormatReadsLikeAGeoTIFFLooseOrZipped(t *testing.T) {
	t.Parallel()
	plain := photo.Write(t)
	want := Must(lcnb.OpenImage(plain))
	upper := translate(t, plain, "UPPER.DAT", "-of", "ENVI", "--config", "GDAL_PAM_ENABLED", "NO")
	Check(os.Rename(strings.TrimSuffix(upper, "DAT")+"hdr", strings.TrimSuffix(upper, "DAT")+"HDR"))
	for _, path := range []string{
		upper, translate(t, plain, "envi.bil", "-of", "ENVI", "-co", "INTERLEAVE=BIL"),
		translate(t, plain, "world.tif", "-co", "PROFILE=BASELINE", "-co", "TFW=YES", "--config", "GDAL_PAM_ENABLED", "NO"),
		translate(t, plain, "aux.tif", "-co", "PROFILE=BASELINE"), translate(t, plain, "é big.TIF", "-co", "BIGTIFF=YES"),
		translate(t, plain, "lossless.jp2", "-co", "REVERSIBLE=YES", "-co", "QUALITY=100"), translate(t, plain, "virtual.vrt"),
	} {
		t.Run(filepath.Base(path), func(t *testing.T) {
			loose, archive := Must(lcnb.OpenImage(path)), zipOf(t, path, "a {b} c.ZIP")
			if wantValues(t, valuesOf(loose), 0, valuesOf(want)...); loose.Grid().Transform != UTM {
				t.Errorf("lies at %v", loose.Grid().Transform)
			}
			member := "/in/" + filepath.Base(path)
			for _, name := range []string{archive, archive + member, "/vsizip/" + archive + member, "/vsizip/{" + archive + "}" + member} {
				zipped, err := lcnb.OpenImage(name)
				if err != nil {
					t.Fatal(err)
				}
				if wantSameImage(t, zipped, loose); Must(zipped.Fingerprint()) != Must(loose.Fingerprint()) {
					t.Errorf("%s has another fingerprint than when unpacked", name)
				}
			}
		})
	}
	wantSameImage(t, Must(lcnb.OpenImage(translate(t, plain, "1.tif", "-b", "1"), translate(t, plain, "23.tif", "-b", "2", "-b", "3"))), want)
}

func TestBadZipsNameTheCause(t *testing.T) {
	path := photo.Write(t)
	archive := zipOf(t, path, "a.zip")
	WantError(t, readAll(archive+"/in/absent.tif"), "a.zip/in/absent.tif", "no such file")
	WantError(t, readAll(cutShort(archive)), "a.zip", "truncated")
	WantError(t, readAll(archive+"/in/raster.tif"), "a.zip", "truncated")
	WriteFile(filepath.Dir(path), "second.tif", "")
	WantError(t, readAll(zipOf(t, path, "b.zip")), "2 files", "b.zip/in/raster.tif")
	WantError(t, readAll(zipOf(t, WriteFile(t.TempDir(), "notes.txt", "x"), "c.zip")), "c.zip", "holds no file")
	WantError(t, readAll(WriteFile(t.TempDir(), "d.zip", "<html>Sign in</html>")), "d.zip", "web page")
}

func TestOddPathsWork(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	for _, name := range []string{"São Tomé/my scene.TIFF", `it's "<a&b>" 100%?.tif`, "=1+1#{x}.tif", "unpacked.zip/a.tif", "L2A:b:c.tif"} {
		Raster{Name: name, Width: 1, Height: 1, Value: texture}.WriteIn(home)
		labels := Must(lcnb.OpenLabels("~/"+name, lcnb.MSD))
		Check(labels.Save(t.Context(), "~/saved/"+name))
		wantCodes(t, Must(lcnb.OpenLabels(filepath.Join(home, "saved", name), nil)), 1)
	}
}

func TestSubdatasetsOpenByTheNamesThatTheErrorGives(t *testing.T) {
	t.Parallel()
	plain := photo.Write(t)
	tables := translate(t, plain, "two.gpkg", "-b", "1", "-ot", "UInt16", "-co", "RASTER_TABLE=a")
	Exec(t, "gdal_translate", "-b", "2", "-ot", "UInt16", "-co", "RASTER_TABLE=b", "-co", "APPEND_SUBDATASET=YES", plain, tables)
	pages := translate(t, plain, "pages.tif", "-b", "1")
	Exec(t, "gdal_translate", "-b", "2", "-co", "APPEND_SUBDATASET=YES", plain, pages)
	lists := [][]string{{"GTIFF_DIR:1:" + pages, "GTIFF_DIR:2:" + pages}}
	for _, path := range []string{translate(t, plain, "two.nc", "-b", "1", "-b", "2"), tables} {
		_, list, _ := strings.Cut(readAll(path).Error(), "name one of ")
		lists = append(lists, strings.Split(list, ", "))
	}
	for _, names := range lists {
		ids := map[string]bool{}
		for i, name := range names {
			im, err := lcnb.OpenImage(name)
			if err != nil {
				t.Error(err)
				continue
			}
			wantValues(t, valuesOf(im), 0, valuesOf(Must(Must(lcnb.OpenImage(plain)).Select(strconv.Itoa(i+1))))...)
			ids[Must(im.Fingerprint())] = true
		}
		if len(ids) != 2 {
			t.Errorf("%q have %d fingerprints", names, len(ids))
		}
	}
}

func TestImpostorsAndDamagedFilesNameTheCause(t *testing.T) {
	t.Parallel()
	dir, plain := t.TempDir(), photo.Write(t)
	source := photo.Write(t)
	orphan := translate(t, source, "orphan.vrt")
	Check(os.Remove(source))
	envi := cutShort(translate(t, plain, "cut.dat", "-of", "ENVI"))
	for path, cause := range map[string]string{
		filepath.Join(dir, "absent.tif"): "no such file", t.TempDir(): "folder", WriteFile(dir, "empty.tif", ""): "empty",
		WriteFile(dir, "page.tif", "<!DOCTYPE html><html>404</html>"):                           "web page",
		WriteFile(dir, "lfs.tif", "version https://git-lfs.github.com/spec/v1\noid sha256:0\n"): "Git LFS",
		WriteFile(dir, "head.tif", string(Must(os.ReadFile(plain))[:20])):                       "truncated",
		cutShort(photo.Write(t)): "truncated", cutShort(translate(t, plain, "cog.tif", "-of", "COG")): "truncated",
		envi: "truncated", zipOf(t, envi, "envi.zip"): "truncated", cutShort(translate(t, plain, "cut.bil", "-of", "EHdr")): "truncated",
		cutShort(translate(t, plain, "cut.png")): "truncated", cutShort(translate(t, plain, "cut.jpg")): "truncated",
		cutShort(translate(t, plain, "cut.jp2")): "truncated", cutShort(translate(t, plain, "cut.img")): "truncated",
		orphan: "No such file", translate(t, envi, "envi.vrt"): "truncated",
	} {
		WantError(t, readAll(path), path, cause)
	}
	WantError(t, readAll(""), "empty")
	WantError(t, ErrorOf(lcnb.OpenLabels(filepath.Join(dir, "absent.geojson"), lcnb.MSD)), "absent.geojson", "no such file")
}

// tiffHeader claims one compressed strip of bytes, and holds none.
func tiffHeader(width, height, bands uint32) string {
	tags := [][2]uint32{{256, width}, {257, height}, {258, 8}, {259, 32773}, {262, 1}, {273, 8}, {277, bands}, {278, height}, {279, 8}}
	file := append([]byte("II*\x00\x08\x00\x00\x00"), byte(len(tags)), 0)
	for _, tag := range tags {
		const long = 4 << 16
		file = Must(binary.Append(file, binary.LittleEndian, [3]uint32{tag[0] | long, 1, tag[1]}))
	}
	return string(file) + "\x00\x00\x00\x00"
}

func TestHeadersBeyondTheLimitsAreRefused(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	refuses := func(path string, limit int) {
		t.Helper()
		WantError(t, ErrorOf(lcnb.OpenImage(path)), path, "limit", strconv.Itoa(limit))
	}
	for _, c := range []struct{ side, bands, limit int }{
		{gdalio.MaxSide + 1, 1, gdalio.MaxSide}, {2e9, 1, gdalio.MaxSide}, {4, gdalio.MaxBands + 1, gdalio.MaxBands}, {4, 65535, gdalio.MaxBands},
	} {
		name := fmt.Sprint(c.side, "x", c.bands)
		refuses(WriteFile(dir, name+".tif", tiffHeader(uint32(c.side), uint32(c.side), uint32(c.bands))), c.limit)
		WriteFile(dir, "envi"+name+".hdr", fmt.Sprintf("ENVI\nsamples = %d\nlines = %[1]d\nbands = %d\ndata type = 1\ninterleave = bsq\n", c.side, c.bands))
		refuses(WriteFile(dir, "envi"+name+".dat", "pixels"), c.limit)
		bands := strings.Repeat(`<VRTRasterBand dataType="Byte"/>`, c.bands)
		refuses(WriteFile(dir, name+".vrt", fmt.Sprintf(`<VRTDataset rasterXSize="%d" rasterYSize="%[1]d">%s</VRTDataset>`, c.side, bands)), c.limit)
	}
	// GDAL reads a lone strip of bytes row by row, so these are 16 bits deep.
	deep := func(side uint32) string {
		return strings.Replace(tiffHeader(side, side, 1), "\x02\x01\x04\x00\x01\x00\x00\x00\x08", "\x02\x01\x04\x00\x01\x00\x00\x00\x10", 1)
	}
	refuses(WriteFile(dir, "strip.tif", deep(30000)), gdalio.MaxBlockBytes>>20)
	refuses(translate(t, filepath.Join(dir, "strip.tif"), "strip.vrt"), gdalio.MaxBlockBytes>>20)
	refuses(WriteFile(dir, "longer strip.tif", deep(900000)), gdalio.MaxBlockBytes>>20)
}
