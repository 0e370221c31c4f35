package roles

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestRolesFromNames(t *testing.T) {
	for want, names := range map[Role]string{
		Water: `water|Open Water|WATER_BODIES|body of water|rivers and lakes|artificial lake|forest pond|water (deep)|2 - water|Cuerpos de agua|` +
			`plan d'eau|Gewässer|Fließgewässer|Wasserflächen|Água|corpi idrici|Водоёмы|водные объекты|水体|水域|badan air|Air`,
		Tree: `tree|Trees|treeCanopy|urban forest|street trees|forest, deciduous|tree canopy over roads|forested area|forest plantation|` +
			`forest vegetation|high vegetation|bosque urbano|Forêt de feuillus|FORET|Laubwald|Wälder|floresta|boschi|loofbos|хвойный лес|针叶林|落葉広葉樹林|hutan kota`,
		LowVegetation: `urban grass|grass_urban|LowVegetation|low-vegetation|grass/crops|rice fields|field|agriculture land|forest meadow|` +
			`non-irrigated arable land|pastizales|végétation basse|Grünland|pastagem|prati|weiland|луга|草地|水田|sawah`,
		Vegetation: `vegetation|green urban areas|urban green space|trees and grass|shrubs|Végétation|vegetación|zonas verdes|Grünfläche|растительность|植被|灌木林`,
		Built: `developed|artificial surfaces|sealed|settlement|roofs|pavement|street|forest road|built-up|BuiltUp|Developed, High Intensity|` +
			`urban and built-up|non-residential buildings|discontinuous urban fabric|camino forestal|zona urbana|Bâtiments|Straße|Siedlungsfläche|` +
			`área construída|strade|bebouwd gebied|застройка|建设用地|不透水面|市街地|lahan terbangun`,
		Bare: `bare|barren land|bare_soil|bareland|sand and rock|river sand|suelo desnudo|sols nus|solo exposto|裸地|lahan terbuka`,
		Unknown: `|other|class 3|7|land|low|water tower|tree shadow|forest clearing|non-forest|NonForest|nonforest|not built|no water|unpaved land|unpaved road|` +
			`treeless|treeless grass|developed, open space|urban park|parque urbano|oil field|bare field|bare cropland|burnt forest|dry lake|green roof|` +
			`artificial turf|sparse vegetation|water and wetland|buildings and trees|watermelon|roadside|broadleaf|streetlight|air strip|torre de agua|` +
			`no bosque|sin vegetación|Nichtwald|Waldbrand|не лес|非林地|林地和草地|bukan hutan|rumput laut|of|area of`,
	} {
		for name := range strings.SplitSeq(names, "|") {
			if got := fromName(name); got != want {
				t.Errorf("%q is %q, want %q", name, got, want)
			}
		}
	}
}

func TestNoWordIsListedWithTwoMeanings(t *testing.T) {
	lists, listOf := slices.Collect(maps.Values(others)), map[string]int{}
	for _, byRole := range []map[Role]string{nouns, leadingNouns, modifiers} {
		lists = slices.AppendSeq(lists, maps.Values(byRole))
	}
	for i, list := range lists {
		for _, text := range strings.Fields(fold(list)) {
			if first, seen := listOf[text]; seen && first != i {
				t.Errorf("%q is in two lists", text)
			}
			listOf[text] = i
		}
	}
}

func TestBuiltInSchemesAreDeclared(t *testing.T) {
	// The error lists every built-in scheme.
	_, list, _ := strings.Cut(ErrorOf(lcnb.FindScheme("unheard")).Error(), "choose one of ")
	list, _, _ = strings.Cut(list, ", or ")
	unused := maps.Clone(exceptions)
	for _, name := range append(strings.Split(list, ", "), "msd-change") {
		var saved *lcnb.Scheme
		if err := json.Unmarshal(Must(json.Marshal(Must(lcnb.FindScheme(name)))), &saved); err != nil {
			t.Fatal(err)
		}
		if note := Note(saved); note != "" {
			t.Errorf("%s: %s", name, note)
		}
		for _, class := range saved.Classes {
			delete(unused, class.Name)
		}
	}
	if len(unused) > 0 {
		t.Errorf("no built-in class is named as %v", unused)
	}
	for scheme, want := range map[*lcnb.Scheme][]Role{
		lcnb.MSD:          {Water, Tree, LowVegetation, Built},
		lcnb.DynamicWorld: {Water, Tree, LowVegetation, None, LowVegetation, Vegetation, Built, Bare, None},
		lcnb.NLCD:         {Water, None, None, None, Built, Built, Bare, Tree, Tree, Tree, Vegetation, LowVegetation, LowVegetation, LowVegetation, Tree, LowVegetation},
	} {
		if got := Of(scheme); !slices.EqualFunc(got, want, func(c Class, r Role) bool { return c.Role == r }) {
			t.Errorf("%s has the roles %v", scheme.Name, got)
		}
	}
}

func TestADeclaredRoleWins(t *testing.T) {
	for _, role := range []Role{Water, Tree, LowVegetation, Vegetation, Built, Bare, None} {
		scheme := *lcnb.MSD
		scheme.Roles = map[uint8]string{3: string(role)}
		if got := Of(&scheme)[3]; scheme.Validate() != nil || got != (Class{role, true}) {
			t.Errorf("%s gives %v, error %v", role, got, scheme.Validate())
		}
	}
}

func TestNote(t *testing.T) {
	for text, want := range map[string]string{
		"code,name,role\n1,water,none\n2,b,tree":             "",
		"code,name,role\n1,water,none\n2,Wald\n3,other":      `going by the class names, taking "Wald" as tree; assuming nothing about the look of "other"; to declare what each class is, add a column "role"`,
		"code,name,a,b,c,d,e,f,h,i,j\n1,x,1,0,0,0,0,0,0,0,0": `"h" and 2 more; to declare what each class is, add a row "role"`,
	} {
		got := Note(Must(lcnb.FindScheme(WriteFile(t.TempDir(), "classes.csv", text))).Target())
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q gives the note %q", text, got)
		}
	}
}
