package auto

import "math"

// cellSide is 0 if the labels have no cells.
func (f *fitter) cellSide() float64 { return math.Sqrt(float64(f.cell.X * f.cell.Y)) }

// zoom is how many times finer the imagery is than that which the lengths were tuned on, from 1 to maxZoom. Large cells
// alone do not make it so, since those of MODIS on Sentinel-2 are large too.
func (f *fitter) zoom() float64 {
	zoom := f.cellSide() / usualCell
	if width, height, err := f.task.Examples[0].Image.Grid().PixelSize(); err == nil {
		metres := math.Sqrt(width * height)
		if zoom = min(zoom, zoomBelowWithCells/metres); f.cellSide() == 0 {
			zoom = zoomBelowWithoutCells / metres
		}
	}
	return max(1, min(zoom, maxZoom))
}

// pixelsPerToken is the default of the setting of that name.
func (f *fitter) pixelsPerToken() int {
	var area int
	for _, example := range f.task.Examples {
		area += example.Image.Grid().Width * example.Image.Grid().Height
	}
	if finer := max(finestToken, int(f.cellSide()/4)); len(f.dates(commonest)) > 0 && finer < usualToken && area <= mostFineTokens*finer*finer {
		return finer
	}
	return int(math.Round(usualToken * math.Pow(f.zoom(), tokenGrowth)))
}

// hasCoarsePixels reports whether they are too large to show shadows, or trees that lean.
func (f *fitter) hasCoarsePixels() bool {
	width, height, err := f.task.Examples[0].Image.Grid().PixelSize()
	return err == nil && math.Sqrt(width*height) >= coarsePixel
}
