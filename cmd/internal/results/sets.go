package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
)

// A set is scenes that each method is fitted on, without their truth, and then scored on.
type set struct {
	name, about string
	open        func(context.Context) []lcnb.Scene
}

// docs/default-method.md says which settings were chosen with these scenes in view.
const generatedSeed = 31

// landSets share one table.
var landSets = []set{land("dubai-creek"), land("dubai-lakes"), land("dubai-suburb"), land("korea"), land("palu"), land("slovenia")}

var realSets = []set{
	{"West Virginia", "Real aerial imagery: the eight patches of `chesapeake-wv/val` in 2014, with NLCD as the coarse labels. They contain no water, and under 1 % is impervious.", westVirginia},
	{"Austin", "Real aerial imagery without near-infrared: the scene in `enviroatlas`, with NLCD as the coarse labels.", austin},
	{"Chile", "Real Sentinel imagery: the town in `terramesh`. Its fine labels are model-made. The coarse labels are simulated from them, as the most common class in each 46 px cell.", town},
	{"Gulfport", "Real RGB imagery and LiDAR: the scene in `muufl`, converted to the four classes of DFC2021. The coarse labels are simulated, in 30 px cells.", gulfport},
	{"DFC2020 patches", "Real Sentinel imagery: the two patches in `dfc2020`, with MODIS as the coarse labels. One is all water. The other is mostly barren, a class that is absent from its coarse labels. These scores therefore say little about a method.", contestPatches},
}

var generatedSets = []set{
	{"Generated aerial pair", "A generated 512 px tile (`datasets.MSD`) at two dates, with Landsat and other land-cover products. The coarse labels imitate NLCD.", aerialPair},
	{"Generated Sentinel patches", "A generated 512 px scene (`datasets.Sentinel`). The coarse labels imitate MODIS land cover.", sentinelPatches},
}

func sample(path string) string { return filepath.Join(os.Getenv("LCNB_DATA"), path) }

// land opens a set whose coarse labels are the commonest true class of each cell.
func land(name string) set {
	return set{name: name, open: func(context.Context) []lcnb.Scene {
		scheme := must.M1(lcnb.FindScheme(sample("land/" + name + "/classes.csv")))
		return must.M1(datasets.ReadList(sample("land/"+name+"/scenes.csv"), scheme))
	}}
}

func westVirginia(context.Context) []lcnb.Scene {
	scenes := must.M1(datasets.ReadList(sample("chesapeake-wv/val-2014.csv"), lcnb.NLCD))
	for i, scene := range scenes {
		scenes[i].Truth = must.M1(lcnb.OpenTruth(strings.Replace(scene.Image.Name(), "_naip", "_lc", 1), lcnb.Chesapeake))
	}
	return scenes
}

func austin(context.Context) []lcnb.Scene {
	stem := sample("enviroatlas/austin-2012_")
	scene := must.M1(datasets.Open(stem+"naip-rgb.tif", stem+"nlcd.tif", lcnb.NLCD))
	scene.Truth = must.M1(lcnb.OpenTruth(stem+"lc.tif", lcnb.EnviroAtlas))
	return []lcnb.Scene{scene}
}

// numbered makes a scheme with codes from 1.
func numbered(name string, classes ...string) *lcnb.Scheme {
	scheme := &lcnb.Scheme{Name: name, Unlabelled: []int{0}}
	for i, class := range classes {
		scheme.Classes = append(scheme.Classes, lcnb.Class{Code: uint8(i + 1), Name: class})
	}
	return scheme
}

func town(context.Context) []lcnb.Scene {
	file := func(layer string) string { return sample("terramesh/" + layer + "/433D_629L_3_1.tif") }
	scheme := numbered("terramesh", "water", "trees", "flooded vegetation", "crops", "built", "bare", "snow", "cloud", "rangeland")
	truth := must.M1(lcnb.OpenTruth(file("LULC"), scheme))
	optical := must.M1(lcnb.Options{Offset: new(-1000.0)}.OpenImage(file("S2L1C")))
	im := must.M1(lcnb.Stack(optical, must.M1(lcnb.OpenImage(file("S1RTC")))))
	return []lcnb.Scene{{Image: im, Labels: must.M1(refine.Coarsen(truth, 46)), Truth: truth}}
}

func gulfport(context.Context) []lcnb.Scene {
	scheme := numbered("muufl", "trees", "grass", "mixed ground", "dirt and sand", "road", "water", "shadow", "buildings", "sidewalk", "curb", "panels")
	scheme.Mappings = []lcnb.Mapping{{To: lcnb.MSD}}
	for _, code := range []uint8{1, 2, 2, 3, 3, 0, lcnb.NoData, 3, 3, 3, lcnb.NoData} {
		scheme.Mappings[0].Links = append(scheme.Mappings[0].Links, lcnb.Link{Code: code})
	}
	truth := must.M1(must.M1(lcnb.OpenTruth(sample("muufl/labels.tif"), scheme)).To(lcnb.MSD))
	im := must.M1(lcnb.Stack(must.M1(lcnb.OpenImage(sample("muufl/rgb.tif"))), must.M1(lcnb.OpenImage(sample("muufl/lidar.tif")))))
	return []lcnb.Scene{{Image: im, Labels: must.M1(refine.Coarsen(truth, 30)), Truth: truth}}
}

func contestPatches(ctx context.Context) []lcnb.Scene {
	return must.M1(must.M1(datasets.OpenDataset("dfc2020", sample("dfc2020"))).Scenes(ctx))
}

func aerialPair(ctx context.Context) []lcnb.Scene {
	return must.M1(datasets.MSD{Seed: generatedSeed, Size: 512, Landsat: true, Products: true}.Pair(ctx)).Scenes()
}

func sentinelPatches(ctx context.Context) []lcnb.Scene {
	return must.M1(must.M1(datasets.Sentinel{Seed: generatedSeed, Size: 512}.Dataset(ctx)).Scenes(ctx))
}
