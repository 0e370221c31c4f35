package datasets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

var (
	sentinel2 = Sensor{
		Name: "s2", About: "Sentinel-2 at 10 m, top-of-atmosphere reflectance x 10000",
		Bands:      strings.Fields("B1 B2 B3 B4 B5 B6 B7 B8 B8A B9 B10 B11 B12"),
		Nanometres: []float64{443, 490, 560, 665, 705, 740, 783, 842, 865, 945, 1375, 1610, 2190},
	}
	sentinel1 = Sensor{Name: "s1", About: "Sentinel-1 backscatter at 10 m, in dB", Bands: []string{"VV", "VH"}}
)

var dfc2020 = patchLayout(Info{
	Name: "dfc2020", Title: "2020 IEEE GRSS Data Fusion Contest: global land cover at 10 m from MODIS labels",
	Citation: "Robinson et al., IEEE JSTARS 14, 2021, doi 10.1109/JSTARS.2021.3063849",
	Terms:    "CC BY according to IEEE DataPort, though the contest's own terms may restrict it; labelled by Schmitt, Hughes, Ghamisi, Yokoya and Hänsch",
	Source:   `IEEE DataPort, as "2020 IEEE GRSS Data Fusion Contest"`,
}, "ROIs0000_validation_0_p0", ", a group such as validation or test, a scene such as Mumbai")

var sen12ms = patchLayout(Info{
	Name: "sen12ms", Title: "SEN12MS: Sentinel-1, Sentinel-2 and MODIS land cover of four seasons",
	Citation: "Schmitt, Hughes, Qiu and Zhu, ISPRS Annals, 2019, arXiv 1906.07789",
	Terms:    "CC BY 4.0",
	Source:   `the Technical University of Munich's library, mediaTUM, as "SEN12MS"`,
}, "ROIs1158_spring_1_p30", ", holdout or train, a season such as spring, a scene such as spring_15")

// holdOutScenes are SEN12MS's, by group.
var holdOutScenes = map[string][]string{
	"rois1158_spring": {"15", "17", "63", "97", "124", "146"},
	"rois1868_summer": {"15", "19", "43", "72", "79", "104", "131"},
	"rois1970_fall":   {"30", "35", "39", "47", "61", "120", "141", "144"},
	"rois2017_winter": {"32", "64", "107", "135", "146"},
}

// patchLayout is the layout that SEN12MS and DFC2020 share. A tile is named as its
// files are, without their kind.
func patchLayout(info Info, exampleTile, splits string) *layout {
	info.Sensors, info.Scheme, info.TruthScheme = []Sensor{sentinel2, sentinel1}, lcnb.IGBP, lcnb.DFC2020
	l := &layout{
		Info: info, parse: parsePatch, inSplit: patchInSplit, splits: splits,
		isHome: func(folder, layer string) bool { return strings.HasPrefix(strings.ToLower(folder)+"_", layer+"_") },
		isResult: func(path, layer string) bool {
			return layer == "dfc" && isSubmitted(path) || (layer == "s1" || layer == "s2") && isSavedMap(path)
		},
		example:     func(tile, layer string) string { return patchFileName(cmp.Or(tile, exampleTile), layer) },
		dates:       []date{{labels: "lc", truth: "dfc"}},
		mainSensors: []string{"s2", "s1"}, usual: 2,
		layersOf: func(sensor string, _ date) []string { return []string{sensor} },
		open:     openPatch,
		image:    imageOfPatch,
		// The other bands are LCCS layers, and any value but an IGBP code means no label.
		labelOptions: lcnb.Options{Band: 1, DropUnknown: true},
	}
	if info.Name == "dfc2020" {
		l.submission = &submissionRules{name: func(tile string) string { return patchFileName(tile, "dfc") }}
	}
	return l
}

// cutGroup splits off a name's first two words, such as "ROIs1158_spring".
func cutGroup(name string) (group, rest string) {
	first := strings.IndexByte(name, '_')
	second := strings.IndexByte(name[first+1:], '_')
	if first < 0 || second < 0 {
		return "", ""
	}
	return name[:first+1+second], name[first+second+2:]
}

// parsePatch reads <group>_<kind>_<scene>_p<n>.tif, by hand because SEN12MS has half a million.
func parsePatch(name string) (tile, layer string, ok bool) {
	stem, isTIFF := tiffStem(name)
	group, rest := cutGroup(stem)
	kind, rest, _ := strings.Cut(rest, "_")
	i := slices.IndexFunc(patchKinds, func(known string) bool { return strings.EqualFold(known, kind) })
	beforeNumber := strings.TrimRight(rest, "0123456789")
	scene, numbered := strings.CutSuffix(beforeNumber, "_p")
	if !isTIFF || i < 0 || len(group) < 4 || !strings.EqualFold(group[:4], "ROIs") || !numbered || scene == "" || beforeNumber == rest {
		return "", "", false
	}
	return group + "_" + rest, patchKinds[i], true
}

var patchKinds = []string{"s1", "s2", "lc", "dfc"}

func patchFileName(tile, kind string) string {
	group, rest := cutGroup(tile)
	return group + "_" + kind + "_" + rest + ".tif"
}

func patchInSplit(tile, split string) bool {
	group, rest := cutGroup(strings.ToLower(tile))
	_, season, _ := strings.Cut(group, "_")
	scene := rest[:strings.LastIndex(rest, "_p")]
	heldOut, isSEN12MS := holdOutScenes[group]
	switch split = strings.ToLower(split); split {
	case group, season:
		return true
	case "holdout", "train":
		return isSEN12MS && slices.Contains(heldOut, scene) == (split == "holdout")
	case scene:
		return !isSEN12MS // Its scenes' numbers repeat in each season.
	}
	within, ok := strings.CutSuffix(split, "_"+scene)
	return ok && (within == season || within == group)
}

func imageOfPatch(t *tile, layer string) (*lcnb.Image, error) {
	for _, sensor := range []Sensor{sentinel2, sentinel1} {
		if layer == sensor.Name {
			return sensor.read(t.path(layer))
		}
	}
	return nil, fmt.Errorf("%s: holds labels, not imagery", t.path(layer))
}

func openPatch(d *Dataset, t *tile, _ date, scene *lcnb.Scene) error {
	scene.Layers = map[string]*lcnb.Image{}
	var images []*lcnb.Image
	for _, sensor := range d.sensors {
		im, err := imageOfPatch(t, sensor)
		if err != nil {
			return err
		}
		images, scene.Layers[sensor] = append(images, im), im
	}
	stacked, err := lcnb.Stack(images...)
	if err == nil {
		scene.Image = stacked.Named(images[0].Name())
	}
	return err
}
