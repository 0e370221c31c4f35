package score_test

import (
	"fmt"
	"path/filepath"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func TestEstimatedSharesSurviveSaving(t *testing.T) {
	scene := lcnb.Scene{
		Labels: Must(lcnb.NewLabels(sketch.Grid(6, 1), lcnb.NLCD, []uint8{41, 41, 41, 41, 41, 81})),
		Truth:  sketch.Labels(lcnb.MSD, "1113?2").AsTruth(),
	}
	// Deciduous forest has 3 and 1 pixels, beside 10 in the old shares of 0, 0.93, 0.05 and 0.
	estimated, path := Must(score.EstimateShares(t.Context(), scene)), filepath.Join(t.TempDir(), "table.csv")
	Check(estimated.Save(path))
	for _, scheme := range []*lcnb.Scheme{estimated, Must(lcnb.FindScheme(path))} {
		shares, at := scheme.Shares(), scheme.Indexes()
		got := fmt.Sprintf("%.2f", [][]float64{shares[at[41]], shares[at[81]], shares[at[11]], shares[at[12]]})
		if got != "[[0.00 0.89 0.04 0.07] [0.00 0.11 0.86 0.03] [0.98 0.02 0.00 0.00] [0.00 0.00 0.00 0.00]]" ||
			!scheme.Equal(lcnb.NLCD) || !scheme.Target().Equal(lcnb.MSD) || fmt.Sprint(scheme.Unlabelled) != "[0]" {
			t.Errorf("%v has %s", scheme, got)
		}
		for i, link := range scheme.Mappings[0].Links {
			if want := lcnb.NLCD.Mappings[0].Links[i]; link.Code != want.Code || link.Mixed != want.Mixed {
				t.Errorf("%s became %v", scheme.Classes[i].Name, link)
			}
		}
	}
	if lcnb.NLCD.Shares()[lcnb.NLCD.Indexes()[41]][3] != 0 {
		t.Error("the built-in table was changed")
	}
	scene.Truth = nil
	WantError(t, ErrorOf(score.EstimateShares(t.Context(), scene)), "both coarse and fine")
}
