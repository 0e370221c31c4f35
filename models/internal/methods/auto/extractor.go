package auto

import (
	"cmp"
	"context"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/models/internal/encoder"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
)

// An extractor gives each pixel of one date's images a row of features: those of its colour and texture,
// and then the principal components of its embedding, if there is one.
type extractor struct {
	appearance.Describer
	Colors     encoder.Colors       `json:"colors,omitzero"`
	Components *features.Components `json:"components,omitempty"`
	// EdgeContrast is the difference in colour at which a token has a quarter of its weight in a pixel.
	EdgeContrast float32 `json:"edge_contrast,omitempty"`
}

// rowLength counts all the features. The first Depth of them are of colour and texture.
func (x *extractor) rowLength() int {
	if x.Components == nil {
		return x.Depth()
	}
	return x.Depth() + len(x.Components.Axes)
}

func (x *extractor) validate(e *embedding) error {
	if (e == nil) != (x.Components == nil) || e != nil && (len(x.Components.Axes) == 0 || !(x.EdgeContrast > 0)) {
		return errors.New("its features do not match its encoder")
	}
	return x.Validate()
}

// layers are the lazy images behind one image's features.
type layers struct {
	// spectral has the bands whose colour is described.
	spectral *lcnb.Image
	// components is nil if there is no embedding. Each of its pixels covers a square of step pixels of the image.
	components *lcnb.Image
	step       int
}

func (x *extractor) layersOf(ctx context.Context, e *embedding, im *lcnb.Image) (l layers, err error) {
	if l.spectral = im; e == nil {
		return l, nil
	}
	tokens, err := e.tokens(ctx, im, x.Colors)
	if err != nil {
		return l, err
	}
	if l.components, err = x.Components.Of(tokens); err != nil {
		return l, err
	}
	switch l.step = e.pixelsPerToken(); {
	case e.Bands == nil:
	case len(e.Bands) < len(im.Bands()):
		l.spectral, err = fitting.SelectAt(im, e.otherBands(im)...)
	default: // The image is all embedding, so its first components stand in for its colours.
		l.spectral, err = fitting.SelectAt(l.components, []int{0, 1, 2}[:min(3, len(x.Components.Axes))]...)
	}
	return l, err
}

// tokensUnder returns the tokens that overlap a window.
func tokensUnder(win image.Rectangle, step int) image.Rectangle {
	return image.Rectangle{win.Min.Div(step), win.Max.Add(image.Pt(step-1, step-1)).Div(step)}
}

// A window holds what the features of some pixels are made from.
type window struct {
	*extractor
	colour *lcnb.Block[float32]
	// tokens has the components of each token that a pixel draws on, and guides the mean colour under each.
	tokens, guides *lcnb.Block[float32]
	step           int
	guide          []int
}

// read prepares the features of a window, which must lie in the image.
func (x *extractor) read(l layers, win image.Rectangle) (*window, error) {
	described, err := x.Features(l.spectral)
	if err != nil {
		return nil, err
	}
	w := &window{extractor: x, step: l.step, guide: x.Guide()}
	if l.components == nil {
		w.colour, err = described.Read(win)
		return w, err
	}
	near := tokensUnder(win, l.step).Inset(-1)
	var colourErr error
	w.colour, colourErr = described.Read(image.Rectangle{near.Min.Mul(l.step), near.Max.Mul(l.step)}.Intersect(described.Grid().Bounds()))
	if w.tokens, err = l.components.Read(near); cmp.Or(colourErr, err) != nil {
		return nil, cmp.Or(colourErr, err)
	}
	w.guides = lcnb.NewBlock[float32](near, len(w.guide), 0)
	for i := range near.Dx() * near.Dy() {
		token := near.Min.Add(image.Pt(i%near.Dx(), i/near.Dx()))
		w.averageGuide(image.Rectangle{token.Mul(l.step), token.Add(image.Pt(1, 1)).Mul(l.step)}, w.guides.At(token.X, token.Y))
	}
	return w, nil
}

// averageGuide leaves NaN if the square has no data.
func (w *window) averageGuide(square image.Rectangle, mean []float32) {
	var count float32
	square = square.Intersect(w.colour.Rect)
	for y := square.Min.Y; y < square.Max.Y; y++ {
		for x := square.Min.X; x < square.Max.X; x++ {
			if colour := w.colour.At(x, y); colour[0] == colour[0] {
				count++
				for i, at := range w.guide {
					mean[i] += colour[at]
				}
			}
		}
	}
	for i := range mean {
		mean[i] /= count
	}
}

