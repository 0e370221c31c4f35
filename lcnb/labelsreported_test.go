package lcnb_test

import (
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/notes"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestTransparentLabelsAreNoData(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		bands, band int
		kind        godal.DataType
	}{{1, 0, godal.Byte}, {1, 1, godal.Int16}, {1, 0, godal.Float32}, {3, 0, godal.Byte}, {3, 2, godal.Byte}, {5, 2, godal.Byte}} {
		source := Raster{Width: 2, Height: 1, Bands: c.bands, Type: c.kind, Value: func(x, _, _ int) float64 { return float64(x) }}.Write(t)
		warped := filepath.Join(t.TempDir(), "warped.tif")
		Exec(t, "gdalwarp", "-dstalpha", "-te", "529999", "4149999", "530003", "4150000", source, warped)
		wantCodes(t, Must(lcnb.Options{Band: c.band}.OpenLabels(warped, lcnb.MSD)), lcnb.NoData, 0, 1, lcnb.NoData)
		wantNoNote(t, warped)
	}
	// The 0 under a transparent pixel is no unknown code.
	warped := filepath.Join(t.TempDir(), "warped.tif")
	Exec(t, "gdalwarp", "-dstalpha", "-te", "529999", "4149999", "530001", "4150000", rowOfCodes(godal.Byte, 1).Write(t), warped)
	wantCodes(t, Must(lcnb.OpenLabels(warped, schemeOfCodes(t, 1))), lcnb.NoData, 1)
	// GDAL tags the fourth of four years as alpha.
	years := Raster{Width: 2, Height: 1, Bands: 4, Value: func(x, _, band int) float64 { return float64(x + 3 - band - x*(1-band/3)) }}.Write(t)
	wantCodes(t, Must(lcnb.Options{Band: 1}.OpenLabels(years, lcnb.MSD)), 3, 3)
}

func TestLabelsOfSeveralBandsListThem(t *testing.T) {
	t.Parallel()
	years := Raster{Width: 2, Height: 1, Value: func(_, _, band int) float64 { return float64(1 + band%3) }}
	for years.Bands = 2; years.Bands <= 5; years.Bands++ {
		years.Edit = func(ds *godal.Dataset) error {
			for i, band := range ds.Bands() {
				Check(band.SetDescription(fmt.Sprint("cover_", 2010+i)))
			}
			return nil
		}
		path, chosen := years.Write(t), years.Write(t)
		wantCodes(t, Must(lcnb.OpenLabels(path, lcnb.MSD)), 1, 1)
		WantText(t, notes.About(path), "1 cover_2010, 2 cover_2011", "--labels-band")
		wantCodes(t, Must(lcnb.Options{Band: 2}.OpenLabels(chosen, lcnb.MSD)), 2, 2)
		wantNoNote(t, chosen)
		WantError(t, ErrorOf(lcnb.Options{Band: 9}.OpenLabels(chosen, lcnb.MSD)), "2 cover_2011")
	}
	years.Bands, years.Edit = 3, nil
	WantError(t, ErrorOf(Must(lcnb.OpenLabels(years.Write(t), lcnb.MSD)).Read(utm(2, 1).Bounds())), "3 bands", "--labels-band")
	years.Bands, years.Edit = 2, func(ds *godal.Dataset) error {
		Check(ds.SetMetadata("NETCDF_DIM_EXTRA", "{time}"))
		Check(ds.SetMetadata("NETCDF_DIM_time_VALUES", "{0,365}"))
		return ds.SetMetadata("time#units", "days since 2018-01-01")
	}
	path := years.Write(t)
	Must(lcnb.OpenLabels(path, lcnb.MSD))
	WantText(t, notes.About(path), "1 2018-01-01, 2 2019-01-01")
}

