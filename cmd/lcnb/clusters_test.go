package main

import (
	"os"
	"slices"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
)

func TestClustersAreFoundAndNamed(t *testing.T) {
	d := newDesk(t)
	testkit.Raster{Name: "rgb.tif", Width: 32, Height: 8, Bands: 3, Value: func(x, _, band int) float64 { return float64(16*(1+band) + x/24*128) }}.WriteIn(d.dir)
	const fit = "fit --method kmeans --set clusters=2 --image @rgb.tif --sensor rgb --out @c.lcnb"
	wantTable := func(text string) {
		t.Helper()
		testkit.WantText(t, string(testkit.Must(os.ReadFile(d.path("c-clusters.csv")))), text)
	}
	testkit.WantText(t, d.must(fit), "75.0", "lcnb name --model")
	wantTable("1,,75.0,#4e79a7,#102030\n2,,25.0,#f28e2b,#90a0b0\n")

	const filled = "Class;Cluster\nwater;cluster 1\n3;2\n"
	d.write("c-clusters.csv", filled)
	d.must(fit)
	wantTable(filled)
	const name = "name --model @c.lcnb --names @c-clusters.csv --target msd --out "
	d.must(name + "@named.lcnb")
	d.must("predict --model @named.lcnb --image @rgb.tif --sensor rgb --out @map.tif")
	if got := pixels(d.path("map.tif")); got[0] != 0 || got[31] != 3 {
		t.Errorf("the map starts %v", got[:32])
	}

	d.fails(name+"@c-clusters.csv", "one of the inputs")
	for text, cause := range map[string]string{
		"cluster,class\n1,\n2,":           "name at least one",
		"cluster,class\n1,water\n1,water": "line 3: cluster 1 is listed twice",
		"cluster,class\n1-2,water":        `line 2: "1-2" is not a cluster's number`,
		"code,name\n1,lava":               `"lava" is not a name or a code`,
	} {
		d.write("c-clusters.csv", text)
		d.fails(name+"@new", "c-clusters.csv", cause)
	}
}

func TestOnlyScenesWithNoLabelsAndNoSchemeAreClustered(t *testing.T) {
	d := newDesk(t)
	d.write("bare.csv", "image_fn\nscene.tif\nother.tif\n")
	const fit = "fit --method kmeans --out @new "
	for line, cause := range map[string]string{
		fit + "--image @scene.tif --scheme nlcd":                                    "needs --labels",
		fit + "--image @scene.tif --labels @labels.tif":                             "needs --scheme",
		fit + "--image @scene.tif --target msd":                                     "lcnb name",
		fit + "--scenes @list.csv":                                                  "needs --scheme",
		fit + "--scenes @bare.csv --scheme nlcd":                                    "has no labels to fit",
		"fit --method forest --image @scene.tif --out @new":                         "kmeans",
		"batch --local --method kmeans --scenes @bare.csv --scheme nlcd --out @all": "has no labels to fit",
	} {
		d.fails(line, cause)
	}
	testkit.WantText(t, d.must(fit+"--scenes @bare.csv"), "2 scenes", "clusters")
	d.must("predict --model @new --scenes @list.csv --out @maps")
}

func TestFineLabelsAloneAreTheLabels(t *testing.T) {
	d := newDesk(t)
	modelOf := func(flags string) []byte {
		d.must("fit --method kmeans --image @scene.tif --out @new " + flags)
		return testkit.Must(os.ReadFile(d.path("new")))
	}
	for fine, plain := range map[string]string{
		"--fine @labels.tif --scheme nlcd":                     "--labels @labels.tif --scheme nlcd",
		"--fine @labels.tif --fine-scheme nlcd --scheme cover": "--labels @labels.tif --scheme nlcd --target cover",
	} {
		if !slices.Equal(modelOf(fine), modelOf(plain)) {
			t.Errorf("%s differs from %s", fine, plain)
		}
	}
}
