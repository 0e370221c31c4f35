package refine

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

const houghAngles = 360

// A Strip is the pixels x, y for which x cos(Angle) + y sin(Angle) rounds to From or more and To or less.
type Strip struct {
	Angle    float64
	From, To int
	// Length is the most pixels of the mask on any one line of it.
	Length int
	// Fill is the share of its pixels, within the grid, that are in the mask and in no earlier strip.
	Fill float64
}

// Width is in pixels.
func (s Strip) Width() int { return s.To - s.From + 1 }

func (s Strip) test() func(x, y int) bool {
	sin, cos := math.Sincos(s.Angle)
	return func(x, y int) bool {
		distance := int(math.Round(float64(x)*cos + float64(y)*sin))
		return distance >= s.From && distance <= s.To
	}
}

// Strips finds straight bands in a mask's foreground by the Hough transform, in steps of half a degree. It takes the
// band of a width that holds the most pixels, widens or narrows it to the lines that have over half as many as its
// best, and goes on without those pixels, so many times. With a width of 1 it finds lines.
func Strips(ctx context.Context, mask *lcnb.Labels, count, width int) (strips []Strip, err error) {
	if err := checkBackground(mask); err != nil {
		return nil, err
	}
	if width < 1 || count < 0 {
		return nil, fmt.Errorf("cannot find %d strips of %d px", count, width)
	}
	reach := mask.Grid().Width + mask.Grid().Height
	votes := slices.Collect(slices.Chunk(make([]int32, houghAngles*(2*reach+1)), 2*reach+1))
	if err := vote(ctx, mask, votes, 1, func(_, _ int, present bool) bool { return present }); err != nil {
		return nil, err
	}
	var taken []func(x, y int) bool
	for len(strips) < count {
		strip := bestStrip(votes, min(width, reach))
		if strip.Width() > width && width > 1 { // A narrow window fits a wide band best aslant.
			strip = bestStrip(votes, strip.Width())
		}
		if strip.Length == 0 {
			break
		}
		holds, pixels := strip.test(), 0
		err := vote(ctx, mask, votes, -1, func(x, y int, present bool) bool {
			if !holds(x, y) {
				return false
			}
			present = present && !slices.ContainsFunc(taken, func(earlier func(x, y int) bool) bool { return earlier(x, y) })
			if pixels++; present {
				strip.Fill++
			}
			return present
		})
		if err != nil {
			return nil, err
		}
		strip.Fill /= float64(pixels)
		strips, taken = append(strips, strip), append(taken, holds)
	}
	return strips, nil
}

func angleOf(i int) float64 { return math.Pi * (float64(i)/houghAngles - 0.5) }

func vote(ctx context.Context, mask *lcnb.Labels, votes [][]int32, sign int32, counts func(x, y int, present bool) bool) error {
	for tile := range mask.Grid().Tiles(tileSide) {
		block, err := mask.Read(tile)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		var points [][2]float64
		for i, code := range block.Pix {
			if x, y := tile.Min.X+i%tile.Dx(), tile.Min.Y+i/tile.Dx(); counts(x, y, isChange(code)) {
				points = append(points, [2]float64{float64(x), float64(y)})
			}
		}
		parallel.For(houghAngles, func(i int) {
			sin, cos := math.Sincos(angleOf(i))
			for _, p := range points {
				votes[i][len(votes[i])/2+int(math.Round(p[0]*cos+p[1]*sin))] += sign
			}
		})
	}
	return nil
}

func bestStrip(votes [][]int32, width int) Strip {
	// Squares favour the angle at which a band's edges are sharp, where a plain sum would tie.
	var angle, end int
	var most int64
	for i, line := range votes {
		var sum int64
		for j, count := range line {
			if sum += int64(count) * int64(count); j >= width {
				sum -= int64(line[j-width]) * int64(line[j-width])
			}
			if sum > most {
				angle, end, most = i, j+1, sum
			}
		}
	}
	if most == 0 {
		return Strip{}
	}
	line, start := votes[angle], max(0, end-width)
	peak := slices.Max(line[start:end])
	from := start + slices.Index(line[start:end], peak)
	to := from
	// A lane of cars or a barrier may leave a dip, so a quarter of the width is looked past.
	strong := func(lo, hi int) bool { return lo < hi && 2*slices.Max(line[lo:hi]) > peak }
	for strong(max(0, from-1-width/4), from) {
		from--
	}
	for strong(to+1, min(len(line), to+2+width/4)) {
		to++
	}
	return Strip{angleOf(angle), from - len(line)/2, to - len(line)/2, int(peak), 0}
}

// StripMask is present within the strips, on a map's grid.
func StripMask(like *lcnb.Labels, strips ...Strip) (*lcnb.Labels, error) {
	if like == nil {
		return nil, derive.ErrNil
	}
	return labelsOf(like, lcnb.Presence, fmt.Sprint("strips ", strips), []*lcnb.Labels{}, func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		out := lcnb.NewBlock[uint8](win, 1, 0)
		for _, strip := range strips {
			holds := strip.test()
			for i := range out.Pix {
				if holds(win.Min.X+i%win.Dx(), win.Min.Y+i/win.Dx()) {
					out.Pix[i] = 1
				}
			}
		}
		return out, nil
	})
}
