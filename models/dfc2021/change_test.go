package dfc2021_test

import (
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/dfc2021"
)

func change(rows ...string) *lcnb.Labels { return sketch.Labels(sketch.Change, rows...) }

// photo draws a row of grass, paving, shadow and dark leaves, which are bright in infrared.
func photo(row string) lcnb.Scene {
	tones := map[rune][]float32{'g': {90, 130, 80, 200}, 'p': {110, 110, 110, 100}, 's': {30, 35, 45, 40}, 'l': {30, 50, 30, 180}}
	var pix []float32
	for _, symbol := range row {
		pix = append(pix, tones[symbol]...)
	}
	return lcnb.Scene{Image: sketch.Image([]string{"red", "green", "blue", "nir"}, pix...)}
}

func TestShadowsUndoOnlyNarrowChange(t *testing.T) {
	pair := lcnb.Pair{
		Before: photo("gsgggggggggggggg"),
		After:  photo("gggsglgggsssssgg"),
	}
	found := change(".6.9.9.9.88888..")
	sketch.Want(t, Must(dfc2021.First{ShadowWidth: 4}.RemoveShadows(t.Context(), found, pair)), ".....9.9.88888..")
	sketch.Want(t, Must(dfc2021.First{ShadowWidth: -1}.RemoveShadows(t.Context(), found, pair)), ".....9.9........")
	sketch.Want(t, Must(dfc2021.First{Shadow: -1}.RemoveShadows(t.Context(), found, pair)), ".6.9.9.9.88888..")
}

func TestGreenGroundIsNotImpervious(t *testing.T) {
	// b is low vegetation to impervious, e the reverse, and 7 tree to impervious.
	pair := lcnb.Pair{Before: photo("ggpgg"), After: photo("pgggg")}
	sketch.Want(t, Must(dfc2021.First{}.RestrictByNDVI(t.Context(), change("bbee7"), pair)), "b.e.7")
}

func TestSizesAreInMetres(t *testing.T) {
	found := change("6.66666.66666......666..")
	method := dfc2021.First{Speck: 2, Gap: 2, MinArea: 4}
	sketch.Want(t, Must(method.Tidy(t.Context(), found)), "..66666666666...........")
	// With pixels of 2 m the same three cover 12 square metres, and stay.
	coarser := found.Grid()
	coarser.Transform[1], coarser.Transform[5] = 2, -2
	found = Must(lcnb.NewLabels(coarser, sketch.Change, Must(found.Read(coarser.Bounds())).Pix))
	sketch.Want(t, Must(dfc2021.First{Speck: 4, Gap: 4, MinArea: 4}.Tidy(t.Context(), found)), "..66666666666......666..")
	sketch.Want(t, Must(dfc2021.Second{Speck: -1, Gap: -1, MinArea: -1, MaxElongation: 4}.ByShape(t.Context(), change("666.66666"))), "666......")
}

func TestImpossibleTransitionsAreReplaced(t *testing.T) {
	paved := sketch.Probabilities(slices.Repeat([]float32{0, 0, 0, 1}, 3)...)
	after := sketch.Probabilities(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0)
	sketch.Want(t, Must(dfc2021.Second{}.ByProbability(t.Context(), paved, after)), "8.e")
}

func TestBlocksWhoseClassesOnlyMovedAreCleared(t *testing.T) {
	before, after := sketch.Labels(lcnb.MSD, "12221122"), sketch.Labels(lcnb.MSD, "21222222")
	sketch.Want(t, Must(dfc2021.Second{Block: 4}.ByBlocks(Must(lcnb.Change(before, after)), before, after)), "....66..")
}

func TestLabelsAreIntersectedAndRefinedByHand(t *testing.T) {
	before, after := photo("gggg"), photo("gggg")
	before.Labels, after.Labels, after.Date = sketch.Labels(lcnb.MSD, "1123"), sketch.Labels(lcnb.MSD, "1222"), "later"
	for _, scene := range Must(dfc2021.Intersect(t.Context(), before, after)) {
		sketch.Want(t, scene.Labels, "1?2?")
	}

	scene := photo("ggggggg")
	scene.Labels = Must(lcnb.NewLabels(scene.Image.Grid(), lcnb.NLCD, []uint8{21, 41, 41, 41, 11, 11, 82}))
	scene.Products = map[string]*lcnb.Labels{
		"other":  sketch.Labels(lcnb.MSD, "2121..2"),
		"forest": sketch.Labels(lcnb.Presence, "111...."),
		"water":  sketch.Labels(lcnb.Presence, "....1.."),
	}
	sketch.Want(t, Must(dfc2021.RefineLabels(t.Context(), scene))[0].Labels, "?1??.?2")
}
