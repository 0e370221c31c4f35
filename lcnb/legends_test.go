package lcnb_test

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/notes"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// rowOfCodes is a raster one pixel high.
func rowOfCodes(kind godal.DataType, values ...float64) Raster {
	return Raster{Width: len(values), Height: 1, Type: kind, Value: func(x, _, _ int) float64 { return values[x] }}
}

// wantClassNames takes "" for nodata.
func wantClassNames(t *testing.T, m lcnb.Map, want ...string) {
	t.Helper()
	var got []string
	index := m.Scheme().Indexes()
	for _, code := range codesOf(m) {
		if got = append(got, ""); code != lcnb.NoData {
			got[len(got)-1] = m.Scheme().Classes[index[code]].Name
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s in %s: got %q, want %q", m.Name(), m.Scheme().Name, got, want)
	}
}

func wantNoNote(t *testing.T, path string) {
	t.Helper()
	if said := notes.About(path); said != "" {
		t.Errorf("a clean file got the note %q", said)
	}
}

func schemeOfCodes(t *testing.T, codes ...float64) *lcnb.Scheme {
	text := "code,name\n"
	for i, code := range codes {
		text += fmt.Sprintf("%.0f,%c\n", code, 'a'+i)
	}
	return Must(lcnb.FindScheme(WriteFile(t.TempDir(), "own.csv", text)))
}

func TestSourceCodesMayBeAnyIntegers(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		kind    godal.DataType
		codes   []float64
		savedAs string
	}{
		{godal.UInt16, []float64{112, 311, 523}, "UInt16"}, {godal.Byte, []float64{0, 254, 255}, "UInt16"},
		{godal.Int16, []float64{-1, 0, 1}, "Int32"}, {godal.Int32, []float64{1 << 24, 1<<24 + 1, 65535}, "Int32"},
		{godal.UInt32, []float64{4e9, 4e9 + 1, 7}, "Float64"}, {godal.Float32, []float64{1100, -20, 256}, "Int32"},
	} {
		scheme, saved := schemeOfCodes(t, c.codes...), filepath.Join(t.TempDir(), "map.tif")
		WantText(t, scheme.String(), fmt.Sprintf("%.0f a; %.0f b", c.codes[0], c.codes[1]))
		source := rowOfCodes(c.kind, append(c.codes, 99)...)
		WantError(t, ErrorOf(Must(lcnb.OpenLabels(source.Write(t), scheme)).Read(utm(4, 1).Bounds())), "code 99", fmt.Sprintf("%.0f, %.0f", c.codes[1], c.codes[2]))
		source.NoData = new(99.0)
		path := source.Write(t)
		labels := Must(lcnb.OpenLabels(path, scheme))
		wantClassNames(t, labels, "a", "b", "c", "")
		wantNoNote(t, path)

		Check(labels.Save(t.Context(), saved))
		wantClassNames(t, Must(lcnb.OpenLabels(saved, nil)), "a", "b", "c", "")
		wantClassNames(t, Must(lcnb.OpenLabels(saved, scheme)), "a", "b", "c", "")
		WantText(t, Exec(t, "gdalinfo", saved), "Type="+c.savedAs, "LCNB_FORMAT=2", "LAYOUT=COG")
		WantText(t, Exec(t, "gdallocationinfo", "-valonly", saved, "1", "0"), fmt.Sprintf("%.0f\n", c.codes[1]))
		wantNoNote(t, saved)
	}
}

func TestAMapOfFormat2StillOpens(t *testing.T) {
	t.Parallel()
	saved := Must(lcnb.OpenLabels("testdata/labels-format2.tif", nil))
	wantClassNames(t, saved, "burnt", "town", "forest", "")
	for i, want := range []int{-1, 112, 311} {
		if got := saved.Scheme().SourceCode(codesOf(saved)[i]); got != want {
			t.Errorf("pixel %d has the code %d, not %d", i, got, want)
		}
	}
	later := filepath.Join(t.TempDir(), "later.tif")
	Exec(t, "gdal_translate", "-mo", "LCNB_FORMAT=3", "testdata/labels-format2.tif", later)
	WantError(t, ErrorOf(lcnb.OpenLabels(later, nil)), "later.tif", "update lcnb")
}