func TestLabelsOnAxesOfDegreesNeedNoCRS(t *testing.T) {
	t.Parallel()
	path := Raster{Width: 1, Height: 1, Bare: true, Value: func(_, _, _ int) float64 { return 2 }, Edit: func(ds *godal.Dataset) error {
		Check(ds.SetMetadata("lon#units", "degrees_east"))
		return ds.SetGeoTransform([6]float64{-81, 1, 0, 38, 0, -1})
	}}.Write(t)
	wantCodes(t, Must(lcnb.Options{}.OpenLabelsOn(utm(1, 1), path, lcnb.MSD)), 2)
	WantText(t, notes.About(path), "longitude and latitude")
}

func TestClassesNeverComeFromBlendedOverviews(t *testing.T) {
	t.Parallel()
	// The mean of 1 and 3 is a class too.
	stripes := Raster{Width: 600, Height: 64, Value: func(x, _, _ int) float64 { return float64(1 + x/7%2*2) }}
	path, saved := stripes.Write(t), filepath.Join(t.TempDir(), "saved.tif")
	Check(Must(lcnb.OpenLabels(path, lcnb.MSD)).Save(t.Context(), saved))
	vrt, retiled := filepath.Join(t.TempDir(), "a.vrt"), filepath.Join(t.TempDir(), "retiled.tif")
	Exec(t, "gdal_translate", "-mo", "LCNB_FORMAT=1", "-mo", `LCNB_SCHEME={"name":"a","classes":[{"code":1},{"code":2},{"code":3}]}`, path, retiled)
	Exec(t, "gdaladdo", "-r", "average", path, "2", "4")
	Exec(t, "gdaladdo", "-r", "average", retiled, "2", "4")
	Exec(t, "gdalbuildvrt", vrt, path)
	for _, file := range []string{path, vrt, retiled, saved} {
		for _, scheme := range []*lcnb.Scheme{lcnb.MSD, schemeOfCodes(t, 1, 3)} {
			block, err := Must(lcnb.OpenLabels(file, scheme)).ReadScaled(image.Rect(0, 0, 600, 64), image.Pt(150, 16))
			if err != nil || slices.Contains(block.Pix, 2) || !slices.Contains(block.Pix, 3) {
				t.Errorf("%s: a blended class, or the error %v", filepath.Base(file), err)
			}
		}
		wantNoNote(t, file)
	}
}

func TestANoDataTagThatHidesAClassIsNoted(t *testing.T) {
	t.Parallel()
	tagged := rowOfCodes(godal.Byte, 0, 1)
	tagged.NoData = new(0.0)
	path, corrected := tagged.Write(t), tagged.Write(t)
	wantCodes(t, Must(lcnb.OpenLabels(path, lcnb.MSD)), lcnb.NoData, 1)
	WantText(t, notes.About(path), `"water"`, "--labels-nodata none")
	wantCodes(t, Must(lcnb.Options{NoData: new(math.NaN())}.OpenLabels(corrected, lcnb.MSD)), 0, 1)
	Must(lcnb.Options{NoData: new(0.0)}.OpenLabels(corrected, lcnb.MSD))
	Must(lcnb.OpenLabels(corrected, lcnb.Chesapeake))
	Must(lcnb.OpenLabels(corrected, Must(lcnb.ChangeScheme(lcnb.MSD))))
	wantNoNote(t, corrected)
}

// packageOf writes geometries in WKT, in the pixels of a grid with no CRS, to a GeoPackage.
func packageOf(t *testing.T, geometries ...string) string {
	text := "WKT,code\n"
	for _, geometry := range geometries {
		text += fmt.Sprintf("%q,1\n", geometry)
	}
	path := filepath.Join(t.TempDir(), "shapes.gpkg")
	Exec(t, "ogr2ogr", "-select", "code", path, WriteFile(t.TempDir(), "shapes.csv", text))
	return path
}

