package chips

import (
	"fmt"
	"os"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
)

// writeMaryland writes one tile of the contest's size, and links the others to it.
func writeMaryland(dir string, tiles int) {
	const side, strip = 3880, 8
	for layer, bands := range map[string]int{"naip-2013": 4, "naip-2017": 4, "nlcd-2013": 1, "nlcd-2016": 1} {
		first := Raster{
			Name: layer + "/0_" + layer + ".tif", Width: side, Height: side, Bands: bands, Options: []string{"TILED=YES", "COMPRESS=DEFLATE"},
			// Value would hold the whole tile in memory, and set the peak that is being measured.
			Edit: func(file *godal.Dataset) error {
				pix := make([]uint8, side*strip*bands)
				for i := range pix {
					pix[i] = []uint8{11, 41, 82, 24}[i/bands%side/30%4]
				}
				for y := 0; y < side; y += strip {
					Check(file.Write(0, y, pix, side, strip))
				}
				return nil
			},
		}.WriteIn(dir)
		for tile := 1; tile < tiles; tile++ {
			Check(os.Link(first, fmt.Sprintf("%s/%s/%d_%[2]s.tif", dir, layer, tile)))
		}
	}
}

func BenchmarkSampleAllOfDFC2021(b *testing.B) {
	const tiles, steps = 2250, 10 * stepsPerRound
	dir := b.TempDir()
	writeMaryland(dir, tiles)
	var sources []Source
	for _, scene := range Must(Must(datasets.OpenDataset("dfc2021", dir)).Scenes(b.Context())) {
		sources = append(sources, Source{Image: scene.Image, Labels: Must(scene.Labels.Align(scene.Image.Grid())), Date: scene.Date})
	}
	descriptors := 0
	for b.Loop() {
		sampler := Must(New(b.Context(), sources, Options{Batch: 16, Chip: 64, Augment: true}))
		for step := range steps {
			Must(sampler.Batch(b.Context(), step))
			descriptors = max(descriptors, len(Must(os.ReadDir("/proc/self/fd"))))
		}
	}
	b.ReportMetric(float64(descriptors), "peak-descriptors")
	b.ReportMetric(PeakMegabytes(), "peak-MB")
	if descriptors > 256 || PeakMegabytes() > 1000 {
		b.Errorf("%d descriptors were open, and %.0f MB held", descriptors, PeakMegabytes())
	}
}