func (w *window) hasData(x, y int) bool { return !math.IsNaN(float64(w.colour.At(x, y)[0])) }

// appendRow appends the features of a pixel that has data. Its components are those of the 3 x 3 nearest tokens,
// weighted by their nearness and by how like the pixel's their colour is (joint bilateral upsampling).
func (w *window) appendRow(rows []float32, x, y int) []float32 {
	colour := w.colour.At(x, y)
	if rows = append(rows, colour...); w.tokens == nil {
		return rows
	}
	rows = append(rows, make([]float32, w.tokens.Depth)...)
	sum, total := rows[len(rows)-w.tokens.Depth:], float32(0)
	nearness := func(pixel, token int) float32 {
		const reach = 1.5 // In tokens. The weight is 0 where a token leaves the nine.
		distance := ((float32(pixel)+0.5)/float32(w.step) - float32(token) - 0.5) / reach
		return 1 - distance*distance
	}
	for ty := y/w.step - 1; ty <= y/w.step+1; ty++ {
		for tx := x/w.step - 1; tx <= x/w.step+1; tx++ {
			var distance float32
			for i, mean := range w.guides.At(tx, ty) {
				distance += (colour[w.guide[i]] - mean) * (colour[w.guide[i]] - mean)
			}
			token := w.tokens.At(tx, ty)[:len(sum)]
			likeness := 1 / (1 + distance/(w.EdgeContrast*w.EdgeContrast))
			if weight := nearness(x, tx) * nearness(y, ty) * likeness * likeness; weight > 0 && token[0] == token[0] {
				total += weight
				for i, v := range token {
					sum[i] += weight * v
				}
			}
		}
	}
	total = 1 / max(total, 1e-30)
	for i := range sum {
		sum[i] *= total
	}
	return rows
}

// learnComponents finds the principal components of the embedding in some blocks. Each is divided by the square root
// of its standard deviation, which keeps the lesser ones from being drowned without magnifying noise.
func (x *extractor) learnComponents(ctx context.Context, e *embedding, blocks []block) error {
	const sampledTokens = 4096
	advance, end := fitting.Track(ctx, "Encoding", len(blocks))
	defer end()
	ctx = lcnb.WithReporter(ctx, notesOnly{lcnb.ReporterOf(ctx)})
	var sample []float32
	var width int
	for i, pair := range slices.Collect(slices.Chunk(blocks, 2)) { // A block may need too few windows to keep every core busy.
		read, errs := make([]*lcnb.Block[float32], len(pair)), make([]error, len(pair))
		parallel.For(len(pair), func(i int) {
			var tokens *lcnb.Image
			if tokens, errs[i] = e.tokens(ctx, pair[i].Image, x.Colors); errs[i] == nil {
				read[i], errs[i] = tokens.Read(tokensUnder(pair[i].Rectangle, e.pixelsPerToken()))
			}
		})
		if err := cmp.Or(ctx.Err(), cmp.Or(errs...)); err != nil {
			return err
		}
		for _, tokens := range read {
			width = tokens.Depth
			count := len(tokens.Pix) / width
			for at := 0; at < count; at += count*len(blocks)/sampledTokens | 1 { // An odd stride does not keep to a few columns.
				sample = append(sample, tokens.Pix[at*width:][:width]...)
			}
		}
		advance(2*i + len(pair))
	}
	if sample = slices.DeleteFunc(sample, func(v float32) bool { return v != v }); len(sample) <= width {
		sample = append(sample, make([]float32, 2*width-len(sample))...) // A scene of one token has no components of its own.
	}
	c, err := features.PrincipalComponents(sample, width, keptComponents)
	if err != nil {
		return err
	}
	var total float64
	for i, variance := range c.Variances {
		c.Variances[i] = max(variance, 1e-6*c.Variances[0], 1e-20)
		total += math.Sqrt(c.Variances[i])
	}
	for i, axis := range c.Axes {
		for b := range axis {
			axis[b] = float64(float32(axis[b] * math.Sqrt(embeddingVariance/total/math.Sqrt(c.Variances[i]))))
		}
	}
	c.Variances = nil
	x.Components, x.EdgeContrast = &c, edgeContrast
	return nil
}
