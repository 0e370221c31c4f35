package main

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestScoringChange(t *testing.T) {
	t.Parallel()
	d := desk{t, t.TempDir()}
	plain := func(name string, r testkit.Raster, values ...float64) {
		r.Name, r.Width, r.Height, r.Value = name, len(values), 1, func(x, _, _ int) float64 { return values[x] }
		r.WriteIn(d.dir)
	}
	saved := func(name, scheme string, codes ...uint8) {
		grid := lcnb.Grid{Width: len(codes), Height: 1, Transform: testkit.UTM, CRS: "EPSG:26917"}
		testkit.Check(testkit.Must(lcnb.NewLabels(grid, testkit.Must(lcnb.FindScheme(scheme)), codes)).Save(t.Context(), d.path(name)))
	}
	// Each map finds two of three changed pixels, and marks two more.
	saved("mask.tif", "change-mask", 1, 1, 0, 1, 1, 0, 0, 255)
	saved("fromto.tif", "msd-change", 6, 7, 0, 11, 1, 0, 0, 255)
	saved("truefromto.tif", "msd-change", 7, 7, 14, 0, 0, 0, 0, 0)
	plain("plainmask.tif", testkit.Raster{}, 255, 255, 0, 255, 255, 0, 0, 0)
	plain("marked.tif", testkit.Raster{NoData: new(255.0)}, 1, 1, 1, 0, 0, 0, 255, 0)
	plain("untagged.tif", testkit.Raster{}, 1, 1, 1, 0, 0, 0, 255, 0)
	plain("white.tif", testkit.Raster{}, 255, 255, 255, 0, 0, 0, 0, 0)
	plain("whitergb.tif", testkit.Raster{Bands: 3}, 255, 255, 255, 0, 0, 0, 0, 0)
	plain("whitefloat.tif", testkit.Raster{Type: godal.Float32}, 255, 255, 255, 0, 0, 0, 0, 0)
	plain("whitetagged.tif", testkit.Raster{NoData: new(255.0)}, 255, 255, 255, 0, 0, 0, 0, 0)
	plain("codes.tif", testkit.Raster{}, 7, 2, 14, 0, 0, 0, 0, 0)
	plain("strength.tif", testkit.Raster{Type: godal.Float32}, 9, 7, 2, 8, 6, 1, 1, 0)

	var got struct {
		Changed  struct{ Precision, Recall, F1, IoU float64 }
		Strength struct {
			AveragePrecision float64 `json:"average_precision"`
			Threshold        float64
		}
	}
	scores := func(flags string) {
		got.Changed.Recall, got.Strength.Threshold = 0, 0
		testkit.Check(json.Unmarshal([]byte(d.must("score --json "+flags)), &got))
	}
	for _, flags := range []string{
		"--pred @mask.tif --truth @marked.tif", "--pred @mask.tif --truth @untagged.tif",
		"--pred @mask.tif --truth @white.tif", "--pred @mask.tif --truth @whitergb.tif", "--pred @mask.tif --truth @whitefloat.tif",
		"--pred @mask.tif --truth @whitetagged.tif --truth-nodata none",
		"--pred @mask.tif --truth @truefromto.tif", "--pred @mask.tif --truth @codes.tif --truth-scheme msd-change",
		"--pred @fromto.tif --truth @marked.tif", "--pred @fromto.tif --truth @white.tif",
		"--pred @plainmask.tif --pred-scheme change-mask --truth @marked.tif", "--pred @plainmask.tif --truth @marked.tif --truth-scheme change-mask",
	} {
		if scores(flags); got.Changed.Precision != 0.5 || got.Changed.Recall != 2./3 || got.Changed.F1 != 4./7 || got.Changed.IoU != 0.4 {
			t.Errorf("%s: got %+v", flags, got.Changed)
		}
	}
	for _, flags := range []string{
		"--strength @strength.tif --truth @marked.tif", "--strength @strength.tif --pred @fromto.tif --truth @codes.tif",
		"--strength @strength.tif,@strength.tif --truth @white.tif,@truefromto.tif",
	} {
		if scores(flags); got.Strength.Threshold != 2 || int(1000*got.Strength.AveragePrecision) != 755 { // (1 + 2/3 + 3/5) / 3
			t.Errorf("%s: got %+v", flags, got.Strength)
		}
	}
	testkit.WantText(t, d.must("score --pred @mask.tif --truth @marked.tif --strength @strength.tif"), "F1 of change", "0.571", "kappa", "average precision  0.756")
	testkit.WantText(t, d.must("score --pred @fromto.tif --truth @codes.tif"), "loss IoU")
	testkit.WantText(t, d.must("score --pred @mask.tif --truth @white.tif --truth-nodata 255"), "recall of change     -")
	testkit.WantText(t, d.must("score --pred @mask.tif --truth @whitetagged.tif"), "recall of change     -")
	testkit.WantText(t, notes.About(filepath.Join(d.dir, "white.tif")), "255 is read as changed", "--truth-nodata 255")
	testkit.WantText(t, notes.About(filepath.Join(d.dir, "whitetagged.tif")), "marks no change", "--truth-nodata none")
	d.fails("score --pred @mask.tif --truth @codes.tif", "codes.tif", "code 7", "--truth-scheme")
	d.fails("score --strength @whitergb.tif --truth @marked.tif", "whitergb.tif", "3 bands")
}
