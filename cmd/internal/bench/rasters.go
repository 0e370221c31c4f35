package main

import (
	"fmt"
	"image"
	"os"
	"path/filepath"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/lcnb"
)

// rasters takes the Maryland tile as one map, and the same moved by a few pixels as the other.
func (b bench) rasters() (lines []line) {
	real := must.M1(filepath.Glob(filepath.Join(os.Getenv("LCNB_DATA"), "maryland-labels/*_lc.tif")))[0]
	labels := must.M1(must.M1(lcnb.OpenLabels(real, lcnb.Chesapeake)).To(lcnb.MSD))
	moved := must.M1(lcnb.ComputeLabels(labels.Grid(), lcnb.MSD, "moved", func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		block := must.M1(labels.Read(win.Add(image.Pt(3, 2))))
		block.Rect = win
		return block, nil
	}))
	first, second := b.path("first.tif"), b.path("second.tif")
	must.M(labels.Save(b.ctx, first))
	must.M(moved.Save(b.ctx, second))
	compare := func(work string, ourArgs, peerArgs []string) (ours, peer usage) {
		a, c := inTurn(5,
			func(int) float64 { ours = b.lcnb(ourArgs...); return ours.seconds },
			func(int) float64 { peer = b.python("rasters.py", peerArgs...); return peer.seconds })
		const peerName = "rasterio and NumPy"
		work += " two 47-megapixel maps"
		lines = append(lines, line{work + ": time", "s", a, c, peerName}, line{work + ": memory", "MB", ours.megabytes, peer.megabytes, peerName})
		return ours, peer
	}
	ours, peer := compare("Scoring", []string{"score", "--pred", first, "--truth", second, "--json"}, []string{"score", first, second})
	if a, c := ours.number("overall_accuracy"), peer.number("overall_accuracy"); fmt.Sprintf("%.6f", a) != fmt.Sprintf("%.6f", c) {
		panic(fmt.Sprintf("our accuracy is %v, and the peer's %v", a, c))
	}
	compare("Differencing", []string{"change", "--before", first, "--after", second, "--out", b.path("ours.tif")}, []string{"change", first, second, b.path("peer.tif")})
	return lines
}
