package main

import (
	"encoding/json"
	"flag"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

func TestManifestOfAModelAndItsMap(t *testing.T) {
	run := func(args ...string) (string, error) {
		flags := flag.NewFlagSet("manifest", flag.ContinueOnError)
		act, out := manifest(flags), new(strings.Builder)
		err := act(t.Context(), testkit.Must(parse(flags, args)), out)
		return out.String(), err
	}
	inGeneratedFolder(t)
	const scene = " --image " + image2013 + " --labels " + nlcd2013
	succeed(t, "fit --method coarse --scheme nlcd --out m"+scene)
	succeed(t, "predict --model m --out map.tif"+scene)
	sum := testkit.Must(cache.Checksum(nlcd2013))
	testkit.WantText(t, testkit.Must(run("m")), "coarse", "7_nlcd-2013.tif, SHA-256 "+sum, "arXiv 2101.01154")
	var m lcnb.Manifest
	testkit.Check(json.Unmarshal([]byte(testkit.Must(run("map.tif", "--json"))), &m))
	if m.Format != 1 || m.Fits[0].Method != "coarse" || len(m.Inputs) != 2 || m.Inputs[1].SHA256 != sum {
		t.Errorf("got\n%v", m)
	}
	testkit.WantError(t, testkit.ErrorOf(run()), "needs one file")
	testkit.WantError(t, testkit.ErrorOf(run("absent.tif")), "absent.tif", "no such file")
	testkit.WantError(t, testkit.ErrorOf(run(testkit.WriteFile(".", "bad.lcnb", "PK"))), "bad.lcnb", "truncated")
	testkit.WantError(t, testkit.ErrorOf(run(testkit.Raster{Width: 1, Height: 1}.Write(t))), "stores no manifest")
}
