package lcnb_test

import (
	"reflect"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestBuiltInSchemesAndTheirTargets(t *testing.T) {
	for name, target := range map[string]string{"NLCD": "msd", "igbp": "dfc2020", "msd": "msd", "dfc2020": "dfc2020",
		"dfc2018": "dfc2018", "chesapeake": "chesapeake", "enviroatlas": "enviroatlas", "msd-change": "msd-change",
		"WorldCover": "worldcover", "worldcover-change": "worldcover-change"} {
		scheme := Must(lcnb.FindScheme(name))
		if err := scheme.Validate(); err != nil || scheme.Target().Name != target {
			t.Errorf("%s: target %s, error %v", name, scheme.Target().Name, err)
		}
	}
	WantError(t, ErrorOf(lcnb.FindScheme("corine")), "corine", "nlcd")
	if !Must(lcnb.Chesapeake.WithTarget(lcnb.MSD)).Target().Equal(lcnb.MSD) || !Must(lcnb.NLCD.WithTarget(lcnb.NLCD)).Target().Equal(lcnb.NLCD) {
		t.Error("WithTarget did not change the target")
	}
}

func TestSchemesMeetWhereNeitherLosesAClass(t *testing.T) {
	for _, pair := range [][2]*lcnb.Scheme{{lcnb.NLCD, lcnb.Chesapeake}, {lcnb.Chesapeake, lcnb.MSD}, {lcnb.MSD, lcnb.EnviroAtlas}} {
		if shared := Must(pair[0].Shared(pair[1])); !shared.Equal(lcnb.MSD) {
			t.Errorf("%s and %s meet in %s", pair[0].Name, pair[1].Name, shared.Name)
		}
	}
}

func TestWorldCoverMapsToMSDAndDFC2020(t *testing.T) {
	index := lcnb.WorldCover.Indexes()
	toMSD, toDFC2020 := Must(lcnb.WorldCover.MappingTo(lcnb.MSD)), Must(lcnb.WorldCover.MappingTo(lcnb.DFC2020))
	name := func(mapping lcnb.Mapping, code int) string {
		if i := mapping.To.Indexes()[mapping.Links[index[code]].Code]; i >= 0 {
			return mapping.To.Classes[i].Name
		}
		return "none"
	}
	for code, want := range map[int][3]string{
		10: {"#006400", "tree canopy", "forest"}, 40: {"#f096ff", "low vegetation", "croplands"},
		50: {"#fa0000", "impervious", "urban"}, 70: {"#f0f0f0", "none", "snow and ice"},
		80: {"#0064c8", "water", "water"}, 95: {"#00cf75", "tree canopy", "wetlands"},
	} {
		if got := [3]string{lcnb.WorldCover.Classes[index[code]].Color.String(), name(toMSD, code), name(toDFC2020, code)}; got != want {
			t.Errorf("code %d is %q, want %q", code, got, want)
		}
	}
	if shared := Must(lcnb.WorldCover.Shared(lcnb.IGBP)); !shared.Equal(lcnb.DFC2020) {
		t.Errorf("WorldCover and IGBP meet in %s", shared.Name)
	}
}

func schemeFrom(t testing.TB, text string) (*lcnb.Scheme, error) {
	return lcnb.FindScheme(WriteFile(t.TempDir(), "classes.csv", text))
}

const classTable = `code,name,color,impervious,Water,tree_canopy,low vegetation
0,nodata,,,,,
10,wood,#006400,0,0,0.9,0.1
50,town,#fa0000,0.5,0,0.2,0.3
`

func TestSchemeFromCSV(t *testing.T) {
	scheme := Must(schemeFrom(t, classTable))
	want := &lcnb.Scheme{Name: "classes", Unlabelled: []int{0},
		Classes: []lcnb.Class{{Code: 10, Name: "wood", Color: lcnb.Color{G: 100}}, {Code: 50, Name: "town", Color: lcnb.Color{R: 250}}},
		Mappings: []lcnb.Mapping{{To: lcnb.MSD, Usual: true, Links: []lcnb.Link{
			{Code: 1, Shares: []float64{0, 0.9, 0.1, 0}}, {Code: 3, Mixed: true, Shares: []float64{0, 0.2, 0.3, 0.5}},
		}}}}
	fromExcel := Must(schemeFrom(t, "\ufeffMy classes\r\nCode;Name;Colour;impervious;water;tree canopy;low vegetation\r\n"+
		"0;No data\r\n10,0;wood;0,100,0;0;0;90;10\r\n50;town;FA0000;50 %;;20,0 %;30%\r\n"))
	for _, got := range []*lcnb.Scheme{scheme, fromExcel} {
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %#v", got)
		}
	}
}

func TestBadClassTablesNameTheLine(t *testing.T) {
	for text, cause := range map[string]string{
		"code,name\n1,a\n1,b":           "line 3: the code 1 appears twice",
		"code,name\n1.5,a":              "line 2: the code \"1.5\" is not a whole number",
		"code,name\n311,forest":         "line 2: the code 311 is outside 0 to 254",
		"code,name,color\n1,a,greenish": "line 2: \"greenish\" is not a colour",
		"code,name,area\n1,a,3400":      "line 2: the shares add up to 3400",
		"code,name,x,y\n1,a,-0.5,1.5":   "line 2: \"-0.5\" in the column \"x\"",
		"code,name\n":                   "no classes",
	} {
		WantError(t, ErrorOf(schemeFrom(t, text)), "classes.csv", cause)
	}
}

func FuzzSchemeFromCSV(f *testing.F) {
	f.Add(classTable)
	f.Add("code;name;a;b\n1;x;30 %;70 %\n")
	f.Fuzz(func(t *testing.T, text string) {
		if scheme, err := schemeFrom(t, text); err == nil {
			if _, err := scheme.MappingTo(scheme.Target()); err != nil {
				t.Fatalf("an accepted scheme cannot reach its target: %v", err)
			}
		}
	})
}
