package main

import (
	"encoding/json"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

func TestManifestOfAModelAndItsMap(t *testing.T) {
	inGeneratedFolder(t)
	const scene = " --image " + image2013 + " --labels " + nlcd2013
	succeed(t, "fit --method coarse --scheme nlcd --out m"+scene)
	succeed(t, "predict --model m --out map.tif"+scene)
	sum := testkit.Must(cache.Checksum(nlcd2013))
	testkit.WantText(t, succeed(t, "manifest m"), "coarse", "7_nlcd-2013.tif, SHA-256 "+sum, "arXiv 2101.01154")
	var m lcnb.Manifest
	testkit.Check(json.Unmarshal([]byte(succeed(t, "manifest map.tif --json")), &m))
	if m.Format != 1 || m.Fits[0].Method != "coarse" || len(m.Inputs) != 2 || m.Inputs[1].SHA256 != sum {
		t.Errorf("got\n%v", m)
	}
	testkit.WriteFile(".", "bad.lcnb", "PK")
	wantRefusals(t, map[string]string{
		"manifest":            "needs one file",
		"manifest absent.tif": "absent.tif: no such file",
		"manifest bad.lcnb":   "bad.lcnb: is not an lcnb model, or is truncated",
		"manifest " + testkit.Raster{Width: 1, Height: 1}.Write(t): "stores no manifest",
	})
}
