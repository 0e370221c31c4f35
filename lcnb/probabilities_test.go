package lcnb_test

import (
	"image"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// onePixel returns the probabilities of NLCD codes at a single pixel.
func onePixel(byCode map[uint8]float32) *lcnb.Probabilities {
	return Must(lcnb.ComputeProbabilities(utm(1, 1), lcnb.NLCD, "test", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block := lcnb.NewBlock[float32](win, len(lcnb.NLCD.Classes), 0)
		for code, p := range byCode {
			block.Pix[lcnb.NLCD.Indexes()[code]] = p
		}
		return block, nil
	}))
}

func TestRulesByHand(t *testing.T) {
	mixed := map[uint8]float32{22: 0.4, 41: 0.15, 42: 0.2, 81: 0.25}
	for _, c := range []struct {
		in   map[uint8]float32
		rule lcnb.Rule
		want []float32
		code uint8
	}{
		{mixed, lcnb.Hard, []float32{0, 0, 0, 1}, 3},
		// Developed-low is dropped, which leaves 0.35 of trees and 0.25 of pasture.
		{mixed, lcnb.Soft, []float32{0, 0.35 / 0.6, 0.25 / 0.6, 0}, 1},
		// The rows of the share table add up to 100, 98, 99 and 98.
		{mixed, lcnb.Shares, []float32{0,
			0.4*0.31 + 0.15*93/98 + 0.2*95/99 + 0.25*12/98,
			0.4*0.34 + 0.15*5/98 + 0.2*4/99 + 0.25*83/98,
			0.4*0.35 + 0.25*3/98}, 1},
		{map[uint8]float32{21: 1}, lcnb.Soft, []float32{0, 0, 1, 0}, 2},
		{map[uint8]float32{31: 1}, lcnb.Hard, []float32{0, 0, 0, 1}, 3},
		{map[uint8]float32{12: 1}, lcnb.Shares, []float32{nan, nan, nan, nan}, 255},
		{map[uint8]float32{11: nan}, lcnb.Hard, []float32{nan, nan, nan, nan}, 255},
	} {
		p := Must(onePixel(c.in).To(lcnb.MSD, c.rule))
		wantValues(t, Must(p.Read(p.Grid().Bounds())).Pix, 1e-6, c.want...)
		wantCodes(t, p.Labels(), c.code)
	}
	WantError(t, ErrorOf(onePixel(mixed).To(lcnb.MSD, "firm")), "firm", "hard, soft or shares")
	WantError(t, ErrorOf(onePixel(mixed).To(lcnb.DFC2020, lcnb.Hard)), "nlcd has no mapping to dfc2020")
}
