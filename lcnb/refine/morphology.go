package refine

import (
	"fmt"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

const maxRadius = 256

// Erode clears each pixel of the foreground that has background within radius, along rows
// and columns alike: its element is a square of 2*radius+1 pixels.
//
// The background is code 0, as in a mask or a change map, and the foreground is every
// other class. Nodata, like all outside the grid, is neither and never changes.
func Erode(labels *lcnb.Labels, radius int) (*lcnb.Labels, error) {
	return byNeighbourhood("erode", labels, radius, func(in *lcnb.Block[uint8], out *lcnb.Block[uint8]) {
		background := countAround(in, radius, func(code uint8) bool { return code == 0 })
		for i, code := range out.Pix {
			if isChange(code) && background[i] > 0 {
				out.Pix[i] = 0
			}
		}
	})
}

// Dilate is the counterpart of [Erode]. A pixel that joins the foreground takes the commonest
// class around it, or of several the one that the scheme lists first.
func Dilate(labels *lcnb.Labels, radius int) (*lcnb.Labels, error) {
	return byNeighbourhood("dilate", labels, radius, func(in *lcnb.Block[uint8], out *lcnb.Block[uint8]) {
		var present [256]bool
		for _, code := range in.Pix {
			present[code] = true
		}
		own, most := slices.Clone(out.Pix), make([]int32, len(out.Pix))
		for _, class := range labels.Scheme().Classes {
			if class.Code == 0 || !present[class.Code] {
				continue
			}
			for i, count := range countAround(in, radius, func(code uint8) bool { return code == class.Code }) {
				if own[i] == 0 && count > most[i] {
					out.Pix[i], most[i] = class.Code, count
				}
			}
		}
	})
}

// Open is erosion and then dilation. It removes whatever is narrower than the square,
// and leaves the rest in its own classes.
func Open(labels *lcnb.Labels, radius int) (*lcnb.Labels, error) {
	eroded, err := Erode(labels, radius)
	if err != nil {
		return nil, err
	}
	regrown, err := Dilate(eroded, radius)
	if err != nil {
		return nil, err
	}
	return combine("open", []*lcnb.Labels{labels, regrown}, func(in [][]uint8) uint8 {
		if in[1][0] == 0 {
			return 0
		}
		return in[0][0]
	})
}

// Close is dilation and then erosion. It fills gaps that are narrower than the square.
func Close(labels *lcnb.Labels, radius int) (*lcnb.Labels, error) {
	dilated, err := Dilate(labels, radius)
	if err != nil {
		return nil, err
	}
	return Erode(dilated, radius)
}

// byNeighbourhood is withMargin for labels that have a background.
func byNeighbourhood(step string, labels *lcnb.Labels, radius int, change func(in, out *lcnb.Block[uint8])) (*lcnb.Labels, error) {
	if err := checkBackground(labels); err != nil {
		return nil, err
	}
	return withMargin(fmt.Sprint(step, radius), labels, radius, radius, change)
}

func checkBackground(labels *lcnb.Labels) error {
	if labels == nil {
		return derive.ErrNil
	}
	if labels.Scheme().Indexes()[0] < 0 {
		return fmt.Errorf("%s: its scheme, %s, has no code 0 to be the background", labels.Name(), labels.Scheme().Name)
	}
	return nil
}

// countAround counts the pixels that match in the square around each pixel that lies radius
// within the block. A table of running sums makes that as quick for any radius.
func countAround(block *lcnb.Block[uint8], radius int, matches func(uint8) bool) []int32 {
	width, height, side := block.Rect.Dx(), block.Rect.Dy(), 2*radius+1
	stride := width + 1
	sums := make([]int32, stride*(height+1))
	for y := range height {
		var row int32
		for x, code := range block.Pix[y*width : (y+1)*width] {
			if matches(code) {
				row++
			}
			sums[(y+1)*stride+x+1] = sums[y*stride+x+1] + row
		}
	}
	counts := make([]int32, 0, (width-2*radius)*(height-2*radius))
	for y := range height - 2*radius {
		top, bottom := sums[y*stride:], sums[(y+side)*stride:]
		for x := range width - 2*radius {
			counts = append(counts, bottom[x+side]-bottom[x]-top[x+side]+top[x])
		}
	}
	return counts
}
