package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

var (
	naip = Sensor{Name: "naip", About: "aerial imagery at 1 m, of 2013 and 2017", Bands: []string{"red", "green", "blue", "nir"}}

	landsat = Sensor{
		Name: "landsat", About: "Landsat 8 at 30 m, of each year from 2013 to 2017",
		Bands:      []string{"coastal", "blue", "green", "red", "nir", "swir1", "swir2", "tir1", "tir2"},
		Nanometres: []float64{443, 482, 561, 655, 865, 1609, 2201, 10895, 12005},
	}
)

var dfc2021 = &layout{
	Info: Info{
		Name: "dfc2021", Title: "2021 IEEE GRSS Data Fusion Contest, track MSD: land-cover change in Maryland",
		Sensors: []Sensor{naip, landsat}, Scheme: lcnb.NLCD, TruthScheme: lcnb.MSD,
		Citation: "Li et al., IEEE JSTARS 15, 2022, doi 10.1109/JSTARS.2022.3144318",
		Terms:    "NAIP, Landsat and NLCD are in the US public domain",
		Source:   "the IEEE GRSS 2021 contest's page or the repository calebrob6/dfc2021-msd-baseline, whose download addresses are reported closed",
	},
	parse:    parseDFC2021,
	isHome:   strings.EqualFold,
	isResult: func(path, layer string) bool { return strings.HasPrefix(layer, naip.Name) && isSavedMap(path) },
	example:  func(tile, layer string) string { return msdFileName(cmp.Or(tile, "546"), layer) },
	// The truth layers are not the contest's: generated scenes have them, and a user may add them.
	dates:       []date{{"2013", "nlcd-2013", "truth-2013"}, {"2017", "nlcd-2016", "truth-2017"}},
	mainSensors: []string{"naip"}, usual: 1,
	layersOf: func(sensor string, date date) []string { return []string{sensor + "-" + date.name} },
	open:     openDFC2021,
	image:    imageOfDFC2021,
	submission: &submissionRules{
		name: func(tile string) string { return msdFileName(tile, "predictions") }, ofChange: true,
	},
}

var msdName = regexp.MustCompile(`(?i)^(.+)_((?:naip|nlcd|landsat|truth|forest|water|product-[a-z0-9]+)-20\d\d)$`)

func msdFileName(tile, layer string) string { return tile + "_" + layer + ".tif" }

func parseDFC2021(name string) (tile, layer string, ok bool) {
	stem, isTIFF := tiffStem(name)
	parts := msdName.FindStringSubmatch(stem)
	if !isTIFF || parts == nil {
		return "", "", false
	}
	return parts[1], strings.ToLower(parts[2]), true
}

func imageOfDFC2021(t *tile, layer string) (*lcnb.Image, error) {
	for _, sensor := range []Sensor{naip, landsat} {
		if strings.HasPrefix(layer, sensor.Name) {
			return sensor.read(t.path(layer))
		}
	}
	return nil, fmt.Errorf("%s: holds labels, not imagery", t.path(layer))
}

func openDFC2021(_ *Dataset, t *tile, date date, scene *lcnb.Scene) (err error) {
	scene.Layers, scene.Products = map[string]*lcnb.Image{}, map[string]*lcnb.Labels{}
	for _, file := range t.files {
		kind, ofDate := strings.CutSuffix(file.layer, "-"+date.name)
		product, isProduct := strings.CutPrefix(kind, "product-")
		switch {
		case !ofDate:
		case kind == naip.Name:
			scene.Image, err = naip.read(file.path)
		case kind == landsat.Name:
			scene.Layers[kind], err = openLandsat(file.path)
		case kind == "forest" || kind == "water":
			// Masks often tag 0 as nodata, though it is what they are used for.
			scene.Products[kind], err = lcnb.Options{NoData: new(float64(lcnb.NoData))}.OpenLabels(file.path, lcnb.Presence)
		case isProduct:
			scene.Products[product], err = openProduct(file.path, product)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// openLandsat leaves a file of other bands than the contest's as it is, since most methods do without it.
func openLandsat(path string) (*lcnb.Image, error) {
	im, err := lcnb.OpenImage(path)
	if err != nil || len(im.Bands()) != len(landsat.Bands) {
		return im, err
	}
	return im.WithBands(landsat.Bands, landsat.Nanometres)
}

// openProduct takes the scheme that the file stores, or else the one that it is named after.
func openProduct(path, name string) (*lcnb.Labels, error) {
	labels, err := lcnb.OpenLabels(path, nil)
	if !errors.Is(err, lcnb.ErrNoScheme) {
		return labels, err
	}
	scheme, err := lcnb.FindScheme(name)
	if err != nil {
		return nil, fmt.Errorf("%s: stores no scheme and is not named after one, as product-worldcover-2017 is; save it with Labels.Save", path)
	}
	return lcnb.OpenLabels(path, scheme)
}
