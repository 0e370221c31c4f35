package lcnb

import (
	"context"
	"fmt"
	"image/color"
	"math"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// Save writes a uint8 Cloud Optimized GeoTIFF with the scheme, its palette and class
// names, its [Manifest], and nodata 255.
//
// The pixels are always the [Scheme.SourceCode] of their classes. If one is outside 0 to 254, the file is
// uint16 with nodata 65535, or failing that int32 or float64, which can have no palette.
func (m *classMap) Save(ctx context.Context, path string) error {
	metadata, err := schemeMetadata(m.scheme)
	if err != nil {
		return err
	}
	var lowest, highest int
	for _, class := range m.scheme.Classes {
		code := m.scheme.SourceCode(class.Code)
		lowest, highest = min(lowest, code), max(highest, code)
		metadata[fmt.Sprintf("CLASS_%03d", code)] = class.Name
	}
	path = paths.Expand(path)
	cog := gdalio.COG{Bands: []string{m.scheme.Name}, Classes: true, Metadata: metadata}
	if lowest == 0 && highest < math.MaxUint16 {
		cog.Palette = make([]color.RGBA, max(256, highest+1))
		for _, class := range m.scheme.Classes {
			cog.Palette[m.scheme.SourceCode(class.Code)] = class.Color.opaque()
		}
	}
	switch {
	case len(m.scheme.SourceCodes) == 0:
		cog.NoData = new(float64(NoData))
		return writeCOG(ctx, &m.raster, path, cog, unchanged)
	case cog.Palette != nil:
		return saveSourceCodes[uint16](ctx, m, path, cog, math.MaxUint16)
	case lowest > math.MinInt32 && highest <= math.MaxInt32:
		return saveSourceCodes[int32](ctx, m, path, cog, math.MinInt32)
	}
	return saveSourceCodes(ctx, m, path, cog, math.NaN())
}

// sourceCodes returns the map's source codes as an image's values, for exporting.
func (m *classMap) sourceCodes() (raster[float32], error) {
	values := [256]float32{NoData: nan}
	for _, class := range m.scheme.Classes {
		source := m.scheme.SourceCode(class.Code)
		if values[class.Code] = float32(source); int(values[class.Code]) != source {
			return raster[float32]{}, fmt.Errorf("%s: the code %d is too large to export exactly; use Save", m.name, source)
		}
	}
	return mapPixels(&m.raster, "source codes\n"+m.scheme.key(), 1, nan, func(in []uint8, out []float32) { out[0] = values[in[0]] }), nil
}

func saveSourceCodes[T uint16 | int32 | float64](ctx context.Context, m *classMap, path string, cog gdalio.COG, noData T) error {
	var sources [256]T
	for code := range sources {
		sources[code] = T(m.scheme.SourceCode(uint8(code)))
	}
	sources[NoData], cog.NoData = noData, new(float64(noData))
	return writeCOG(ctx, &m.raster, path, cog, func(codes []uint8) []T {
		stored := make([]T, len(codes))
		for i, code := range codes {
			stored[i] = sources[code]
		}
		return stored
	})
}
