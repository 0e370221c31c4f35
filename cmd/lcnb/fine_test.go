package main

import (
	"os"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
)

func TestFineLabelsOfOneSplitServeAnother(t *testing.T) {
	inEmptyFolder(t)
	succeed(t, "generate --kind sentinel --seed 1 --tiles 2 --size 128 --out d")
	const data = " --dataset dfc2020:d --split Seed1"
	succeed(t, "shares --fine Seed2 --out table.csv"+data)
	testkit.WantText(t, string(testkit.Must(os.ReadFile("table.csv"))), "code,name,color,forest,shrubland", "17,water bodies")
	succeed(t, "fit --method clusters --set rounds=2 --set restarts=1 --set samples=2000 --scheme table.csv --out model"+data)
	succeed(t, "predict --model model --out clustered"+data)
	succeed(t, "fit --method dfc2020-track2 --fine Seed2 --set forests.forests=2 --set forests.samples=2000 --out model"+data)
	succeed(t, "predict --model model --out maps"+data)
	wantFiles(t, "maps", "ROIs0000_summer_s2_Seed1_p0.tif")
	wantRefusals(t, map[string]string{
		"fit --method forest --fine Seed2 --out new" + data:         "takes no fine labels",
		"fit --method dfc2020-track2 --fine Seed9 --out new" + data: "Seed9",
	})
}

func TestSharesOfOneImage(t *testing.T) {
	inEmptyFolder(t)
	succeed(t, "generate --seed 3 --size 128 --landsat=false --out d")
	const scene = "shares --image d/naip-2013/3_naip-2013.tif --labels d/nlcd-2013/3_nlcd-2013.tif --scheme nlcd --fine d/truth-2013/3_truth-2013.tif"
	succeed(t, scene+" --out table.csv")
	testkit.WantText(t, string(testkit.Must(os.ReadFile("table.csv"))), "water,tree canopy,low vegetation,impervious")
	wantRefusals(t, map[string]string{scene + " --out d/truth-2013/3_truth-2013.tif": "input"})
}
