package lcnb

import (
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
	"github.com/lcnb-go/landcover/lcnb/internal/spool"
)

// maxObservations is how many values of a composite's images are held in memory, beside one image's window.
const maxObservations = 1 << 22

// maxKeptOpen is the most images whose files stay open between windows.
const maxKeptOpen = 16

// medoids composites a window. It reads each layer once, whole, since a file is decoded by large blocks, and then
// goes through all the layers together by runs of pixels.
func medoids(layers []*raster[float32], win image.Rectangle, size image.Point) ([]float32, error) {
	depth, pixels := layers[0].depth, size.X*size.Y
	observed := spool.New(maxObservations)
	defer observed.Close()
	for _, layer := range layers {
		pix, err := layer.fetch(win, size)
		if err == nil && slices.ContainsFunc(pix, func(v float32) bool { return !isNaN(v) }) {
			err = observed.Add(pix)
		}
		if err != nil {
			return nil, err
		}
		if len(layers) > maxKeptOpen {
			gdalio.CloseIdle()
		}
	}
	out := slices.Repeat([]float32{nan}, pixels*depth)
	run := max(1, maxObservations/4/(depth*len(layers)))
	for start := 0; start < pixels; start += run {
		count := min(run, pixels-start)
		dates, err := observed.Read(start*depth, (start+count)*depth)
		if err != nil {
			return nil, err
		}
		parallel.Spans(count, 256, func(from, to int) {
			seen, band, median := make([][]float32, 0, len(dates)), make([]float32, len(dates)), make([]float64, depth)
			for i := from; i < to; i++ {
				seen = seen[:0]
				for _, pix := range dates {
					if !isNaN(pix[i*depth]) {
						seen = append(seen, pix[i*depth:(i+1)*depth])
					}
				}
				copy(out[(start+i)*depth:], medoidOf(seen, band[:len(seen)], median))
			}
		})
	}
	return out, nil
}

// medoidOf returns the spectrum nearest to the per-band median, or nil if there is none. Band and median are scratch space.
func medoidOf(spectra [][]float32, band []float32, median []float64) (nearest []float32) {
	n := len(spectra)
	if n == 0 {
		return nil
	}
	if n <= 2 {
		return spectra[0]
	}
	for b := range median {
		for i, spectrum := range spectra {
			band[i] = spectrum[b]
		}
		slices.Sort(band)
		median[b] = (float64(band[(n-1)/2]) + float64(band[n/2])) / 2
	}
	least := math.Inf(1)
	for _, spectrum := range spectra {
		var distance float64
		for b, v := range spectrum {
			d := float64(v) - median[b]
			distance += float64(d * d) // The conversion forbids a fused multiply-add, so that every machine breaks ties alike.
		}
		if distance < least {
			least, nearest = distance, spectrum
		}
	}
	return nearest
}
