package display

import (
	"cmp"
	"fmt"
	"image/color"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
)

// colorRamp returns 256 colours, from the lowest value's to the highest's.
func colorRamp(name string) ([]color.RGBA, error) {
	var ramp palette.ColorMap
	var err error
	through := func(stops ...color.Color) { ramp, err = moreland.NewLuminance(stops) }
	switch cmp.Or(name, "viridis") {
	case "viridis":
		through(rgb(0x440154), rgb(0x3b528b), rgb(0x21918c), rgb(0x5ec962), rgb(0xfde725))
	case "heat":
		through(rgb(0x0b0720), rgb(0x5c1a70), rgb(0xbc3a55), rgb(0xf58c1e), rgb(0xfdf6b0))
	case "terrain":
		through(rgb(0x3f7650), rgb(0x8aa862), rgb(0xd9c48e), rgb(0xfaf5ee))
	case "gray", "grey":
		through(rgb(0x000000), rgb(0xffffff))
	case "diverging":
		ramp = moreland.SmoothBlueRed()
	default:
		err = fmt.Errorf("unknown colour map %q; choose viridis, heat, gray, terrain or diverging", name)
	}
	if err != nil {
		return nil, err
	}
	ramp.SetMin(0)
	ramp.SetMax(255)
	colors := make([]color.RGBA, 256)
	for i := range colors {
		c, err := ramp.At(float64(i))
		if err != nil {
			return nil, err
		}
		colors[i] = opaque(c)
	}
	return colors, nil
}

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

func opaque(c color.Color) color.RGBA { return color.RGBAModel.Convert(c).(color.RGBA) }

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func mix(a, b color.RGBA, f float64) color.RGBA {
	channel := func(a, b uint8) uint8 { return uint8(float64(a)*(1-f) + float64(b)*f + 0.5) }
	return color.RGBA{channel(a.R, b.R), channel(a.G, b.G), channel(a.B, b.B), 255}
}