func TestSourceCodesDecideWhatIsTheSameClass(t *testing.T) {
	t.Parallel()
	scheme := schemeOfCodes(t, 311, 523)
	labels := Must(lcnb.OpenLabels(rowOfCodes(godal.UInt16, 311, 523).Write(t), scheme))
	wantClassNames(t, Must(labels.WithScheme(schemeOfCodes(t, 300, 523, 311))), "c", "b")
	WantError(t, ErrorOf(Must(labels.WithScheme(schemeOfCodes(t, 311, 524))).Read(utm(2, 1).Bounds())), "523")
	if scheme.Equal(schemeOfCodes(t, 311, 524)) || !scheme.Equal(schemeOfCodes(t, 311, 523)) {
		t.Error("Equal does not follow the source codes")
	}
	// The number that stands for 311 in memory means nothing in a file.
	standIn := rowOfCodes(godal.Byte, float64(scheme.Classes[0].Code)).Write(t)
	WantError(t, ErrorOf(Must(lcnb.OpenLabels(standIn, scheme)).Read(utm(1, 1).Bounds())), "lacks")

	points := WriteFile(t.TempDir(), "a.geojson", geoJSON(feature(`"code": 16777217`, "MultiPoint", at(0.5, 0.5)), feature(`"code": -1`, "MultiPoint", at(1.5, 0.5))))
	wantClassNames(t, Must(lcnb.Options{}.OpenLabelsOn(utm(2, 1), points, schemeOfCodes(t, 1<<24, 1<<24+1, 1, -1))), "b", "d")
}

func TestLargeCodesInAClassTable(t *testing.T) {
	t.Parallel()
	read := func(text string) (*lcnb.Scheme, error) { return lcnb.FindScheme(WriteFile(t.TempDir(), "c.csv", text)) }
	WantText(t, Must(read("code;name\n1,100;a\n12 300;b\n311,0;c")).String(), "1100 a; 12300 b; 311 c")
	WantError(t, ErrorOf(read("code;name\n1.000;a\n1.100;b")), "c.csv", "line 2", "1.000")
	WantError(t, ErrorOf(read("code,name\n311,a\n311,b")), "line 3", "311 appears twice")
	WantError(t, ErrorOf(read("code,name\n311,a\n311,nodata")), "311 twice")
	many := "code,name\n"
	for i := range 256 {
		many += fmt.Sprintf("%d,class %d\n", 1000+i, i)
	}
	WantError(t, ErrorOf(read(many)), "c.csv", "at most 255")
}

func TestBuiltInLegendsReadTheirMakersCodes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		scheme string
		codes  []float64
		want   string
	}{
		{"dynamicworld", []float64{0, 3, 5, 8}, "water|flooded vegetation|shrub and scrub|snow and ice"},
		{"Dynamic-World", []float64{7}, "bare"},
		{"esri", []float64{0, 1, 3, 6, 7, 10, 11}, "|water|rangeland|rangeland|built area||rangeland"},
		{"corine", []float64{112, 311, 523, 999}, "discontinuous urban fabric|broad-leaved forest|sea and ocean|"},
		{"corine", []float64{2, 23, 44, 48, -128}, "discontinuous urban fabric|broad-leaved forest|sea and ocean||"},
		{"cdl", []float64{0, 1, 254, 36, 75, 211, 81, 142, 176}, "|field crops|field crops|hay and sod|orchards and vineyards|orchards and vineyards||forest|grass and pasture"},
		{"nlcd-full", []float64{51, 72, 73, 74, 250}, "dwarf scrub|sedge|lichens|moss|"},
		{"enviroatlas-full", []float64{52, 80, 82, 91, 92}, "shrub|agriculture|orchard|woody wetland|emergent wetland"},
	} {
		path := rowOfCodes(godal.Int16, c.codes...).Write(t)
		wantClassNames(t, Must(lcnb.OpenLabels(path, Must(lcnb.FindScheme(c.scheme)))), strings.Split(c.want, "|")...)
		wantNoNote(t, path)
	}
}

