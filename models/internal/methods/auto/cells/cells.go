package cells

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

// A Cell is those pixels of a rectangle that have one label. If the labels' grid is parallel to the image's, that is all of them.
type Cell struct {
	image.Rectangle
	Code uint8
}

// In lists the cells whose centres lie in a window, and returns the labels under them.
func In(labels *lcnb.Labels, win image.Rectangle, size image.Point) ([]Cell, *lcnb.Block[uint8], error) {
	codes, err := labels.Read(image.Rectangle{win.Min.Sub(size), win.Max.Add(size)}.Intersect(labels.Grid().Bounds()))
	if err != nil {
		return nil, nil, err
	}
	columns, rows := edgesOf(codes)
	xs, ys := cuts(columns, codes.Rect.Min.X, size.X), cuts(rows, codes.Rect.Min.Y, size.Y)
	var found []Cell
	var counts [256]int
	var seen []uint8
	for j := range len(ys) - 1 {
		for i := range len(xs) - 1 {
			r := image.Rect(xs[i], ys[j], xs[i+1], ys[j+1])
			if !r.Min.Add(r.Max).Div(2).In(win) {
				continue
			}
			for y := r.Min.Y; y < r.Max.Y; y++ {
				for x := r.Min.X; x < r.Max.X; x++ {
					code := codes.At(x, y)[0]
					if counts[code]++; counts[code] == 1 {
						seen = append(seen, code)
					}
				}
			}
			for _, code := range seen {
				if code != lcnb.NoData && 4*counts[code] >= r.Dx()*r.Dy() { // A sliver need not be of its cell's commonest class.
					found = append(found, Cell{r, code})
				}
				counts[code] = 0
			}
			seen = seen[:0]
		}
	}
	return found, codes, nil
}

// cuts returns the positions of the cells' borders along one axis, with both of its ends. It takes the lines with
// the most edges that are nearly a cell apart, and fills the gaps between them evenly.
func cuts(edges []int, first, side int) []int {
	var lines, chosen []int
	for at, count := range edges {
		if count > 0 {
			lines = append(lines, at)
		}
	}
	slices.SortStableFunc(lines, func(a, b int) int { return cmp.Compare(edges[b], edges[a]) })
	for _, at := range lines {
		if !slices.ContainsFunc(chosen, func(other int) bool { return 10*max(at-other, other-at) < 7*side }) {
			chosen = append(chosen, at)
		}
	}
	if chosen == nil {
		chosen = []int{(side - first%side) % side}
	}
	slices.Sort(chosen)
	all := []int{0, len(edges)}
	for at := chosen[0]; at > 0; at -= side {
		all = append(all, min(at, len(edges)))
	}
	for i, at := range chosen[1:] {
		gap := float64(at - chosen[i])
		parts := math.Round(gap / float64(side))
		for part := 1.0; part <= parts; part++ {
			all = append(all, chosen[i]+int(math.Round(gap*part/parts)))
		}
	}
	for at := chosen[len(chosen)-1]; at < len(edges); at += side {
		all = append(all, at)
	}
	for i := range all {
		all[i] += first
	}
	slices.Sort(all)
	return slices.Compact(all)
}
