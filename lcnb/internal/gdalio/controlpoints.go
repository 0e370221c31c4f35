package gdalio

import (
	"crypto/rand"
	"fmt"
	"io"
	"math"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/notes"
)

// placeByControlPoints georeferences a file that has ground control points and no transform. If an affine transform
// fits them to a quarter of a pixel, that is its transform. Otherwise it is read through a warp onto a north-up grid.
func (f *File) placeByControlPoints(ds *godal.Dataset) error {
	points := ds.GCPs()
	if len(points) == 0 {
		return nil
	}
	refusal := func(cause error) error {
		return fmt.Errorf("%s: is georeferenced only by %d ground control points, which do not place it (%s); correct them, and warp it with gdalwarp",
			f.Name, len(points), f.explain(cause))
	}
	t, err := godal.GCPsToGeoTransform(points, godal.ErrLogger(about(f.Name)))
	if err != nil {
		return refusal(err)
	}
	var worst float64
	for _, p := range points {
		worst = max(worst, math.Hypot(t[0]+p.DfGCPPixel*t[1]+p.DfGCPLine*t[2]-p.DfGCPX, t[3]+p.DfGCPPixel*t[4]+p.DfGCPLine*t[5]-p.DfGCPY))
	}
	if pixel := math.Sqrt(math.Abs(t[1]*t[5] - t[2]*t[4])); worst < pixel/4 {
		f.Frame.Transform, f.Frame.CRS = t, ds.GCPProjection()
		return nil
	}
	if f.warped, err = warpedVRT(ds, about(f.Name)); err != nil {
		return refusal(err)
	}
	notes.Say(f.Name, "it is georeferenced only by ground control points, so it is warped by them onto a north-up grid")
	return nil
}

// warpedVRT returns the text of a VRT that warps a raster by a thin-plate spline through its control points.
// A band is added that marks the ground which the raster covers.
func warpedVRT(ds *godal.Dataset, log godal.ErrorHandler) (string, error) {
	path := "/vsimem/" + rand.Text() + ".vrt"
	defer func() { _ = godal.VSIUnlink(path) }()
	vrt, err := ds.Warp(path, []string{"-of", "VRT", "-tps", "-r", "near", "-nosrcalpha", "-dstalpha", "-wo", "DST_ALPHA_MAX=255"}, godal.ErrLogger(log))
	if err != nil {
		return "", err
	}
	if err := vrt.Close(godal.ErrLogger(log)); err != nil {
		return "", err
	}
	file, err := godal.VSIOpen(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := io.ReadAll(file)
	return string(text), err
}
