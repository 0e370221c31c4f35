package canvas

import (
	"bytes"
	"cmp"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"
)

// PNG encodes a picture without loss.
func PNG(picture image.Image) []byte {
	var encoded bytes.Buffer
	_ = png.Encode(&encoded, picture) // It fails only for an empty picture.
	return encoded.Bytes()
}

// SmallPNG encodes the canvas in at most limit bytes if it can, with fewer colours if
// it must. The colours in keep stay exact, and no pixel is moved or blurred.
func (c Canvas) SmallPNG(limit int, keep []color.RGBA) []byte {
	keep = append([]color.RGBA{{255, 255, 255, 255}, Ink}, keep...)
	if exact := c.paletted(); exact != nil {
		return PNG(exact)
	}
	// A photograph takes about two bytes a pixel; trying it when it cannot fit wastes time.
	if len(c.Pix)/4 < 2*limit || len(keep) > 200 {
		if encoded := PNG(c.RGBA); len(encoded) <= limit || len(keep) > 200 {
			return encoded
		}
	}
	var encoded []byte
	for _, colors := range []int{256 - len(keep), 96, 48} {
		if encoded = PNG(c.reduced(min(colors, 256-len(keep)), keep)); len(encoded) <= limit {
			break
		}
	}
	return encoded
}

func (c Canvas) colorAt(i int) color.RGBA {
	return color.RGBA{c.Pix[4*i], c.Pix[4*i+1], c.Pix[4*i+2], 255}
}

// paletted returns nil if the canvas has over 256 colours.
func (c Canvas) paletted() *image.Paletted {
	out := image.NewPaletted(c.Rect, nil)
	indexes := map[color.RGBA]int{}
	for i := range out.Pix {
		index, known := indexes[c.colorAt(i)]
		if !known {
			if index = len(out.Palette); index == 256 {
				return nil
			}
			indexes[c.colorAt(i)], out.Palette = index, append(out.Palette, c.colorAt(i))
		}
		out.Pix[i] = uint8(index)
	}
	return out
}

// A bin gathers the pixels whose colours agree in their top six bits.
type bin struct {
	key   int
	count float64
	mean  [3]float64
}

func binOf(c color.RGBA) int { return int(c.R>>2)<<12 | int(c.G>>2)<<6 | int(c.B>>2) }

// reduced chooses colours by splitting, again and again, the group that varies most.
func (c Canvas) reduced(colors int, keep []color.RGBA) *image.Paletted {
	out := image.NewPaletted(c.Rect, nil)
	kept := map[color.RGBA]uint8{}
	mayBeKept := make([]bool, 1<<18)
	for _, k := range keep {
		if _, seen := kept[k]; !seen {
			kept[k], mayBeKept[binOf(k)], out.Palette = uint8(len(out.Palette)), true, append(out.Palette, k)
		}
	}
	keptIndex := func(pixel color.RGBA) (uint8, bool) {
		if !mayBeKept[binOf(pixel)] {
			return 0, false
		}
		index, ok := kept[pixel]
		return index, ok
	}
	bins := make([]bin, 1<<18)
	for i := range out.Pix {
		pixel := c.colorAt(i)
		if _, ok := keptIndex(pixel); ok {
			continue
		}
		b := &bins[binOf(pixel)]
		b.key, b.count = binOf(pixel), b.count+1
		for channel, v := range [3]uint8{pixel.R, pixel.G, pixel.B} {
			b.mean[channel] += (float64(v) - b.mean[channel]) / b.count
		}
	}
	indexOfBin := make([]uint8, len(bins))
	for _, g := range split(slices.DeleteFunc(bins, func(b bin) bool { return b.count == 0 }), colors) {
		for _, b := range g.bins {
			indexOfBin[b.key] = uint8(len(out.Palette))
		}
		out.Palette = append(out.Palette, color.RGBA{uint8(g.mean[0] + 0.5), uint8(g.mean[1] + 0.5), uint8(g.mean[2] + 0.5), 255})
	}
	for i := range out.Pix {
		index, ok := keptIndex(c.colorAt(i))
		if !ok {
			index = indexOfBin[binOf(c.colorAt(i))]
		}
		out.Pix[i] = index
	}
	return out
}

type group struct {
	bins   []bin
	mean   [3]float64
	widest int     // The channel that varies most.
	spread float64 // Its sum of squares.
}

// groupOf weighs a bin by the root of its count, so that a rare red roof still earns a colour.
func groupOf(bins []bin) group {
	g := group{bins: bins}
	for channel := range g.mean {
		var weight, sum, squares float64
		for _, b := range bins {
			w := math.Sqrt(b.count)
			weight, sum, squares = weight+w, sum+w*b.mean[channel], squares+w*b.mean[channel]*b.mean[channel]
		}
		g.mean[channel] = sum / weight
		if spread := squares - sum*sum/weight; len(bins) > 1 && spread > g.spread {
			g.widest, g.spread = channel, spread
		}
	}
	return g
}

func split(bins []bin, count int) []group {
	if len(bins) == 0 {
		return nil
	}
	groups := []group{groupOf(bins)}
	for len(groups) < count {
		slices.SortStableFunc(groups, func(a, b group) int { return cmp.Compare(b.spread, a.spread) })
		g := groups[0]
		if g.spread < 1e-6 {
			break
		}
		below := 0
		for i, b := range g.bins {
			if b.mean[g.widest] < g.mean[g.widest] {
				g.bins[i], g.bins[below] = g.bins[below], b
				below++
			}
		}
		groups[0], groups = groupOf(g.bins[:below]), append(groups, groupOf(g.bins[below:]))
	}
	return groups
}