func TestNLCDAndEnviroAtlasTakeTheirWholeLegends(t *testing.T) {
	t.Parallel()
	// A saved model holds such a copy.
	var stored lcnb.Scheme
	Check(json.Unmarshal(Must(json.Marshal(lcnb.NLCD)), &stored))
	for _, scheme := range []*lcnb.Scheme{lcnb.NLCD, &stored} {
		path := rowOfCodes(godal.Byte, 11, 51, 72, 73, 74, 250).Write(t)
		wantCodes(t, Must(lcnb.OpenLabels(path, scheme)), 11, 52, 71, 71, 71, lcnb.NoData)
		WantText(t, notes.About(path), "51 dwarf scrub as shrub", "nlcd-full")
		wantCodes(t, Must(Must(lcnb.OpenLabels(path, Must(lcnb.FindScheme("nlcd-full")))).To(scheme)), 11, 52, 71, 71, 71, lcnb.NoData)
	}
	path := rowOfCodes(godal.Int16, 52, 80, 82, 91, 92).Write(t)
	wantCodes(t, Must(Must(lcnb.OpenLabels(path, lcnb.EnviroAtlas)).To(lcnb.MSD)), 1, 2, 1, 1, 2)
	WantText(t, notes.About(path), "enviroatlas-full")

	clean := rowOfCodes(godal.Byte, 11, 250).Write(t)
	wantCodes(t, Must(lcnb.OpenLabels(clean, lcnb.NLCD)), 11, lcnb.NoData)
	wantNoNote(t, clean)
	if len(lcnb.NLCD.Classes) != 16 || len(lcnb.EnviroAtlas.Classes) != 5 {
		t.Error("a class was added, which changes networks and the codes of change")
	}
}

func TestEveryBuiltInLegendMapsToBareGroundAndShrub(t *testing.T) {
	t.Parallel()
	cover := Must(lcnb.FindScheme("cover"))
	for name, want := range map[string]map[float64]string{
		"nlcd": {31: "bare ground", 52: "shrub", 12: "snow and ice"}, "nlcd-full": {51: "shrub", 74: "low vegetation"},
		"worldcover": {60: "bare ground", 20: "shrub"}, "igbp": {16: "bare ground", 6: "shrub"}, "dfc2020": {9: "bare ground", 2: "shrub"},
		"dfc2018": {6: "bare ground", 10: "impervious"}, "chesapeake": {4: "bare ground"}, "msd": {1: "tree canopy", 3: "impervious"},
		"enviroatlas": {30: "bare ground"}, "enviroatlas-full": {52: "shrub"}, "dynamicworld": {7: "bare ground", 5: "shrub"},
		"esri": {8: "bare ground"}, "corine": {332: "bare ground", 323: "shrub"}, "cdl": {131: "bare ground", 152: "shrub"},
	} {
		scheme := Must(Must(lcnb.FindScheme(name)).WithTarget(cover))
		Check(scheme.Validate())
		for i, shares := range scheme.Shares() {
			if slices.Max(shares) == 0 {
				t.Errorf("%s: %s has no counterpart", name, scheme.Classes[i].Name)
			}
		}
		for code, class := range want {
			wantClassNames(t, Must(Must(lcnb.OpenLabels(rowOfCodes(godal.Int16, code).Write(t), scheme)).To(cover)), class)
		}
	}
	for pair, want := range map[[2]string]string{
		{"cover", "msd"}: "msd", {"cover", "chesapeake"}: "cover", {"corine", "msd"}: "msd", {"worldcover", "dynamicworld"}: "cover",
		{"igbp", "esri"}: "cover", {"nlcd", "worldcover"}: "msd", {"nlcd", "nlcd-full"}: "nlcd",
	} {
		a, b := Must(lcnb.FindScheme(pair[0])), Must(lcnb.FindScheme(pair[1]))
		if one, other := Must(a.Shared(b)), Must(b.Shared(a)); one.Name != want || other.Name != want {
			t.Errorf("%q meet in %s and %s, not %s", pair, one.Name, other.Name, want)
		}
	}
}