func TestEveryKindOfGeometryIsBurnt(t *testing.T) {
	t.Parallel()
	const square, disc = "((0 0,10 0,10 10,0 10,0 0))", "CURVEPOLYGON(CIRCULARSTRING(10 20,30 20,10 20))"
	for _, c := range []struct {
		wkt            string
		radius, pixels float64
	}{
		{"MULTISURFACE(" + square + ")", 0, 100}, {disc, 0, 314}, {"GEOMETRYCOLLECTION(POLYGON" + square + "," + disc + ")", 0, 414},
		{"POLYHEDRALSURFACE Z(((0 0 1,10 0 1,10 10 1,0 10 1,0 0 1)))", 0, 100}, {"TRIANGLE((0 0,20.1 0,0 20.1,0 0))", 0, 210},
		{"GEOMETRYCOLLECTION(TIN(((0 0,20.1 0,0 20.1,0 0))))", 0, 210}, {"MULTICURVE(COMPOUNDCURVE((0.5 0.5,19.5 0.5)))", 0, 20},
		{"CIRCULARSTRING(10 20,30 20,10 20)", 2, 240}, {"GEOMETRYCOLLECTION(POLYGON" + square + ",POINT(25 25))", 10, 414},
	} {
		path, grid := packageOf(t, c.wkt), lcnb.Grid{Width: 40, Height: 40, Transform: [6]float64{0, 1, 0, 40, 0, -1}, CRS: "EPSG:26917"}
		codes := codesOf(Must(lcnb.Options{Radius: c.radius}.OpenLabelsOn(grid, path, lcnb.MSD)))
		if got := float64(strings.Count(string(codes), "\x01")); math.Abs(got/c.pixels-1) > 0.04 {
			t.Errorf("%s labels %v pixels, not %v", c.wkt, got, c.pixels)
		}
		wantNoNote(t, path)
	}
}

func TestFeaturesThatLabelNothingAreCounted(t *testing.T) {
	t.Parallel()
	path := packageOf(t, "POINT(1 1)", "", "POLYGON EMPTY", "POLYGON((2.1 2.1,2.4 2.1,2.4 2.4,2.1 2.1))", "POLYGON((2.1 2.1,2.9 2.1,2.5 2.9,2.1 2.1))")
	Must(lcnb.Options{}.OpenLabelsOn(lcnb.Grid{Width: 4, Height: 4}, path, lcnb.MSD))
	WantText(t, notes.About(path), "2 of its 5 features have no geometry", "1 of its 5 features", "no pixel's centre")
}

// degreeGrid has three pixels, at 10.5, 11.5 and 12.5 east and 49.5 north.
var degreeGrid = lcnb.Grid{Width: 3, Height: 1, Transform: [6]float64{10, 1, 0, 50, 0, -1}, CRS: "EPSG:4326"}

var pointTables = []string{
	"longitude,latitude,label\n10.5,49.5,water\n12.5,49.5,impervious\n",
	"lon,lat,class\n10.5,49.6,0\n12.5,49.4,3\n", // GDAL takes this for a raster.
	"\ufeffField survey\r\n\r\nID;Lat;Long;Class\r\n1;49,5;10,5;0,0\r\n2;49,5;12,5;3\r\n",
	"X\tY\tcover\n10.5\t49.5\tWater\n12.5\t49.5\t3\n",
	"Longitude (°E),Latitude (°N),code\n10.5,49.5,0\n12.5,49.5,3\n",
	"WKT,code\nPOINT (10.5 49.5),0\nPOINT (12.5 49.5),3\n",
	"WKT,code,remark\nPOINT (10.5 49.5),0,\xe9tang\nPOINT (12.5 49.5),3,\n", // Windows-1252, which GDAL lets pass.
	"geometry;code\nPOINT (10.5 49.5);0\nPOINT (12.5 49.5);3\n",
	`class,.geo` + "\n" + `0,"{""type"":""Point"",""coordinates"":[10.5,49.5]}"` + "\n" + `3,"{""type"":""Point"",""coordinates"":[12.5,49.5]}"`,
}

