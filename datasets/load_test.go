package datasets_test

import (
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestLoadTakesAGeneratorOrAFolder(t *testing.T) {
	ctx, dir, generator := t.Context(), t.TempDir(), datasets.MSD{Seed: 1, Size: 128, Tiles: 2}
	Check(generator.Write(ctx, dir))
	for _, source := range []any{generator, "dfc2021:" + dir} {
		wantEqual(t, "all scenes", namesOf(Must(datasets.Load(ctx, source))), "1@2013", "1@2017", "2@2013", "2@2017")
		wantEqual(t, "a split", namesOf(Must(datasets.Load(ctx, source, "2"))), "2@2013", "2@2017")
	}
	WantError(t, ErrorOf(datasets.Load(ctx, generator, "9")), `no tile, split or list called "9"`)
	WantError(t, ErrorOf(datasets.Load(ctx, dir)), "NAME:PATH", dir)
	WantError(t, ErrorOf(datasets.Load(ctx, "dfc2020:"+dir)), "holds no file of dfc2020")
	WantError(t, ErrorOf(datasets.Load(ctx, 2021)), "of type int")
}

func TestHoldOutKeepsEachPlaceWhole(t *testing.T) {
	scenes := []lcnb.Scene{
		{Tile: "field_p1", Date: "1"}, {Tile: "field_p2", Date: "1"}, {Tile: "ROIs1158_spring_1_p30"},
		{Tile: "field_p1", Date: "2"}, {Tile: "ROIs1158_spring_1_p31"},
	}
	rest, heldOut, err := datasets.HoldOut(scenes, 1)
	Check(err)
	wantEqual(t, "the rest", namesOf(rest), "field_p1@1", "field_p2@1", "field_p1@2")
	wantEqual(t, "held out", namesOf(heldOut), "ROIs1158_spring_1_p30@", "ROIs1158_spring_1_p31@")

	rest, _, err = datasets.HoldOut(scenes, 2)
	Check(err)
	wantEqual(t, "the rest", namesOf(rest), "field_p1@1", "field_p1@2")
	for _, count := range []int{0, 3} {
		_, _, err = datasets.HoldOut(scenes, count)
		WantError(t, err, "of 3 places")
	}
}
