package cells

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
)

// labelsOf gives each cell a random class. Half of the cells share one, so that many have no edge between them.
func labelsOf(cellAt func(x, y float64) (column, row float64)) (*lcnb.Labels, func(x, y int) image.Point) {
	cell := func(x, y int) image.Point {
		column, row := cellAt(float64(x)+0.5, float64(y)+0.5)
		return image.Pt(int(math.Floor(column)), int(math.Floor(row)))
	}
	grid := sketch.Grid(300, 200)
	codes := make([]uint8, 300*200)
	for i := range codes {
		at := cell(i%300, i/300)
		codes[i] = uint8(max(0, rand.New(rand.NewPCG(uint64(at.X), uint64(at.Y))).IntN(6)-2))
	}
	return Must(lcnb.NewLabels(grid, lcnb.MSD, codes)), cell
}

func TestCellsAreRecoveredAtAnyOffsetAndSpacing(t *testing.T) {
	for _, c := range []struct{ width, height, left, top float64 }{{32, 32, 0, 0}, {22.06, 22.06, 7, 15}, {6.4, 9.3, 2, 1}} {
		labels, cellAt := labelsOf(func(x, y float64) (float64, float64) { return (x + c.left) / c.width, (y + c.top) / c.height })
		size := Must(Size(t.Context(), labels))
		if size != image.Pt(int(c.width), int(c.height)) {
			t.Errorf("%v: the size is %v", c, size)
		}
		area, seen := 0, map[image.Point]bool{}
		for win := range labels.Grid().Tiles(128) {
			found, _, err := In(labels, win, size)
			Check(err)
			for _, cell := range found {
				first := cellAt(cell.Min.X, cell.Min.Y)
				if last := cellAt(cell.Max.X-1, cell.Max.Y-1); first != last || seen[first] {
					t.Errorf("%v: %v runs from the cell %v to %v, or is listed twice", c, cell, first, last)
				}
				area, seen[first] = area+cell.Dx()*cell.Dy(), true
			}
		}
		if area != 300*200 {
			t.Errorf("%v: the cells cover %d px", c, area)
		}
	}
}

func TestTurnedCellsKeepEveryLabelAtItsShare(t *testing.T) {
	sin, cos := math.Sincos(0.15)
	labels, _ := labelsOf(func(x, y float64) (float64, float64) { return (x*cos + y*sin) / 20, (y*cos - x*sin) / 20 })
	size := Must(Size(t.Context(), labels))
	found, codes, err := In(labels, labels.Grid().Bounds(), size)
	if Check(err); size.X < 15 || size.X > 25 || size.Y != size.X {
		t.Errorf("the size is %v", size)
	}
	var all, inCells [4]int
	for _, code := range codes.Pix {
		all[code]++
	}
	for _, cell := range found {
		for i := range cell.Dx() * cell.Dy() {
			if codes.At(cell.Min.X+i%cell.Dx(), cell.Min.Y+i/cell.Dx())[0] == cell.Code {
				inCells[cell.Code]++
			}
		}
	}
	for code, count := range all {
		if inCells[code] < count*7/10 {
			t.Errorf("of the %d px of %d, only %d are in cells", count, code, inCells[code])
		}
	}
}

func TestLabelsWithNoLatticeHaveASize(t *testing.T) {
	for name, c := range map[string]struct {
		cellAt func(x, y float64) (float64, float64)
		want   int
	}{
		"at every pixel": {func(x, y float64) (float64, float64) { return x, y }, minSide},
		"of one class":   {func(float64, float64) (float64, float64) { return 0, 0 }, unknownSide},
	} {
		labels, _ := labelsOf(c.cellAt)
		if size := Must(Size(t.Context(), labels)); size != image.Pt(c.want, c.want) {
			t.Errorf("%s: the size is %v", name, size)
		}
	}
}