func TestPointsAreReadFromATable(t *testing.T) {
	t.Parallel()
	for _, text := range pointTables {
		path := WriteFile(t.TempDir(), "points.csv", text)
		if labels, err := (lcnb.Options{}).OpenLabelsOn(degreeGrid, path, lcnb.MSD); err != nil {
			t.Errorf("%q: %v", text, err)
		} else {
			wantCodes(t, labels, 0, lcnb.NoData, 3)
		}
		wantNoNote(t, path)
	}
	// 81 W is the middle of the zone.
	grid := lcnb.Grid{Width: 2, Height: 1, Transform: [6]float64{499500, 1000, 0, 500, 0, -1000}, CRS: "EPSG:32617"}
	for text, note := range map[string]string{"lon,lat,code\n-81,0,1": "", "easting,northing,code\n500000,0,1": "", "x,y,code\n-81,0,1": "longitude and latitude"} {
		path := WriteFile(t.TempDir(), "points.CSV", text)
		wantCodes(t, Must(lcnb.Options{}.OpenLabelsOn(grid, path, lcnb.MSD)), 1, lcnb.NoData)
		if said := notes.About(path); !strings.Contains(said, note) || note == "" && said != "" {
			t.Errorf("%q has the note %q", text, said)
		}
	}
	for text, cause := range map[string]string{
		"a,b,code\n1,2,3": "longitude and latitude", "lon,lat,code\n10.5,north,1": `line 2: "north"`, "lon,lat,code\n49.5,110.5,1": "swapped",
		"lon,lat,code\n10.5,49.5,swamp": "line 2", "lon,lat,code\n": "holds no polygon", "geometry,code\nPOINT (1,1": "line 2",
	} {
		WantError(t, ErrorOf(lcnb.Options{}.OpenLabelsOn(degreeGrid, WriteFile(t.TempDir(), "bad.csv", text), lcnb.MSD)), "bad.csv", cause)
	}
}

func TestATableOfEveryCellStaysARaster(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "cells.csv")
	source := Raster{Width: 3, Height: 2, Value: func(x, _, _ int) float64 { return float64(x) }}.Write(t)
	Exec(t, "gdal_translate", "-of", "XYZ", "-co", "COLUMN_SEPARATOR=,", "-co", "ADD_HEADER_LINE=YES", source, path)
	wantCodes(t, Must(lcnb.OpenLabels(path, lcnb.MSD)), 0, 1, 2, 0, 1, 2)
	// Naming its field makes it points, which do not fill the finer pixels between them.
	fine := lcnb.Grid{Width: 3, Height: 1, Transform: [6]float64{UTM[0] + 1.1, 0.3, 0, UTM[3] - 0.35, 0, -0.3}}
	wantCodes(t, Must(lcnb.Options{Field: "z"}.OpenLabelsOn(fine, path, lcnb.MSD)), lcnb.NoData, 1, lcnb.NoData)
}

func FuzzPointTable(f *testing.F) {
	for _, text := range pointTables {
		f.Add(text)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		labels, err := lcnb.Options{}.OpenLabelsOn(degreeGrid, WriteFile(dir, "points.csv", text), lcnb.MSD)
		if err == nil {
			_, err = labels.Read(degreeGrid.Bounds())
		}
		if err != nil {
			WantError(t, err, "points.csv")
		}
	})
}

func TestSeveralLayersAreListedAndCanBeGiven(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "project.gpkg")
	first := WriteFile(t.TempDir(), "a.geojson", geoJSON(feature(`"code": 1`, "MultiPoint", at(0.5, 0.5, 1.5, 0.5))))
	second := WriteFile(t.TempDir(), "b.geojson", geoJSON(feature(`"kind": 3`, "MultiPoint", at(1.5, 0.5))))
	Exec(t, "ogr2ogr", "-nln", "woods", path, first)
	Exec(t, "ogr2ogr", "-update", "-nln", "roads", "-t_srs", "EPSG:4269", path, second)
	open := func(layer string) (*lcnb.Labels, error) {
		return lcnb.Options{Layer: layer}.OpenLabelsOn(utm(3, 1), path, lcnb.MSD)
	}
	wantCodes(t, Must(open("woods, roads")), 1, 3, lcnb.NoData)
	wantCodes(t, Must(open("roads,woods")), 1, 1, lcnb.NoData)
	WantError(t, ErrorOf(open("")), path, "woods", "roads", "several", "--layer")
	WantError(t, ErrorOf(open("woods,rails")), path, `no layer "rails"`, "roads")
}
