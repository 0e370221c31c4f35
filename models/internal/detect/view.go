package detect

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/models/internal/filters"
)

// A view is both dates' standardised bands in a window and a margin. Its valid pixels have data at both.
type view struct {
	*filters.Canvas
	bands [2][]filters.Plane
}

var viewMargin = filters.Radius(edgeBlur) + 1 + filters.Radius(textureBlur) + filters.Radius(wideBlur)

// mostDeviations bounds a standardised value, so that its square is finite.
const mostDeviations = 100

func (c *Comparison) view(win image.Rectangle) (*view, error) {
	v := &view{Canvas: filters.NewCanvas(win.Inset(-viewMargin))}
	first, firstErr := c.before.Read(v.Rect)
	second, secondErr := c.after.Read(v.Rect.Union(v.Rect.Add(c.Offset)))
	if err := cmp.Or(firstErr, secondErr); err != nil {
		return nil, err
	}
	for date := range v.bands {
		for range first.Depth {
			v.bands[date] = append(v.bands[date], make(filters.Plane, len(v.Valid)))
		}
	}
	far := LargestShift(c.Offset) >= nearOffset
	for i := range v.Valid {
		x, y := v.Rect.Min.X+i%v.Rect.Dx(), v.Rect.Min.Y+i/v.Rect.Dx()
		pixels := [2][]float32{first.At(x, y), second.At(x, y)}
		if math.IsNaN(float64(pixels[0][0] + pixels[1][0])) {
			continue
		}
		if shifted := second.At(x+c.Offset.X, y+c.Offset.Y); shifted[0] == shifted[0] {
			pixels[1] = shifted
		} else if far { // A small offset leaves no strip of nodata, but a large one shows other ground there.
			continue
		}
		v.Valid[i] = 1
		for date, stats := range c.bands {
			for b, value := range pixels[date] {
				if stats.mean != nil {
					value = float32(max(-mostDeviations, min((float64(value)-stats.mean[b])/stats.std[b], mostDeviations)))
				}
				v.bands[date][b][i] = value
			}
		}
	}
	return v, nil
}

// blurredBands has the earlier date's, and then the later one's.
func (v *view) blurredBands() (planes []filters.Plane) {
	for _, bands := range v.bands {
		for _, band := range bands {
			planes = append(planes, v.Blur(band, spectralBlur))
		}
	}
	return planes
}

// brightness is the mean of a date's bands.
func (v *view) brightness(date int) filters.Plane {
	bands := v.bands[date]
	return v.Blur(filters.Mix(slices.Repeat([]float64{1 / float64(len(bands))}, len(bands)), bands), edgeBlur)
}

// gradient is that of a date's brightness.
func (v *view) gradient(date int) (across, down filters.Plane) {
	brightness := v.brightness(date)
	return v.Slope(brightness, 1), v.Slope(brightness, v.Rect.Dx())
}
