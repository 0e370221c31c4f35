package lcnb_test

import (
	"maps"
	"math"
	"path/filepath"
	"reflect"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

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
		"code,name\n1,a\n1,b":                   "line 3: the code 1 appears twice",
		"code,name\n1.5,a":                      "line 2: the code \"1.5\" is not a whole number",
		"code,name\n1e30,forest":                "line 2: the code \"1e30\" is not a whole number",
		"code,name,color\n1,a,greenish":         "line 2: \"greenish\" is not a colour",
		"code,name,slope\n1,a,34":               "line 2: the shares add up to 34, not to 1 or 100, in the columns [\"slope\"]",
		"code,name,x,y\n1,a,100,\n2,b,,1OO":     "line 3: \"1OO\" in the column \"y\"",
		"code,name,x,y\n1,a,100,\n2,b,,1000":    "line 3: the shares add up to 1000",
		"code,name,x,y\n1,a,95,five\n2,b,0,100": "line 2: \"five\" in the column \"y\"",
		"code,name,x,x %\n1,a,1,0":              "two columns hold the shares of \"x\"",
		"code,name,r,g,b\n1,a,0,300,0":          "line 2: \"300\" in the column \"g\"",
		"id,value,label\n1,10,a":                "either \"value\" or \"id\"",
		"value,class\n1,10":                     "either \"value\" or \"class\"",
		"class,label\na,b":                      "holds class codes",
		"code,label\n1,10":                      "holds class names",
		"code,name,x,y\n1,a,-0.5,1.5":           "line 2: \"-0.5\" in the column \"x\"",
		"code,name\n":                           "no classes",
	} {
		WantError(t, ErrorOf(schemeFrom(t, text)), "classes.csv", cause)
	}
}

// Each list holds spellings of its first table.
var sameClassTables = [][]string{{
	"code,name,color\n-9999,nodata\n10,wood,#006600\n50,town,#ff0000",
	"code,name,color,Remarks,Checked by\n-9999,nodata\n10,wood,#006600,2019,Ann\n50,town,#ff0000,,team 2 (north)",
	"OID,Value,Count,Class_Name,Red,Green,Blue,Opacity\n0,\"-9,999\",5,No Data\n1,10,3,wood,0,102,0,255\n2,50,97,town,255,0,0,255",
	"class,label,R,G,B,A,Area (km²)\n-9999,nodata\n10,wood,0,0.4,0,1,0.5\n50,town,1,0,0,1,0.5\n,Total,,,,,1",
	"class,label,hex,surveyed\nnodata,-9999\nwood,１０,006600,2019\ntown,'50,red,2020",
	"| Value | Description | Colour |\n|-|-|-|\n| -9999 | nodata |\n| 10 | wood | `#006600` |\n| 50 | town | #f00 |",
}, {
	"code,name,built-up area,class 2,green\n1,a,0.25,0,0.75\n2,b,1,0,0",
	"id,code,name,built-up area (%),class 2 (%),green (%),Total,Seen\n7,1,a,25,,75,100,\n8,2,b,100,–,,100,\nTotal,,,125,0,75",
	"code;name;built-up area;class 2;Why;green\n1;a;2,5E-01;0;a guess;７５％\n2;b;=\"1\";0;;0",
}, {
	"code,name,water,tree canopy,low vegetation,impervious\n1,a,0,1,0,0",
	"code,name,impervious,tree canopy,Seen,low vegetation,water\n1,a,,1",
}}

func TestSpellingsOfAClassTable(t *testing.T) {
	for _, texts := range sameClassTables {
		want := Must(schemeFrom(t, texts[0]))
		for _, text := range texts[1:] {
			if got, err := schemeFrom(t, text); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%q gives %#v, error %v", text, got, err)
			}
		}
	}
}

func TestShareColumnsNumberAnOwnTargetFromTheLeft(t *testing.T) {
	target := Must(schemeFrom(t, "code,name,yes,Why,no\n1,a,0,a guess,1")).Target()
	if got := target.String(); got != "classes-target: 0 yes; 1 no" {
		t.Errorf("got %s", got)
	}
}

func FuzzSchemeFromCSV(f *testing.F) {
	f.Add(classTable)
	f.Add(roleTable)
	f.Add("code,name,role,other\n1,a,30,70\n,role,tree,none")
	for _, texts := range sameClassTables {
		for _, text := range texts {
			f.Add(text)
		}
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		scheme, err := lcnb.FindScheme(WriteFile(dir, "classes.csv", text))
		if err != nil {
			WantError(t, err, "classes.csv")
			return
		}
		mapping, err := scheme.MappingTo(scheme.Target())
		if err != nil || scheme.Validate() != nil {
			t.Fatalf("an accepted scheme is invalid or cannot reach its target: %v", err)
		}
		if len(scheme.Roles) > 0 && len(scheme.Mappings) == 0 {
			saved := filepath.Join(dir, "saved.csv")
			if err := scheme.Save(saved); err != nil {
				t.Fatal(err)
			}
			if again := Must(lcnb.FindScheme(saved)); !maps.Equal(again.Roles, scheme.Roles) {
				t.Fatalf("the roles %v were saved as %v", scheme.Roles, again.Roles)
			}
		}
		for _, link := range mapping.Links {
			var sum, largest float64
			for _, share := range link.Shares {
				sum, largest = sum+share, max(largest, share)
			}
			if link.Shares != nil && (math.Abs(sum-1) > 1e-6 || link.Shares[mapping.To.Indexes()[link.Code]] != largest) {
				t.Fatalf("the shares of %+v do not add up to 1, or its code has not the largest", link)
			}
		}
	})
}
