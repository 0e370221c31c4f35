package lcnb

import (
	"image"
	"slices"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// A valueSample holds, for each band, the sorted values of some pixels that have data.
type valueSample [][]float32

// sampleOf reads a few thousand pixels of a raster. It returns nil if they have no data or cannot be read, since a
// sample only informs a guess, and whatever reads the image in earnest will report the error.
func sampleOf(r *raster[float32], files *imageFiles) valueSample {
	const thumbnail, across, side = 96, 5, 24
	bounds := r.grid.Bounds()
	// A thumbnail of a large file without overviews would decode all of it.
	overviews := files != nil && !slices.ContainsFunc(files.files, func(file *gdalio.File) bool { return !file.HasOverviews })
	windows, limit := []image.Rectangle{bounds}, thumbnail
	if !overviews && bounds.Dx()*bounds.Dy() > streamTile*streamTile {
		windows, limit = windowsOver(bounds, across, side), side
	}
	sample := make(valueSample, r.depth)
	for _, win := range windows {
		pix, err := r.fetch(win, image.Pt(min(win.Dx(), limit), min(win.Dy(), limit)))
		if err != nil {
			return nil
		}
		for i, v := range pix {
			if !isNaN(v) {
				sample[i%r.depth] = append(sample[i%r.depth], v)
			}
		}
	}
	for _, values := range sample {
		if slices.Sort(values); len(values) == 0 {
			return nil
		}
	}
	return sample
}

// quantile returns the value of a band that a share of the sample lies below.
func (s valueSample) quantile(band int, share float64) float64 {
	return float64(s[band][int(share*float64(len(s[band])-1))])
}
