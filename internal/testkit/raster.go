package testkit

import (
	"cmp"
	"path/filepath"
	"sync"
	"testing"

	"github.com/airbusgeo/godal"
)

// UTM is a grid of one-metre pixels in EPSG:26917.
var UTM = [6]float64{530000, 1, 0, 4150000, 0, -1}

// A Raster is a GeoTIFF for a test to read, written without the code under test.
type Raster struct {
	Name                 string // "raster.tif" by default.
	Width, Height, Bands int    // One band by default.
	Type                 godal.DataType
	Transform            [6]float64 // UTM by default.
	CRS                  string
	Bare                 bool // Not georeferenced.
	NoData               *float64
	Options              []string
	Value                func(x, y, band int) float64
	Edit                 func(*godal.Dataset) error
}

var register = sync.OnceFunc(godal.RegisterAll)

// Write puts the file in a new folder and returns its path.
func (r Raster) Write(t testing.TB) string { return r.WriteIn(t.TempDir()) }

// WriteIn puts the file in dir and returns its path.
func (r Raster) WriteIn(dir string) string {
	register()
	path := WriteFile(dir, cmp.Or(r.Name, "raster.tif"), "")
	bands := max(r.Bands, 1)
	ds := Must(godal.Create(godal.GTiff, filepath.Clean(path), bands, cmp.Or(r.Type, godal.Byte), r.Width, r.Height, godal.CreationOption(r.Options...)))
	if !r.Bare {
		Check(ds.SetGeoTransform(cmp.Or(r.Transform, UTM)))
		crs := Must(godal.NewSpatialRef(cmp.Or(r.CRS, "EPSG:26917")))
		defer crs.Close()
		Check(ds.SetSpatialRef(crs))
	}
	if r.NoData != nil {
		Check(ds.SetNoData(*r.NoData))
	}
	if r.Edit != nil {
		Check(r.Edit(ds))
	}
	if r.Value != nil {
		pix := make([]float64, r.Width*r.Height*bands)
		for i := range pix {
			pix[i] = r.Value(i/bands%r.Width, i/bands/r.Width, i%bands)
		}
		Check(ds.Write(0, 0, pix, r.Width, r.Height))
	}
	Check(ds.Close())
	return path
}
