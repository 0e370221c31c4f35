package display

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/display/internal/canvas"
)

var (
	headingStyle = canvas.Style{Size: 16, Bold: true}
	titleStyle   = canvas.Style{Size: 13.5}
	legendStyle  = canvas.Style{Size: 12.5}
	groupStyle   = canvas.Style{Size: 12.5, Bold: true}
	smallStyle   = canvas.Style{Size: 11}
)

// poster returns the static figure as a PNG of at most limit bytes. It gives up colours
// first, and then size.
func (f Figure) poster(frames []frame, limit int) (png []byte, size image.Point, err error) {
	const narrowest = 50
	for width := f.panelWidth(frames); ; {
		picture, classColors, err := f.compose(frames, width)
		if err != nil {
			return nil, image.Point{}, err
		}
		if png = picture.SmallPNG(limit, classColors); len(png) <= limit || width <= narrowest {
			return png, picture.Rect.Size(), nil
		}
		width = max(narrowest, int(0.95*float64(width)*math.Sqrt(float64(limit)/float64(len(png)))))
	}
}

func (f Figure) compose(frames []frame, width int) (canvas.Canvas, []color.RGBA, error) {
	var rows []image.Image
	var legend []swatch
	var lastScale float64
	for row := range slices.Chunk(frames, f.columnCount()) {
		titleLines := 0
		for _, fr := range row {
			titleLines = max(titleLines, len(titleStyle.Wrap(fr.title, width, 2)))
		}
		var cells []image.Image
		var bars []*colorBar
		for _, fr := range row {
			picture, used, err := fr.paint(width)
			if err != nil {
				return canvas.Canvas{}, nil, err
			}
			if f.ofMultiples {
				drawBorder(picture)
			}
			// Panels at one scale share a bar.
			if scale := fr.metres * float64(fr.window.Dx()) / float64(picture.Rect.Dx()); scale > 0 && math.Abs(scale-lastScale) > 0.01*scale {
				drawScaleBar(picture, scale)
				lastScale = scale
			}
			parts := []image.Image{textBlock(fr.title, titleStyle, width, titleLines), picture}
			for _, p := range fr.painters {
				switch {
				case p == nil || p.bar == nil:
				case !f.ofMultiples:
					parts = append(parts, p.bar.draw(width))
				case !slices.ContainsFunc(bars, func(b *colorBar) bool { return reflect.DeepEqual(b, p.bar) }):
					parts, bars = append(parts, p.bar.draw(width)), append(bars, p.bar)
				}
			}
			cells, legend = append(cells, canvas.Stack(false, 3, parts...)), mergeLegends(legend, used)
		}
		rows = append(rows, canvas.Stack(true, gap, cells...))
	}
	textWidth := max(300, f.columnCount()*(width+gap)-gap)
	if f.title != "" {
		lines := len(headingStyle.Wrap(f.title, textWidth, 3))
		rows = slices.Insert(rows, 0, image.Image(textBlock(f.title, headingStyle, textWidth, lines)))
	}
	var classColors []color.RGBA
	for _, s := range legend {
		classColors = append(classColors, s.color)
	}
	body := canvas.Stack(false, 6, append(rows, legendRows(legend, textWidth)...)...)
	const margin = 6
	framed := canvas.New(body.Rect.Size().Add(image.Pt(2*margin, 2*margin)))
	framed.Place(image.Pt(margin, margin), body, 1)
	return framed, classColors, nil
}

// paint flattens a panel's layers onto a pale chequer, which shows where there is no data.
func (fr frame) paint(width int) (canvas.Canvas, []swatch, error) {
	at := fr.sized(width)
	picture := canvas.New(at.size)
	var legend []swatch
	side := picture.Rect
	for i, l := range fr.layers {
		if i == fr.divide && i > 0 {
			side.Min.X = at.size.X / 2
		}
		if !fr.overlaid(i) {
			drawChequer(picture, side)
		}
		var pixels *image.NRGBA
		var used []swatch
		var err error
		if l.values != nil {
			pixels, err = fr.painters[i].paint(at)
		} else if pixels, used, err = l.classes.paint(at, fr.overlaid(i)); !l.classes.decoration {
			legend = mergeLegends(legend, used)
		}
		if err != nil {
			return canvas.Canvas{}, nil, err
		}
		picture.Place(side.Min, pixels.SubImage(side), l.opacity)
	}
	if fr.divide > 0 {
		picture.Fill(image.Rect(side.Min.X-1, 0, side.Min.X+1, at.size.Y), color.White)
	}
	return picture, legend, nil
}

