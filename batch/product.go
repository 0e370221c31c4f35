package batch

import (
	"net/url"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
)

// A product is one raster that a run writes.
type product struct {
	kind kind
	path string
	// scenes has the one that is mapped, or the two that change runs between. The date of change has none of its own.
	scenes   []lcnb.Scene
	finished bool
	err      error
}

// A kind says what a product shows.
type kind string

const (
	dateMap      kind = "map"
	confidence   kind = "confidence"
	wholeChange  kind = "change" // From a tile's first date to its last.
	stepChange   kind = "step"   // From one date to the next.
	dateOfChange kind = "date-of-change"
)

// productsOf lists what is written for a scene.
func (r *run) productsOf(scene lcnb.Scene) []*product {
	name, scenes := r.mapName(scene), []lcnb.Scene{scene}
	products := []*product{{kind: dateMap, path: filepath.Join(r.Out, name), scenes: scenes}}
	if r.Confidence != "" {
		products = append(products, &product{kind: confidence, path: filepath.Join(r.Confidence, name), scenes: scenes})
	}
	return products
}

// mapName is that of the scene's image or, if a list stacks several files, of the first.
func (r *run) mapName(scene lcnb.Scene) string {
	name := scene.Image.Name()
	if r.Scenes.List != "" && !paths.Exists(name) {
		name, _, _ = strings.Cut(name, " + ")
	}
	return paths.OfMap(name)
}

// changesOf lists the change maps of a tile's dates, which are in time order. A date that did not open has no image, and is in none.
func (r *run) changesOf(t *tile, dates []lcnb.Scene) (products []*product) {
	between := func(k kind, name string, before, after lcnb.Scene) {
		if before.Image != nil && after.Image != nil {
			products = append(products, &product{kind: k, path: filepath.Join(r.Out, name), scenes: []lcnb.Scene{before, after}})
		}
	}
	between(wholeChange, paths.OfChange(t.name), dates[0], dates[len(dates)-1])
	if len(dates) == 2 {
		return products
	}
	for i, after := range dates[1:] {
		between(stepChange, t.name+"_"+stepName(dates[i], after)+".tif", dates[i], after)
	}
	if len(t.scenes) > 1 {
		products = append(products, &product{kind: dateOfChange, path: filepath.Join(r.Out, t.name+"_"+string(dateOfChange)+".tif")})
	}
	return products
}

// stepName has a dash for each mark in a date, such as a slash or a colon, that not every file system takes.
func stepName(before, after lcnb.Scene) string {
	plain := func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '-'
	}
	return "change_" + strings.Map(plain, before.Date) + "_" + strings.Map(plain, after.Date)
}

// mosaicPath is that of the mosaic that a product goes into, or "" if there is none.
func (r *run) mosaicPath(p *product) string {
	name := string(p.kind)
	switch {
	case !r.Mosaic || p.kind == confidence:
		return ""
	case p.kind == stepChange:
		name = stepName(p.scenes[0], p.scenes[1])
	case p.kind == dateMap && p.scenes[0].Date != "":
		name += "-" + url.PathEscape(p.scenes[0].Date)
	}
	return filepath.Join(r.Out, "mosaics", name+".tif")
}
