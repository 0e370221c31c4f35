package lcnb

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
	"github.com/lcnb-go/landcover/lcnb/internal/ground"
)

// PolygonOptions are the settings of [ExportPolygons].
type PolygonOptions struct {
	// MinHectares leaves out smaller polygons. Their neighbours do not grow to fill the gaps.
	MinHectares float64
}

// ExportPolygons writes a GeoPackage in the map's CRS, with a polygon for each patch of
// pixels of one class that share sides. Its fields are code, class and hectares, and for a
// change map also from and to. Nodata and [NoChange] have no polygons.
//
// The layer is named land_cover, or change. If the GeoPackage exists, that layer is added or
// replaced, and the rest are kept.
func ExportPolygons(ctx context.Context, m Map, path string, o PolygonOptions) error {
	switch {
	case m == nil || reflect.ValueOf(m).IsZero():
		return errors.New("the map is nil")
	case !strings.EqualFold(filepath.Ext(path), ".gpkg"):
		return fmt.Errorf("%s: polygons are saved as .gpkg", path)
	case !(o.MinHectares >= 0):
		return fmt.Errorf("the smallest area is %v hectares, but must be 0 or more", o.MinHectares)
	}
	if err := lineage.SourcesOf(m).Guard(path); err != nil {
		return err
	}
	grid := m.Grid()
	_, _, err := grid.PixelSize()
	if err != nil && o.MinHectares > 0 {
		return fmt.Errorf("%s: cannot have a smallest area: %w", m.Name(), err)
	}
	scheme := m.Scheme()
	layer := gdalio.Polygons{Frame: grid.frame(), Layer: "land_cover", Fields: []string{"class"}, MinHectares: o.MinHectares}
	if err == nil {
		surface, err := ground.Measure(ctx, grid.CRS, grid.ToMap, grid.Width, grid.Height)
		if err != nil {
			return fmt.Errorf("%s: %w", m.Name(), err)
		}
		layer.RingArea = func(ring [][2]float64) float64 {
			corners := make([]image.Point, len(ring))
			for i, p := range ring {
				x, y := grid.ToPixel(p[0], p[1])
				corners[i] = image.Pt(int(math.Round(x)), int(math.Round(y)))
			}
			return surface.Within(corners)
		}
	}
	if scheme.ChangeOf != nil {
		layer.Layer, layer.Fields = "change", []string{"class", "from", "to"}
	}
	for _, class := range scheme.Classes {
		layer.Codes[class.Code] = int64(scheme.SourceCode(class.Code))
		if scheme.ChangeOf == nil {
			layer.Values[class.Code] = []string{class.Name}
		} else if lost, gained, changed := scheme.Transition(class.Code); changed {
			layer.Values[class.Code] = []string{class.Name, scheme.ChangeOf.Classes[lost].Name, scheme.ChangeOf.Classes[gained].Name}
		}
	}
	return gdalio.WritePolygons(ctx, paths.Expand(path), layer, func(put func(image.Rectangle, []uint8) error) error {
		return m.classes().eachTile(ctx, put)
	})
}
