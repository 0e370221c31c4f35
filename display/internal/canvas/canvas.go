// Package canvas draws the text and shapes of static figures, and encodes them small.
package canvas

import (
	"image"
	"image/color"
	"image/draw"
	"strings"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// Ink is the colour of text and lines.
var Ink = color.RGBA{33, 37, 41, 255}

// A Style is a size and weight of text.
type Style struct {
	Size float64
	Bold bool
}

var (
	// A face is not safe for concurrent use.
	facesMu sync.Mutex
	faces   = map[Style]font.Face{}
)

func (s Style) use(call func(font.Face)) {
	facesMu.Lock()
	defer facesMu.Unlock()
	if faces[s] == nil {
		ttf := liberationsansregular.TTF
		if s.Bold {
			ttf = liberationsansbold.TTF
		}
		// The fonts are compiled in, so they parse.
		parsed, _ := opentype.Parse(ttf)
		faces[s], _ = opentype.NewFace(parsed, &opentype.FaceOptions{Size: s.Size, DPI: 72, Hinting: font.HintingFull})
	}
	call(faces[s])
}

// Height is the distance between lines.
func (s Style) Height() int { return int(s.Size*1.35 + 0.5) }

// Width measures a line.
func (s Style) Width(text string) (width int) {
	s.use(func(face font.Face) { width = font.MeasureString(face, text).Ceil() })
	return width
}

// Wrap breaks text into at most lines lines of the width, and ends with an ellipsis if it must cut.
func (s Style) Wrap(text string, width, lines int) []string {
	rest := []rune(strings.Join(strings.Fields(text), " "))
	var wrapped []string
	for len(rest) > 0 && len(wrapped) < lines {
		fits := min(len(rest), width) // No glyph is under a pixel wide.
		for fits > 1 && s.Width(string(rest[:fits])) > width {
			fits--
		}
		line := string(rest[:fits])
		switch space := strings.LastIndexAny(line, " _") + 1; {
		case fits == len(rest):
		case len(wrapped) == lines-1:
			line = string(rest[:max(0, fits-2)]) + "…"
		case rest[fits] != ' ' && space > len(line)/3:
			line, fits = line[:space], len([]rune(line[:space]))
		}
		wrapped, rest = append(wrapped, line), []rune(strings.TrimSpace(string(rest[fits:])))
	}
	return wrapped
}

// A Canvas is an opaque picture.
type Canvas struct{ *image.RGBA }

// New returns a white canvas.
func New(size image.Point) Canvas {
	c := Canvas{image.NewRGBA(image.Rectangle{Max: size})}
	c.Fill(c.Rect, color.White)
	return c
}

// Fill paints a rectangle, blending if the colour is translucent.
func (c Canvas) Fill(r image.Rectangle, fill color.Color) {
	draw.Draw(c.RGBA, r, image.NewUniform(fill), image.Point{}, draw.Over)
}

// Place draws a picture with its top left corner at a point.
func (c Canvas) Place(at image.Point, picture image.Image, opacity float64) {
	r := picture.Bounds()
	mask := image.NewUniform(color.Alpha{uint8(255*opacity + 0.5)})
	draw.DrawMask(c.RGBA, r.Sub(r.Min).Add(at), picture, r.Min, mask, image.Point{}, draw.Over)
}

// Text writes one line with the top left corner of its box at a point.
func (c Canvas) Text(at image.Point, style Style, text string) {
	style.use(func(face font.Face) {
		d := font.Drawer{Dst: c.RGBA, Src: image.NewUniform(Ink), Face: face, Dot: fixed.P(at.X, at.Y+int(style.Size+0.5))}
		d.DrawString(text)
	})
}

// Stack joins pictures from top to bottom, or from left to right, with a gap between them.
func Stack(across bool, gap int, pictures ...image.Image) Canvas {
	var size, at image.Point
	var places []image.Point
	for _, picture := range pictures {
		end := at.Add(picture.Bounds().Size())
		places, size = append(places, at), image.Pt(max(size.X, end.X), max(size.Y, end.Y))
		if across {
			at.X = end.X + gap
		} else {
			at.Y = end.Y + gap
		}
	}
	c := New(size)
	for i, picture := range pictures {
		c.Place(places[i], picture, 1)
	}
	return c
}
