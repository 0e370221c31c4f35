package lcnb_test

import (
	"maps"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/lcnb-go/landcover/internal/notes"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

const roleTable = `code,name,Role,Wald,Offen,Rest
0,nodata,,,,
311,Forst,TREE,90,10,0
2,Hof,,10,80,10
3,Acker,Low_Vegetation,0,100,0
,role,,tree,none,
`

func wantRoles(t *testing.T, scheme *lcnb.Scheme, want map[uint8]string) {
	t.Helper()
	if !maps.Equal(scheme.Roles, want) {
		t.Errorf("%s has the roles %v, want %v", scheme.Name, scheme.Roles, want)
	}
}

func TestRolesFromCSV(t *testing.T) {
	scheme := Must(schemeFrom(t, roleTable))
	wantRoles(t, scheme, map[uint8]string{scheme.Classes[0].Code: "tree", 3: "low vegetation"})
	wantRoles(t, scheme.Target(), map[uint8]string{0: "tree", 1: "none"})

	toMSD := Must(schemeFrom(t, "code,name,impervious,water,tree canopy,low vegetation\n1,a,1,0,0,0\nrole,,bare"))
	wantRoles(t, toMSD.Target(), map[uint8]string{3: "bare"})
	wantRoles(t, lcnb.MSD, nil)
}

func TestATargetClassMayBeNamedRole(t *testing.T) {
	for text, want := range map[string]string{
		"code,name,role,other\n1,a,30,70\n2,b,,100": "classes-target: 0 role; 1 other",
		"code,name,x,role,y\n1,a,30,,70":            "classes-target: 0 x; 1 role; 2 y",
		"code,name,role\n1,a,2019\n2,b,2020":        "classes: 1 a; 2 b",
	} {
		if scheme := Must(schemeFrom(t, text)); scheme.Target().String() != want || scheme.Roles != nil {
			t.Errorf("%q has the target %s and the roles %v", text, scheme.Target(), scheme.Roles)
		}
	}
}

func TestOtherTextInAColumnOfRolesGetsANote(t *testing.T) {
	scheme := Must(lcnb.FindScheme(WriteFile(t.TempDir(), "remarks.csv", "code,name,role\n1,a,tree\n2,b,lava")))
	if !maps.Equal(scheme.Roles, map[uint8]string{1: "tree"}) {
		t.Errorf("its roles are %v", scheme.Roles)
	}
	WantText(t, notes.About("remarks.csv"), `line 3: "lava" is not a role; choose one of water, tree, low vegetation`)
}

func TestBadRoles(t *testing.T) {
	for text, cause := range map[string]string{
		"code,name,x\n1,a,1\n,role,lava":               `line 3: "lava" is not a role`,
		"code,name,x\n1,a,1\n,role,tree\n,roles,water": "lines 3 and 4 both give roles",
	} {
		WantError(t, ErrorOf(schemeFrom(t, text)), "classes.csv", cause)
	}
	scheme := *lcnb.MSD
	scheme.Roles = map[uint8]string{1: "Tree"}
	WantError(t, scheme.Validate(), `"tree canopy" the unknown role "Tree"`)
	scheme.Roles = map[uint8]string{9: "tree"}
	WantError(t, scheme.Validate(), "a role for the class 9")
}

func TestRolesAreSaved(t *testing.T) {
	for _, text := range []string{roleTable, "code,name,role\n1,a,bare\n2,b", "code,name,class role,role,other\n1,a,built,30,70\n,color,,red,blue"} {
		scheme, path := Must(schemeFrom(t, text)), filepath.Join(t.TempDir(), "classes.csv")
		if err := scheme.Save(path); err != nil {
			t.Fatal(err)
		}
		if again := Must(lcnb.FindScheme(path)); len(again.Roles) == 0 || !reflect.DeepEqual(again, scheme) {
			t.Errorf("%q was saved as %#v", text, again)
		}
	}
	scheme, path := Must(schemeFrom(t, "code,name,role\n1,a,bare")), filepath.Join(t.TempDir(), "map.tif")
	if err := Must(lcnb.NewLabels(lcnb.Grid{Width: 1, Height: 1}, scheme, []uint8{1})).Save(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	wantRoles(t, Must(lcnb.OpenLabels(path, nil)).Scheme(), scheme.Roles)
}

func TestATargetBringsItsRoles(t *testing.T) {
	target := Must(schemeFrom(t, "code,name,role\n7,Rest,bare\n8,Offen\n9,Wald,tree"))
	scheme := Must(schemeFrom(t, roleTable))
	retargeted := Must(scheme.WithTarget(target))
	wantRoles(t, retargeted, scheme.Roles)
	wantRoles(t, retargeted.Target(), target.Roles)
	wantRoles(t, Must(scheme.Shared(target)), target.Roles)

	same := Must(schemeFrom(t, "code,name,role\n7,Rest,built\n8,Offen,none\n9,Wald"))
	wantRoles(t, Must(same.WithTarget(target)).Target(), map[uint8]string{7: "bare", 8: "none", 9: "tree"})
	wantRoles(t, same, map[uint8]string{7: "built", 8: "none"})
}