func drawChequer(c canvas.Canvas, within image.Rectangle) {
	const square = 8
	c.Fill(within, color.White)
	for y := 0; y < within.Max.Y; y += square {
		for x := y / square % 2 * square; x < within.Max.X; x += 2 * square {
			c.Fill(image.Rect(x, y, x+square, y+square).Intersect(within), rgb(0xececec))
		}
	}
}

func drawBorder(c canvas.Canvas) {
	w, h := c.Rect.Dx(), c.Rect.Dy()
	for _, side := range []image.Rectangle{image.Rect(0, 0, w, 1), image.Rect(0, h-1, w, h), image.Rect(0, 0, 1, h), image.Rect(w-1, 0, w, h)} {
		c.Fill(side, rgb(0x8a8f94))
	}
}

func textBlock(text string, style canvas.Style, width, lines int) canvas.Canvas {
	block := canvas.New(image.Pt(width, lines*style.Height()))
	wrapped := style.Wrap(text, width, lines)
	for i, line := range wrapped {
		block.Text(image.Pt(0, (lines-len(wrapped)+i)*style.Height()), style, line)
	}
	return block
}

// drawScaleBar picks a round length of up to a quarter of the picture's width.
func drawScaleBar(c canvas.Canvas, metresPerPixel float64) {
	metres := roundBelow(metresPerPixel * float64(c.Rect.Dx()) / 4)
	label := fmt.Sprintf("%.3g m", metres)
	if metres >= 1000 {
		label = fmt.Sprintf("%.0f km", metres/1000)
	}
	length := int(metres/metresPerPixel + 0.5)
	box := image.Rect(0, 0, max(length, smallStyle.Width(label))+8, 22).Add(image.Pt(5, c.Rect.Dy()-27))
	if !box.In(c.Rect) {
		return
	}
	c.Fill(box, color.White)
	c.Text(box.Min.Add(image.Pt(4, 0)), smallStyle, label)
	c.Fill(image.Rect(0, 0, length, 3).Add(box.Min.Add(image.Pt(4, 16))), canvas.Ink)
}

func (b *colorBar) draw(width int) canvas.Canvas {
	const thickness = 10
	c := canvas.New(image.Pt(width, thickness+smallStyle.Height()+2))
	for x := range width {
		c.Fill(image.Rect(x, 0, x+1, thickness), b.ramp[x*len(b.ramp)/width])
	}
	low, high := b.label(0), b.label(1)
	c.Text(image.Pt(0, thickness+1), smallStyle, low)
	c.Text(image.Pt(width-smallStyle.Width(high), thickness+1), smallStyle, high)
	for _, unit := range smallStyle.Wrap(b.unit, max(1, width-2*max(smallStyle.Width(low), smallStyle.Width(high))-12), 1) {
		c.Text(image.Pt((width-smallStyle.Width(unit))/2, thickness+1), smallStyle, unit)
	}
	return c
}

// mergeLegends adds the entries that legend lacks, each beside its group and in its order.
func mergeLegends(legend, more []swatch) []swatch {
	for i, s := range more {
		if slices.Contains(legend, s) {
			continue
		}
		at := len(legend)
		for j, other := range legend {
			if other.group != s.group {
				continue
			}
			if at = j + 1; slices.Contains(more[i:], other) || s.code != noCode && other.code > s.code {
				at = j
				break
			}
		}
		legend = slices.Insert(legend, at, s)
	}
	return legend
}

// legendRows flows each group's entries across the width, naming the groups if there are several.
func legendRows(legend []swatch, width int) []image.Image {
	const box, spacing = 13, 16
	indent := 0
	if len(legend) > 0 && legend[0].group != legend[len(legend)-1].group {
		for _, s := range legend {
			indent = max(indent, min(width/3, groupStyle.Width(s.group)+10))
		}
	}
	var rows []image.Image
	var row canvas.Canvas
	x := 0
	for i, s := range legend {
		name := strings.Join(legendStyle.Wrap(s.name, width-indent-box-5, 1), "")
		entryWidth := box + 5 + legendStyle.Width(name)
		if first := i == 0 || s.group != legend[i-1].group; first || x+entryWidth > width {
			row, x = canvas.New(image.Pt(width, legendStyle.Height())), indent
			rows = append(rows, row)
			if first && indent > 0 {
				row.Text(image.Point{}, groupStyle, strings.Join(groupStyle.Wrap(s.group, indent-6, 1), ""))
			}
		}
		chip := image.Rect(x, 2, x+box, 2+box)
		row.Fill(chip, rgb(0x8a8f94))
		row.Fill(chip.Inset(1), s.color)
		row.Text(image.Pt(x+box+5, 0), legendStyle, name)
		x += entryWidth + spacing
	}
	return rows
}
