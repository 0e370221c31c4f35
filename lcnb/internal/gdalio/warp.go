package gdalio

import (
	"fmt"
	"slices"

	"github.com/airbusgeo/godal"
)

// Resampling is one of gdalwarp's methods.
type Resampling string

// The methods in use.
const (
	Nearest  Resampling = "near"
	Mode     Resampling = "mode"
	Bilinear Resampling = "bilinear"
	Cubic    Resampling = "cubic"
	Average  Resampling = "average"
)

// Warp resamples interleaved pixels from one frame onto another. It works on
// bare copies, so no band is ever taken for alpha.
func Warp[T Pixel](pix []T, bands int, from, to Frame, noData T, method Resampling) ([]T, error) {
	out, err := warp(pix, bands, from, to, noData, method)
	if err != nil {
		return nil, fmt.Errorf("cannot warp: %s", firstLine(err))
	}
	return out, nil
}

func warp[T Pixel](pix []T, bands int, from, to Frame, noData T, method Resampling) ([]T, error) {
	log := godal.ErrLogger(about("warp"))
	source, err := create(godal.Memory, "", from, bands, dataType[T]())
	if err != nil {
		return nil, err
	}
	defer closeQuietly(source)
	if err := source.Write(0, 0, pix, from.Width, from.Height, log); err != nil {
		return nil, err
	}
	target, err := create(godal.Memory, "", to, bands, dataType[T]())
	if err != nil {
		return nil, err
	}
	defer closeQuietly(target)
	// Where the source only touches the target, GDAL skips the warp, and with it INIT_DEST.
	out := slices.Repeat([]T{noData}, to.Width*to.Height*bands)
	if err := target.Write(0, 0, out, to.Width, to.Height, log); err != nil {
		return nil, err
	}
	switches := []string{
		"-r", string(method),
		"-srcnodata", fmt.Sprint(noData), "-dstnodata", fmt.Sprint(noData), "-wo", "INIT_DEST=NO_DATA",
		// The default, an eighth of a pixel, moves a 30 m cell's edge by metres, differently in each window.
		"-et", "1e-7",
		// The caller has chosen the source's window. GDAL would trim it by a few samples, which miss seams and poles.
		"-wo", fmt.Sprint("SOURCE_EXTRA=", max(from.Width, from.Height)), "-wm", "2000",
		"-wo", "SRC_FILL_RATIO_HEURISTICS=NO", "-wo", "ERROR_OUT_IF_EMPTY_SOURCE_WINDOW=FALSE",
	}
	if method == Bilinear {
		switches = append(switches, "-wo", "XSCALE=1", "-wo", "YSCALE=1") // Else the kernel depends on the window.
	}
	if from.Transform == Identity {
		switches = append(switches, "-to", "SRC_METHOD=NO_GEOTRANSFORM")
	}
	if to.Transform == Identity {
		switches = append(switches, "-to", "DST_METHOD=NO_GEOTRANSFORM")
	}
	if err := target.WarpInto([]*godal.Dataset{source}, switches, log); err != nil {
		return nil, err
	}
	return out, target.Read(0, 0, out, to.Width, to.Height, log)
}
