package lcnb_test

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// wantKept fails unless write is refused, and leaves the file as it was.
func wantKept(t *testing.T, file string, write func() error) {
	t.Helper()
	before := Must(os.ReadFile(file))
	WantError(t, write(), "would be lost")
	if after, _ := os.ReadFile(file); !bytes.Equal(before, after) {
		t.Errorf("%s was replaced", file)
	}
}

func stripedCodes(dir, name string) string {
	return Raster{Name: name, Width: 8, Height: 8, Value: func(x, _, _ int) float64 { return float64(x % 4) }}.WriteIn(dir)
}

func vrtOver(dir, name, source string) string {
	return WriteFile(dir, name, `<VRTDataset rasterXSize="8" rasterYSize="8"><VRTRasterBand dataType="Byte" band="1"><SimpleSource>`+
		`<SourceFilename relativeToVRT="1">`+source+`</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>`)
}

func TestNoRasterIsSavedOverItsInput(t *testing.T) {
	t.Parallel()
	link := func(make func(from, to string) error, file string) string {
		Check(make(file, file+".link.tif"))
		return file + ".link.tif"
	}
	for name, route := range map[string]func(dir, file string) (input, output string){
		"itself":       func(_, file string) (string, string) { return file, file },
		"from a link":  func(_, file string) (string, string) { return link(os.Symlink, file), file },
		"to a link":    func(_, file string) (string, string) { return file, link(os.Symlink, file) },
		"a hard link":  func(_, file string) (string, string) { return file, link(os.Link, file) },
		"a TIFF page":  func(_, file string) (string, string) { return "GTIFF_DIR:1:" + file, file },
		"a VRT":        func(dir, file string) (string, string) { return vrtOver(dir, "a.vrt", "in.tif"), file },
		"a linked dir": func(dir, file string) (string, string) { return file, link(os.Symlink, dir) + "/in.tif" },
		"a VRT of a VRT": func(dir, file string) (string, string) {
			vrtOver(dir, "a.xml", "in.tif")
			vrtOver(dir, "b.vrt", "a.xml")
			return vrtOver(dir, "c.vrt", "b.vrt"), file
		},
		"a zip": func(dir, file string) (string, string) {
			var content strings.Builder
			archive := zip.NewWriter(&content)
			Must(Must(archive.Create("in.tif")).Write(Must(os.ReadFile(file))))
			Check(archive.Close())
			path := WriteFile(dir, "a.zip", content.String())
			return vrtOver(dir, "a.vrt", "/vsizip/"+path+"/in.tif"), path
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "data")
			input, output := route(dir, stripedCodes(dir, "in.tif"))
			im, labels := Must(lcnb.OpenImage(input)), Must(lcnb.OpenLabels(input, lcnb.MSD))
			change := Must(lcnb.Change(labels, labels))
			own := Must(lcnb.ComputeImage(im.Grid(), im.Bands(), "own", im.Read))
			wantKept(t, output, func() error { return change.Save(t.Context(), output) })
			wantKept(t, output, func() error { return im.Save(t.Context(), output) })
			wantKept(t, output, func() error { return labels.Export(t.Context(), output, lcnb.Encoding{}) })
			if strings.HasSuffix(output, ".tif") {
				wantKept(t, output, func() error { return own.Save(t.Context(), output) })
			}
			for range 2 {
				Check(change.Save(t.Context(), filepath.Join(dir, "out.tif")))
				Check(im.Export(t.Context(), filepath.Join(dir, "in.dat"), lcnb.Encoding{Driver: "ENVI"}))
			}
		})
	}
}

func TestNoSidecarOfAnInputIsReplaced(t *testing.T) {
	t.Parallel()
	dir, envi := t.TempDir(), lcnb.Encoding{Driver: "ENVI", Type: "uint8"}
	Check(Must(lcnb.OpenImage(stripedCodes(dir, "in.tif"))).Export(t.Context(), filepath.Join(dir, "cube.img"), envi))
	for _, input := range []string{filepath.Join(dir, "cube.img"), vrtOver(dir, "a.vrt", "cube.img")} {
		im := Must(lcnb.OpenImage(input))
		wantKept(t, filepath.Join(dir, "cube.hdr"), func() error {
			return im.Export(t.Context(), filepath.Join(dir, "cube.dat"), lcnb.Encoding{Driver: "ENVI"})
		})
	}
	overview := stripedCodes(dir, "map.tif.ovr") // Saving a map removes the overviews of the old one.
	wantKept(t, overview, func() error { return Must(lcnb.OpenImage(overview)).Save(t.Context(), filepath.Join(dir, "map.tif")) })
}

func TestASavedMapStillGuardsItsInputs(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	input, saved := stripedCodes(dir, "in.tif"), filepath.Join(dir, "map.tif")
	Check(Must(lcnb.OpenLabels(input, lcnb.MSD)).Save(t.Context(), saved))
	if bytes.Contains(Must(os.ReadFile(saved)), []byte(dir)) {
		t.Error("the map holds a path")
	}
	reopened := Must(lcnb.OpenLabels(saved, nil))
	wantKept(t, input, func() error { return reopened.Save(t.Context(), input) })
	for range 2 {
		Check(reopened.Save(t.Context(), filepath.Join(dir, "copy", "map.tif")))
	}
}

func TestPolygonsThatLabelAMapAreKept(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	grid := Must(lcnb.OpenImage(stripedCodes(dir, "in.tif"))).Grid()
	shapes := WriteFile(dir, "a.geojson", `{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"code":1},
		"geometry":{"type":"Polygon","coordinates":[[[-81,37],[-80,37],[-80,38],[-81,38],[-81,37]]]}}]}`)
	labels := Must(lcnb.Options{}.OpenLabelsOn(grid, shapes, lcnb.MSD))
	wantKept(t, shapes, func() error { return labels.Save(t.Context(), shapes) })
}

func TestAFileIsNotSavedUnderAnotherFormatsName(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	labels := Must(lcnb.OpenLabels(stripedCodes(t.TempDir(), "in.tif"), lcnb.MSD))
	for _, name := range []string{"map.png", "map.JPG", "map.gpkg", "map.vrt"} {
		path := filepath.Join(dir, name)
		WantError(t, labels.Save(t.Context(), path), name, ".tif")
		WantError(t, labels.Export(t.Context(), path, lcnb.Encoding{}), name, ".tif")
		WantError(t, lcnb.MSD.Save(path), name, ".csv")
	}
	WantError(t, labels.Export(t.Context(), filepath.Join(dir, "map.tif"), lcnb.Encoding{Driver: "ENVI"}), "map.tif", "ENVI")
	if left := Must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("%v were written", left)
	}
	for _, name := range []string{"map", "map.TIFF", "map.v2", "map.cog"} {
		Check(labels.Save(t.Context(), filepath.Join(dir, name)))
	}
}
