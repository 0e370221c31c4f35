package lcnb

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// Options correct what a file says about itself, or say what it does not. The zero
// value believes the file.
//
//	im, err := lcnb.Options{NoData: new(-9999.0), CRS: "EPSG:32618"}.OpenImage("scene.tif")
type Options struct {
	// CRS replaces the file's, as a code such as "EPSG:26918", WKT or a PROJ string.
	// Nothing is reprojected.
	CRS string

	// NoData replaces the file's nodata value and mask, and the rule that a pixel of
	// all zeros is nodata. NaN means that the file has no nodata value.
	NoData *float64

	// Offset is added to an image's values in place of any offset that its metadata or its sensor gives. For
	// Sentinel-2 processed since 2022, in a file that does not say so, it is -1000. That one is not added to
	// Sentinel-2 values which show that it has been already.
	Offset *float64

	// Sensor names an image's sensor where it is not recognised: "naip", "rgb", "sentinel-1", "sentinel-2",
	// "landsat-4" to "landsat-9", "hls-l30", "hls-s30" or "planetscope". "none" turns recognition off.
	Sensor string
	// Mask lists masks for [Image.Mask], with commas between, such as "quality".
	Mask string

	// Band is the band that holds labels, from 1.
	Band int
	// DropUnknown makes a label that the scheme lacks nodata, and not an error.
	DropUnknown bool

	// Layer and Field say where a file of polygons or points keeps its classes, as codes
	// or as names. Neither is needed where only one could be meant. For a file of several rasters, such as
	// NetCDF, Layer names the variable, or an image's variables with commas between.
	Layer, Field string
	// Radius widens points and lines by so many metres each way. At zero they are one pixel wide.
	Radius float64

	// Context, if not nil, cancels the opening of an HTTPS address. By default an interrupt does, in a program
	// that has called display.Context.
	Context context.Context `json:"-"`
}

// open returns a file's header as corrected, and its grid.
func (o Options) open(path string) (*gdalio.File, Grid, error) {
	files, err := o.openAll(path)
	if err != nil {
		return nil, Grid{}, err
	}
	if len(files) > 1 {
		return nil, Grid{}, fmt.Errorf("%s: name one of its variables, not %q", download.Redact(path), o.Layer)
	}
	return files[0], Grid(files[0].Frame), nil
}

// openAll is open for a file that may hold several rasters, of which Layer names some.
func (o Options) openAll(path string) ([]*gdalio.File, error) {
	file, err := gdalio.OpenContext(o.Context, path)
	files := []*gdalio.File{file}
	if container, ok := errors.AsType[*gdalio.ContainerError](err); ok && o.Layer != "" {
		files, err = container.Open(o.Context, strings.Split(o.Layer, ","))
	}
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		if err := o.correct(file); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name, err)
		}
	}
	return files, nil
}

func (o Options) correct(file *gdalio.File) (err error) {
	if o.CRS != "" {
		if file.Frame.Transform == gdalio.Identity {
			return fmt.Errorf("has no geotransform, so the CRS %.40s cannot place it", o.CRS)
		}
		if file.Frame.CRS, err = gdalio.ToWKT(o.CRS); err != nil {
			return err
		}
	}
	if o.Offset != nil && !(math.Abs(*o.Offset) < 1e30) {
		return fmt.Errorf("the offset %v is not a usable number", *o.Offset)
	}
	for i := range file.Bands {
		band := &file.Bands[i]
		if o.NoData != nil {
			band.NoData, band.HasNoData, file.HasMask = *o.NoData, true, false
		}
		if o.Offset != nil {
			band.Offset = *o.Offset
		}
	}
	return Grid(file.Frame).validate()
}

// key identifies, in fingerprints, the options that change a raster's values.
func (o Options) key() string {
	text := func(v *float64) string {
		if v == nil {
			return "-"
		}
		return fmt.Sprint(*v)
	}
	return fmt.Sprint(text(o.NoData), " ", text(o.Offset), " ", o.Band, o.DropUnknown)
}
