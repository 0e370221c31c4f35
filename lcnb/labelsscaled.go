package lcnb

import (
	"bytes"
	"image"
	"sync/atomic"
)

// A byteReader returns a window of a file at some size, from its overviews if it has any.
type byteReader = func(win image.Rectangle, size image.Point) ([]uint8, error)

const (
	// maxPicked is the most pixels that take about a second to decode.
	maxPicked = 1 << 28
	// edgeChecks is how many pixels on the edges of classes vouch for a file's overviews.
	edgeChecks = 32
)

// unblended returns a reader that takes no class from overviews made by averaging, where
// the mean of two codes is a third. Overviews do not say how they were made. So it reads them
// only for a map that lcnb saved or a huge window, and only if they agree with the full resolution.
func unblended(read byteReader, saved bool) byteReader {
	var agreed atomic.Int64
	var blended atomic.Bool
	return func(win image.Rectangle, size image.Point) ([]uint8, error) {
		if size.X >= win.Dx() && size.Y >= win.Dy() {
			return read(win, size)
		}
		if (saved || win.Dx()*win.Dy() > maxPicked) && !blended.Load() {
			codes, err := read(win, size)
			if err == nil && agreed.Load() >= edgeChecks {
				return codes, nil
			}
			if err == nil {
				if checked, ok := checkEdges(read, codes, win, size); ok {
					agreed.Add(int64(checked))
					return codes, nil
				}
			}
			blended.Store(true)
		}
		return pickPixels(read, 1, win, size)
	}
}

// centreOf returns the pixel under the centre of the i-th of so many equal parts of a length.
func centreOf(i, parts, length int) int { return (2*i + 1) * length / (2 * parts) }

// pickPixels reduces a window by nearest neighbour, reading only at full resolution.
func pickPixels(read byteReader, depth int, win image.Rectangle, size image.Point) ([]uint8, error) {
	// The rows of one part of the window are read together, so that its blocks stay in GDAL's cache.
	const partWidth, partHeight = 8192, 256
	columns, rows := max(1, size.X*partWidth/win.Dx()), max(1, size.Y*partHeight/win.Dy())
	picked := make([]uint8, size.X*size.Y*depth)
	for top := 0; top < size.Y; top += rows {
		for left := 0; left < size.X; left += columns {
			right := min(left+columns, size.X)
			from, to := centreOf(left, size.X, win.Dx()), centreOf(right-1, size.X, win.Dx())+1
			for y := top; y < min(top+rows, size.Y); y++ {
				line := image.Rect(from, 0, to, 1).Add(win.Min).Add(image.Pt(0, centreOf(y, size.Y, win.Dy())))
				pix, err := read(line, line.Size())
				if err != nil {
					return nil, err
				}
				for x := left; x < right; x++ {
					copy(picked[(y*size.X+x)*depth:][:depth], pix[(centreOf(x, size.X, win.Dx())-from)*depth:])
				}
			}
		}
	}
	return picked, nil
}

// checkEdges reports whether the classes of a reduced window are found near the same places at full
// resolution. It tries the first pixel of each class, and some pixels that differ from their neighbour.
func checkEdges(read byteReader, codes []uint8, win image.Rectangle, size image.Point) (checked int, ok bool) {
	var trials, edges []int
	var seen [256]bool
	for i, code := range codes {
		if !seen[code] {
			seen[code], trials = true, append(trials, i)
		} else if code != codes[i-1] && i%size.X > 0 || i >= size.X && code != codes[i-size.X] {
			edges = append(edges, i)
		}
	}
	checked = min(len(edges), edgeChecks)
	for i := range checked {
		trials = append(trials, edges[i*len(edges)/checked])
	}
	// An overview's pixel may be a little larger than one of ours, and lie to one side of it.
	reach := image.Pt(win.Dx()*3/(2*size.X)+2, win.Dy()*3/(2*size.Y)+2)
	for _, i := range trials {
		centre := win.Min.Add(image.Pt(centreOf(i%size.X, size.X, win.Dx()), centreOf(i/size.X, size.Y, win.Dy())))
		if !holdsCode(read, image.Rectangle{Min: centre.Sub(reach), Max: centre.Add(reach)}.Intersect(win), codes[i]) {
			return 0, false
		}
	}
	return checked, true
}

func holdsCode(read byteReader, win image.Rectangle, code uint8) bool {
	for tile := range (Grid{Width: win.Dx(), Height: win.Dy()}).Tiles(streamTile) {
		if pix, err := read(tile.Add(win.Min), tile.Size()); err != nil || bytes.IndexByte(pix, code) >= 0 {
			return err == nil
		}
	}
	return false
}
