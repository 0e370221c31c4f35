package lcnb_test

import (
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
	WantError(t, ErrorOf(lcnb.FindScheme("globcover")), "globcover", "nlcd")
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

var colorSpellings = []string{"#006400", "006400", "0X006400", "#006400FF", "0,100,0", "0 100 0 255", "RGB(0, 100, 0)",
	"rgba(0,100,0,1)", "[0; 100; 0]", "Dark Green", "＃００６４００"}

func TestSpellingsOfAColor(t *testing.T) {
	for _, text := range colorSpellings {
		var color lcnb.Color
		if err := color.UnmarshalText([]byte(text)); err != nil || color != (lcnb.Color{G: 100}) {
			t.Errorf("%q gives %v, error %v", text, color, err)
		}
	}
	// The first is 006400 after a spreadsheet took it for a number; the second has its alpha first.
	for _, text := range []string{"6400", "#ff006400", "640", "0,256,0", "0,100", "0,100,0,7", ""} {
		WantError(t, new(lcnb.Color).UnmarshalText([]byte(text)), "not a colour")
	}
}

func FuzzColor(f *testing.F) {
	for _, text := range append(colorSpellings, "#abc") {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		before := lcnb.Color{R: 1, G: 2, B: 3}
		color, again := before, lcnb.Color{}
		if err := color.UnmarshalText([]byte(text)); err != nil && color != before {
			t.Fatalf("%q was refused, yet changed the colour to %v", text, color)
		}
		if err := again.UnmarshalText(Must(color.MarshalText())); err != nil || again != color {
			t.Fatalf("%v is read back as %v, error %v", color, again, err)
		}
	})
}
