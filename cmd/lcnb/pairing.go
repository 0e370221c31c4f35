package main

import (
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

// A listedFile is a map or a truth that is to be paired.
type listedFile struct {
	path string
	grid lcnb.Grid // Zero for polygons and points.

	// reach holds the file's ground in millionths of a degree. It is empty if the place is unknown.
	reach image.Rectangle
	keys  [3][]string // See setKeys.

	partner *listedFile
	by      string // "name", "place" or "order".
}

// pairFiles gives each map its truth, of which there are as many. Files are paired by name where their places allow it,
// and else by place. If neither tells, their order does: that which was typed, or that of the numbers in a series of names.
// An order that was typed gives way only to the places, or to names that all match.
func pairFiles(maps, truths []*listedFile, typed bool) error {
	if len(maps) == 1 {
		join(maps[0], truths[0], "order")
		return nil
	}
	for _, side := range [][]*listedFile{maps, truths} {
		setKeys(side)
		for _, f := range side {
			f.reach = reachOf(f.grid)
		}
	}
	pairByName(maps, truths)
	if typed && len(unpaired(maps)) > 0 && placesAllowOrder(maps, truths) {
		for i := range maps {
			join(maps[i], truths[i], "order")
		}
	}
	for _, group := range groupByPlace(unpaired(maps), unpaired(truths)) {
		if len(group.maps) > 1 {
			pairByName(group.maps, group.truths)
		}
		left, right := unpaired(group.maps), unpaired(group.truths)
		switch {
		case len(left) != len(right) || len(left) == 0:
		case len(left) == 1 && !left[0].reach.Empty() && !right[0].reach.Empty():
			join(left[0], right[0], "place")
		case typed || (!left[0].reach.Empty() || len(left) == len(maps)) && sortSeries(left) && sortSeries(right):
			for i := range left {
				join(left[i], right[i], "order")
			}
		}
	}
	if left := unpaired(maps); len(left) > 0 {
		return fmt.Errorf("%s: neither its place nor its name says which truth is its own (%d of %d maps have none, and %s has no map); "+
			"check the CRSs, name the files alike, or list both in the same order with commas between", left[0].path, len(left), len(maps), unpaired(truths)[0].path)
	}
	return nil
}

func placesAllowOrder(maps, truths []*listedFile) bool {
	for i := range maps {
		if !mayBeOnePlace(maps[i], truths[i]) {
			return false
		}
	}
	return true
}

// mayBeOnePlace is false for neighbouring tiles, whose margins overlap.
func mayBeOnePlace(a, b *listedFile) bool {
	share, _ := overlap(a, b)
	return share >= 0.9
}

func join(m, truth *listedFile, by string) { m.partner, truth.partner, m.by = truth, m, by }

func unpaired(files []*listedFile) []*listedFile {
	return slices.DeleteFunc(slices.Clone(files), func(f *listedFile) bool { return f.partner != nil })
}

// A placeGroup holds the maps that fit the same truths best.
type placeGroup struct{ maps, truths []*listedFile }

func groupByPlace(maps, truths []*listedFile) (groups []*placeGroup) {
	byFirstTruth := map[*listedFile]*placeGroup{}
	for _, m := range maps {
		fits := make([]float64, len(truths))
		for i, truth := range truths {
			_, fits[i] = overlap(m, truth)
		}
		var best []*listedFile
		for i, least := 0, 0.9*slices.Max(fits); i < len(fits); i++ {
			if fits[i] > 0 && fits[i] >= least {
				best = append(best, truths[i])
			}
		}
		if best == nil {
			continue
		}
		if byFirstTruth[best[0]] == nil {
			byFirstTruth[best[0]] = &placeGroup{truths: best}
			groups = append(groups, byFirstTruth[best[0]])
		}
		byFirstTruth[best[0]].maps = append(byFirstTruth[best[0]].maps, m)
	}
	return groups
}

// overlap returns about what share of the smaller of two files lies in the other, and their intersection over union.
// If a place is unknown, the files may well be one place, but fit worse than any that are known to meet.
func overlap(a, b *listedFile) (share, fit float64) {
	if a.reach.Empty() || b.reach.Empty() {
		return 1, math.SmallestNonzeroFloat32
	}
	if !a.reach.Overlaps(b.reach) {
		return 0, 0
	}
	ofA, ofB := shareWithin(a.grid, b.grid), shareWithin(b.grid, a.grid)
	if ofA == 0 || ofB == 0 {
		return 0, 0
	}
	return max(ofA, ofB), 1 / (1/ofA + 1/ofB - 1)
}

// shareWithin is the share of a grid's pixels that lie within another's bounds.
func shareWithin(grid, other lcnb.Grid) float64 {
	win, err := grid.WindowOf(boundsOf(other))
	if err != nil {
		return 0
	}
	return float64(win.Dx()) / float64(grid.Width) * float64(win.Dy()) / float64(grid.Height)
}

func reachOf(grid lcnb.Grid) image.Rectangle {
	if _, _, err := grid.PixelSize(); err != nil {
		return image.Rectangle{}
	}
	world := lcnb.Grid{Width: 360e6, Height: 180e6, Transform: [6]float64{-180, 1e-6, 0, 90, 0, -1e-6}, CRS: "EPSG:4326"}
	reach, _ := world.WindowOf(boundsOf(grid)) // A failure leaves the place unknown.
	return reach
}

func boundsOf(grid lcnb.Grid) lcnb.Bounds {
	var xs, ys [4]float64
	for i := range xs {
		xs[i], ys[i] = grid.ToMap(float64(i%2*grid.Width), float64(i/2*grid.Height))
	}
	return lcnb.Bounds{West: slices.Min(xs[:]), South: slices.Min(ys[:]), East: slices.Max(xs[:]), North: slices.Max(ys[:]), CRS: grid.CRS}
}
