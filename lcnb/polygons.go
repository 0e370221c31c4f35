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

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// PolygonOptions are the settings of [ExportPolygons].
type PolygonOptions struct {
	// MinHectares leaves out smaller polygons. Their neighbours do not grow to fill the gaps.
	MinHectares float64
}

// ExportPolygons writes a GeoPackage in the map's CRS, with a polygon for each patch of
// pixels of one class that share sides. Its fields are code, class and hectares, and for a
// change map also from and to. Nodata and [NoChange] have no polygons.
func ExportPolygons(ctx context.Context, m Map, path string, o PolygonOptions) error {
	switch {
	case m == nil || reflect.ValueOf(m).IsZero():
		return errors.New("the map is nil")
	case !strings.EqualFold(filepath.Ext(path), ".gpkg"):
		return fmt.Errorf("%s: polygons are saved as .gpkg", path)
	case !(o.MinHectares >= 0):
		return fmt.Errorf("the smallest area is %v hectares, but must be 0 or more", o.MinHectares)
	}
	equalArea, err := m.Grid().equalAreaCRS()
	if err != nil && o.MinHectares > 0 {
		return fmt.Errorf("%s: cannot have a smallest area: %w", m.Name(), err)
	}
	scheme := m.Scheme()
	layer := gdalio.Polygons{Frame: m.Grid().frame(), Layer: "land_cover", Fields: []string{"class"}, EqualArea: equalArea, MinHectares: o.MinHectares}
	if scheme.ChangeOf != nil {
		layer.Layer, layer.Fields = "change", []string{"class", "from", "to"}
	}
	for _, class := range scheme.Classes {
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

// equalAreaCRS returns a projection that keeps areas, and whose seams lie away from the grid.
func (g Grid) equalAreaCRS() (string, error) {
	if _, _, err := g.PixelSize(); err != nil {
		return "", err
	}
	east, north := g.ToMap(float64(g.Width)/2, float64(g.Height)/2)
	lon, lat := []float64{east}, []float64{north}
	if err := gdalio.Project(g.CRS, "EPSG:4326", lon, lat); err != nil {
		return "", err
	}
	if math.Abs(lat[0]) > 60 { // A cylinder cannot hold a polygon that goes round a pole.
		return fmt.Sprintf("+proj=laea +lat_0=%f +lon_0=%f +datum=WGS84", lat[0], lon[0]), nil
	}
	return fmt.Sprintf("+proj=cea +lon_0=%f +datum=WGS84", lon[0]), nil
}