func TestAnOwnTableMayBeNamedLikeABuiltInLegend(t *testing.T) {
	t.Parallel()
	own, saved := Must(lcnb.FindScheme(WriteFile(t.TempDir(), "corine.csv", "code,name\n1,woods"))), filepath.Join(t.TempDir(), "map.tif")
	Check(Must(lcnb.NewLabels(utm(1, 1), own, []uint8{1})).Save(t.Context(), saved))
	wantClassNames(t, Must(lcnb.OpenLabels(saved, lcnb.MSD)), "tree canopy")
	WantText(t, Exec(t, "gdalinfo", saved), "Type=Byte", "LCNB_FORMAT=1")
}

func TestAClassTableColoursItsTargetClasses(t *testing.T) {
	t.Parallel()
	read := func(text string) (*lcnb.Scheme, error) { return lcnb.FindScheme(WriteFile(t.TempDir(), "c.csv", text)) }
	for _, text := range []string{
		"code,name,woods,open\n1,forest,90,10\n2,farm,10,90\n,color,#006400,#ffff00",
		"Code;Name;Colour;woods;open\nColour;;;006400;yellow\n1;forest;red;90;10\n2;farm;blue;10;90",
	} {
		want := []lcnb.Class{{Code: 0, Name: "woods", Color: lcnb.Color{G: 100}}, {Code: 1, Name: "open", Color: lcnb.Color{R: 255, G: 255}}}
		if got := Must(read(text)).Target().Classes; !slices.Equal(got, want) {
			t.Errorf("%q gives %v", text, got)
		}
	}
	target := Must(read("code,name,impervious,water,tree canopy,low vegetation\n1,a,50,0,25,25\n,color,red")).Target()
	if red := (lcnb.Color{R: 255}); !target.Equal(lcnb.MSD) || target.Classes[3].Color != red || target.Classes[0] != lcnb.MSD.Classes[0] || lcnb.MSD.Classes[3].Color == red {
		t.Errorf("got %v", target.Classes)
	}
	WantError(t, ErrorOf(read("code,name,a,b\n1,x,1,0\n,color,greenish,red")), "line 3", "greenish")
	WantText(t, Must(read("code,name\n1,colour")).String(), "1 colour")
}

const rasterStyle = `<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.34.4"><pipe><rasterrenderer type="paletted" band="1"><colorPalette>
<paletteEntry value="0" color="#000000" alpha="0" label="No data"/>
<paletteEntry value="112" color="#ff0000" alpha="255" label="112 - town &amp; roads"/>
<paletteEntry value="311" color="#006400" alpha="255" label="forêt"/>
</colorPalette></rasterrenderer></pipe></qgis>`

const rampStyle = `<qgis><pipe><rasterrenderer type="singlebandpseudocolor"><rastershader><colorrampshader colorRampType="EXACT">
<item value="0" color="#000000" alpha="0" label="0"/><item value="112.000000" color="#ff0000" label="town &amp; roads"/>
<item value="311" color="#006400" label="forêt"/></colorrampshader></rastershader></rasterrenderer></pipe></qgis>`

const vectorStyle = `<qgis><renderer-v2 type="categorizedSymbol" attr="code"><categories>
<category value="112" symbol="0" label="town &amp; roads"/><category value="311" symbol="1" label="forêt"/>
<category value="0" symbol="2" label="nodata"/><category value="" symbol="2" label=""/></categories><symbols>
<symbol name="0"><layer class="SimpleFill"><prop k="outline_color" v="1,1,1,255"/><prop k="color" v="255,0,0,128"/></layer></symbol>
<symbol name="1"><layer class="SimpleFill"><Option type="Map"><Option name="color" value="0,100,0,255,rgb:0,0.39,0,1"/></Option></layer></symbol>
</symbols></renderer-v2></qgis>`

