package lcnb

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// An Encoding describes a plain file for a program that expects one: pixels and their
// place, with no names, palette, overviews or nodata tag.
type Encoding struct {
	// Driver is GDAL's name for the format, such as "ENVI". The default is "GTiff".
	Driver string
	// Type is uint8, uint16, int16, int32, float32 or float64. The default is float32 for
	// an image and uint8 for labels. A value that it cannot hold is an error.
	Type string
	// Fill is stored in place of nodata.
	Fill float64
	// Options are GDAL's creation options, such as "COMPRESS=DEFLATE".
	Options []string
}

// Export writes the image as a plain file.
func (im *Image) Export(ctx context.Context, path string, e Encoding) error {
	e.Type = cmp.Or(e.Type, "float32")
	return export(ctx, &im.raster, path, e)
}

// Export writes the codes as a plain file.
func (m *classMap) Export(ctx context.Context, path string, e Encoding) error {
	if len(m.scheme.SourceCodes) > 0 {
		sources, err := m.sourceCodes()
		if err != nil {
			return err
		}
		e.Type = cmp.Or(e.Type, "int32")
		return export(ctx, &sources, path, e)
	}
	e.Type = cmp.Or(e.Type, "uint8")
	return export(ctx, &m.raster, path, e)
}

func export[T sample](ctx context.Context, r *raster[T], path string, e Encoding) error {
	// A plain file has no manifest, so an earlier export can equal an input.
	path, sources := paths.Expand(path), lineage.SourcesOf(r)
	plain := gdalio.Plain{Frame: r.grid.frame(), Bands: r.depth, Driver: cmp.Or(e.Driver, "GTiff"), Type: e.Type, Options: e.Options, Guard: sources.GuardByName}
	if err := cmp.Or(plain.Guard(append(gdalio.Sidecars(path), path)...), paths.CheckUnprotected(path), checkNameFor(plain.Driver, path)); err != nil {
		return err
	}
	return gdalio.WritePlain(path, plain, func(put func(image.Rectangle, []float32) error) error {
		return lineage.GuardReads(path, func() error {
			return r.eachTile(ctx, func(tile image.Rectangle, pix []T) error { return put(tile, filled(pix, r.noData, e.Fill)) })
		})
	})
}

func checkNameFor(driver, path string) error {
	switch {
	case strings.EqualFold(driver, "GTiff"), strings.EqualFold(driver, "COG"):
		return paths.CheckTIFF(path)
	case strings.EqualFold(driver, "ENVI"):
		return paths.CheckFormat(path, "ENVI's raw pixels", ".img")
	case paths.IsTIFF(path):
		return fmt.Errorf("%s: would hold the format %s, which is not a TIFF; give it that format's extension", path, driver)
	}
	return nil
}

func filled[T sample](pix []T, noData T, fill float64) []float32 {
	values := make([]float32, len(pix))
	for i, v := range pix {
		if values[i] = float32(v); v == noData || isNaN(values[i]) {
			values[i] = float32(fill)
		}
	}
	return values
}
