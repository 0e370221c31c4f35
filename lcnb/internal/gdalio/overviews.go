package gdalio

import (
	"cmp"
	"image"

	"github.com/airbusgeo/godal"
)

// addOverviews gives a map empty overviews, each half the size of the last, down to one block. Filling them
// as the map is written is far quicker than GDAL's own pass, which reads the map again as floats.
func addOverviews(ds *godal.Dataset, frame Frame) ([]godal.Band, error) {
	var factors []int
	for factor := 1; max(frame.Width, frame.Height) > factor*blockSide; factor *= 2 {
		factors = append(factors, 2*factor)
	}
	if factors == nil {
		return nil, nil
	}
	if err := addEmptyOverviews(ds, factors); err != nil {
		return nil, err
	}
	return ds.Bands()[0].Overviews(), nil
}

// writeCodes writes a window of a map and its overviews. A whole block goes around GDAL's cache.
func writeCodes(band godal.Band, overviews []godal.Band, frame Frame, win image.Rectangle, pix []uint8, log godal.BandIOOption) (err error) {
	for _, overview := range overviews {
		err = cmp.Or(err, writeOverview(overview, frame, win, pix, log))
	}
	column, row := win.Min.X/blockSide, win.Min.Y/blockSide
	if win == image.Rect(column*blockSide, row*blockSide, (column+1)*blockSide, (row+1)*blockSide) {
		return cmp.Or(err, writeBlock(band, column, row, pix))
	}
	return cmp.Or(err, band.Write(win.Min.X, win.Min.Y, pix, win.Dx(), win.Dy(), log))
}

// writeOverview copies those pixels of a window that lie under the centres of the overview's.
func writeOverview(overview godal.Band, frame Frame, win image.Rectangle, pix []uint8, log godal.BandIOOption) error {
	s := overview.Structure()
	left, columns := centresWithin(win.Min.X, win.Max.X, frame.Width, s.SizeX)
	top, rows := centresWithin(win.Min.Y, win.Max.Y, frame.Height, s.SizeY)
	if len(columns) == 0 || len(rows) == 0 {
		return nil
	}
	picked := make([]uint8, len(columns)*len(rows))
	for i, y := range rows {
		from, to := pix[y*win.Dx():], picked[i*len(columns):][:len(columns)]
		for j, x := range columns {
			to[j] = from[x]
		}
	}
	return overview.Write(left, top, picked, len(columns), len(rows), log)
}

// centresWithin finds, along one axis, the first overview pixel whose centre is in [lo, hi), and
// how far from lo that centre and each later one lie.
func centresWithin(lo, hi, full, reduced int) (first int, offsets []int) {
	centre := func(i int) int { return (2*i + 1) * full / (2 * reduced) }
	for first = max(0, lo*reduced/full-1); centre(first) < lo; {
		first++
	}
	for i := first; i < reduced && centre(i) < hi; i++ {
		offsets = append(offsets, centre(i)-lo)
	}
	return first, offsets
}