func wantTownAndForest(t *testing.T, path string) {
	t.Helper()
	scheme, err := lcnb.FindScheme(path)
	if err != nil {
		t.Error(err)
		return
	}
	if !strings.HasSuffix(scheme.String(), ": 112 town & roads; 311 forêt") || scheme.Classes[0].Color != (lcnb.Color{R: 255}) || scheme.Classes[1].Color != (lcnb.Color{G: 100}) {
		t.Errorf("%s gives %v with %v", path, scheme, scheme.Classes)
	}
	wantClassNames(t, Must(lcnb.OpenLabels(rowOfCodes(godal.UInt16, 311, 0).Write(t), scheme)), "forêt", "")
}

func TestAQGISStyleIsAScheme(t *testing.T) {
	t.Parallel()
	for _, style := range []string{rasterStyle, rampStyle, vectorStyle, "\ufeff" + strings.ReplaceAll(rasterStyle, "\n", "\r\n")} {
		wantTownAndForest(t, WriteFile(t.TempDir(), "style.QML", style))
	}
	byName := strings.NewReplacer(`value="112"`, `value="town"`, `value="311"`, `value="wood"`, `<category value="0" symbol="2" label="nodata"/>`, "").Replace(vectorStyle)
	WantText(t, Must(lcnb.FindScheme(WriteFile(t.TempDir(), "a.qml", byName))).String(), "1 town; 2 wood")
	for style, cause := range map[string]string{
		rasterStyle[:200]: "truncated", "import QtQuick 2.0": "QGIS style", "": "QGIS style",
		`<qgis><pipe><rasterrenderer type="singlebandgray"/></pipe></qgis>`: "Paletted",
		strings.Replace(rampStyle, `"311"`, `"0.5"`, 1):                     "0.5",
		strings.Replace(rasterStyle, `"311"`, `"112"`, 1):                   "112 appears twice",
	} {
		WantError(t, ErrorOf(lcnb.FindScheme(WriteFile(t.TempDir(), "bad.qml", style))), "bad.qml", cause)
	}
}

func FuzzQGISStyle(f *testing.F) {
	for _, style := range []string{rasterStyle, rampStyle, vectorStyle} {
		f.Add(style)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, style string) {
		if scheme, err := lcnb.FindScheme(WriteFile(dir, "style.qml", style)); err != nil {
			WantError(t, err, "style.qml")
		} else if err := scheme.Validate(); err != nil {
			t.Fatal(err)
		}
	})
}

func TestARastersAttributeTableIsAScheme(t *testing.T) {
	t.Parallel()
	withSidecar := func(content string) string {
		path := rowOfCodes(godal.UInt16, 112, 311).Write(t)
		WriteFile(filepath.Dir(path), "raster.tif.aux.xml", `<PAMDataset><PAMRasterBand band="1">`+content+`</PAMRasterBand></PAMDataset>`)
		return path
	}
	var rat string
	for i, field := range []struct {
		name        string
		kind, usage int
	}{{"Pixels", 0, 1}, {"Klasse", 0, 5}, {"NLCD Land Cover Class", 2, 0}, {"Rot", 0, 6}, {"Gruen", 0, 7}, {"Blau", 0, 8}} {
		rat += fmt.Sprintf(`<FieldDefn index="%d"><Name>%s</Name><Type>%d</Type><Usage>%d</Usage></FieldDefn>`, i, field.name, field.kind, field.usage)
	}
	for i, cells := range []string{"9,0,Unclassified,0,0,0", "0,7,,0,0,0", "1,112,town &amp; roads,255,0,0", "1,311,forêt,0,100,0"} {
		rat += fmt.Sprintf(`<Row index="%d"><F>%s</F></Row>`, i, strings.ReplaceAll(cells, ",", "</F><F>"))
	}
	path := withSidecar("<GDALRasterAttributeTable>" + rat + "</GDALRasterAttributeTable>")
	wantTownAndForest(t, path)
	wantTownAndForest(t, path+".aux.xml")

	// ArcGIS keeps the table beside the raster.
	path = rowOfCodes(godal.UInt16, 112, 311).Write(t)
	WantError(t, ErrorOf(lcnb.FindScheme(path)), path, "attribute table", "CSV")
	rows := WriteFile(t.TempDir(), "rows.csv", "VALUE,COUNT,CLASS_NAME,RED,GREEN,BLUE\n0,1,NoData,0,0,0\n112,1,town & roads,1,0,0\n311,1,forêt,0,0.392,0\n")
	Exec(t, "ogr2ogr", "-f", "ESRI Shapefile", "-oo", "AUTODETECT_TYPE=YES", path+".vat.dbf", rows)
	wantTownAndForest(t, path)
	wantTownAndForest(t, path+".vat.dbf")

	// ENVI and others list a name for each value.
	named := withSidecar("<CategoryNames><Category>Unclassified</Category><Category></Category><Category>woods</Category></CategoryNames>")
	WantText(t, Must(lcnb.FindScheme(named)).String(), "raster: 2 woods")
	saved := filepath.Join(t.TempDir(), "map.tif")
	Check(Must(lcnb.NewLabels(utm(1, 1), lcnb.MSD, []uint8{1})).Save(t.Context(), saved))
	if !Must(lcnb.FindScheme(saved)).Equal(lcnb.MSD) {
		t.Error("a saved map does not give its scheme")
	}
}

