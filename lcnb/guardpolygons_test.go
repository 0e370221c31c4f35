package lcnb_test

import (
	"path/filepath"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestPolygonsAreNotSavedOverTheirMap(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	path := filepath.Join(dir, "map.gpkg")
	Exec(t, "gdal_translate", stripedCodes(dir, "in.tif"), path)
	m := Must(lcnb.Options{Band: 1}.OpenLabels(vrtOver(dir, "a.vrt", "map.gpkg"), lcnb.MSD))
	wantKept(t, path, func() error { return lcnb.ExportPolygons(t.Context(), m, path, lcnb.PolygonOptions{}) })
}
