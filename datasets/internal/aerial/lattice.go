package aerial

import (
	"image"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// A lattice is a square of coarse cells that covers the image and overhangs it.
type lattice struct {
	size, side, cells int
	origin            image.Point // Where the image begins within the first cell.
}

func newLattice(d chance.Dice, size, side int) lattice {
	origin := image.Pt(int(float64(side)*d.Unit(0)), int(float64(side)*d.Unit(1)))
	return lattice{size, side, size/side + 2, origin}
}

// centre returns the middle of cell i in the image's coordinates.
func (l lattice) centre(i int) point {
	half := float64(l.side) / 2
	return point{float64(i%l.cells*l.side - l.origin.X), float64(i/l.cells*l.side - l.origin.Y)}.plus(half, half)
}

// pixels spreads one code for each cell over the image's grid.
func (l lattice) pixels(codes []uint8) []uint8 {
	pixels := make([]uint8, l.size*l.size)
	for y := range l.size {
		row := pixels[y*l.size:][:l.size]
		if y > 0 && (y+l.origin.Y)%l.side != 0 {
			copy(row, pixels[(y-1)*l.size:])
			continue
		}
		for x := range row {
			row[x] = codes[(y+l.origin.Y)/l.side*l.cells+(x+l.origin.X)/l.side]
		}
	}
	return pixels
}