// NumPy's integers are of 64 bits, so Python often writes such rasters.
func TestRastersOf64BitIntegers(t *testing.T) {
	t.Parallel()
	const big = 123456789012345
	source := rowOfCodes(godal.Float64, big, big+1, 7).Write(t)
	for _, kind := range []string{"Int64", "UInt64"} {
		path := translate(t, source, "wide.tif", "-ot", kind, "-a_nodata", "7")
		wantClassNames(t, Must(lcnb.OpenLabels(path, schemeOfCodes(t, big, big+1))), "a", "b", "")
		wantNoNote(t, path)
		path = translate(t, rowOfCodes(godal.Byte, 3, 200).Write(t), "wide.tif", "-ot", kind)
		wantValues(t, valuesOf(Must(lcnb.OpenImage(path))), 0, 3, 200)
	}
}

func TestPolygonsHoldCodesOfAnySize(t *testing.T) {
	t.Parallel()
	labels := Must(lcnb.OpenLabels(rowOfCodes(godal.UInt32, 4e9, 7).Write(t), schemeOfCodes(t, 4e9, 7)))
	WantText(t, query(t, labels, lcnb.PolygonOptions{}, "select code, class from land_cover"), "4000000000,a", "7,b")
}

// LANDFIRE's tables, for one, have several columns of text, and begin with an abbreviation.
func TestAnAttributeTableIsNamedByItsColumnOfNames(t *testing.T) {
	t.Parallel()
	rows := WriteFile(t.TempDir(), "rows.csv", "VALUE,EVT_CLASS,EVT_LF,EVT_NAME\n1,closed,tree,oak\n2,closed,tree,pine\n")
	WantText(t, Must(lcnb.FindScheme(ogr2ogr(t, rows, "evt.dbf"))).String(), "1 oak; 2 pine")
	rows = WriteFile(t.TempDir(), "rows.csv", "VALUE,FORM,TYPE\n1,tree,oak\n2,tree,pine\n")
	WantText(t, Must(lcnb.FindScheme(ogr2ogr(t, rows, "evt.dbf"))).String(), "1 oak; 2 pine")
}

func TestTheFilesBesideALegendOrATableAreInputs(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	path := stripedCodes(dir, "codes.tif")
	style := WriteFile(dir, "codes.qml", `<qgis><pipe><rasterrenderer><colorPalette><paletteEntry value="1" label="woods"/></colorPalette></rasterrenderer></pipe></qgis>`)
	wantKept(t, style, func() error { return lineage.Attached(&Must(lcnb.FindScheme(path)).Classes[0]).Guard(style) })
	crs := WriteFile(dir, "points.prj", Exec(t, "gdalsrsinfo", "-o", "wkt1", "EPSG:26917"))
	points := Must(lcnb.Options{}.OpenLabelsOn(utm(1, 1), WriteFile(dir, "points.csv", "x,y,code\n530000.5,4149999.5,1\n"), lcnb.MSD))
	wantKept(t, crs, func() error { return lineage.SourcesOf(points).Guard(crs) })
}
