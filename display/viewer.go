package display

import (
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/display/internal/viewer"
)

// A pending asset is made once its share of the budget is known.
type pending struct {
	identity any
	kind     assetKind
	at       view
	depth    int // Values a pixel, if more than one.
	make     func(at view) (viewer.Asset, error)
	// series is the same for the assets of one layer at a slider's dates. They get one size, since
	// edges that moved with the resolution would look like change.
	series [2]int
}

type assetKind int

// Assets are made in this order, so that what classes do not need goes to pictures, and the rest
// to the inspector.
const (
	classAsset assetKind = iota
	pictureAsset
	probeAsset
)

// Each kind has a share of the bytes that remain when its turn comes, and a guess at
// its bytes a pixel, from which the first attempt is sized.
var assetKinds = [...]struct{ share, bytesPerPixel float64 }{
	classAsset: {0.45, 0.02}, pictureAsset: {0.75, 0.15}, probeAsset: {1, 1},
}

// viewer returns the HTML that replaces the poster where scripts run.
func (f Figure) viewer(frames []frame, poster image.Point, budget int) (string, error) {
	figure := viewer.Figure{Title: f.title, Columns: f.columnCount(), PanelWidth: f.panelWidth(frames), Poster: [2]int{poster.X, poster.Y}}
	var assets []pending
	for i, fr := range frames {
		place, added := i, 0
		if f.dates != nil {
			place = i % f.columns
		}
		link := slices.IndexFunc(frames[:place+1], func(other frame) bool { return other.window == fr.window && other.grid.Equal(fr.grid) })
		add := func(p pending) int {
			p.series, added = [2]int{place, added}, added+1
			// Panels that show the same layer of the same ground share its bytes.
			p.identity, p.at = [3]any{p.identity, p.kind, link}, fr.view
			if at := slices.IndexFunc(assets, func(other pending) bool { return other.identity == p.identity }); at >= 0 {
				return at
			}
			assets = append(assets, p)
			return len(assets) - 1
		}
		panel := viewer.Panel{
			Title: fr.title, Link: link, Divide: fr.divide, Aspect: fr.aspect, Metres: fr.metres, Exact: fr.exact(),
			Window: [4]int{fr.window.Min.X, fr.window.Min.Y, fr.window.Dx(), fr.window.Dy()},
		}
		if t := fr.grid.Transform; t != [6]float64{} && t != [6]float64{0, 1, 0, 0, 0, 1} {
			panel.Transform, panel.CRS = &t, fr.grid.CRSName()
		}
		// A slider whose pictures would not fit without loss keeps their resolution, and gives up a little of their colour.
		scarce := f.dates != nil && 4*fr.window.Dx()*fr.window.Dy()*len(frames) > budget/2
		for j := range fr.layers {
			panel.Layers = append(panel.Layers, fr.viewerLayer(j, add, scarce))
		}
		figure.Panels = append(figure.Panels, panel)
	}
	if f.dates != nil {
		figure = figure.Dated(f.dates)
	}
	empty, err := figure.HTML()
	if err != nil {
		return "", err
	}
	// A notebook's JSON adds escapes and a line of its own to each line of the script.
	const notebookOverhead, perAsset = 12_000, 150
	if figure.Assets, err = makeAssets(assets, budget-len(empty)-notebookOverhead-perAsset*len(assets)); err != nil {
		return "", err
	}
	return figure.HTML()
}

func (fr frame) viewerLayer(i int, add func(pending) int, scarce bool) viewer.Layer {
	l := fr.layers[i]
	out := viewer.Layer{Name: l.name, Opacity: l.opacity, Overlaid: fr.overlaid(i)}
	if c := l.classes; c != nil {
		out.Outline, out.Decoration = c.outline, c.decoration
		for _, s := range c.legend {
			entry := viewer.Swatch{Group: s.group, Name: s.name, Color: hex(s.color), Background: s.background}
			if s.code != noCode {
				entry.Code = &s.code
			}
			out.Legend = append(out.Legend, entry)
		}
		out.Asset = add(pending{identity: c, kind: classAsset, make: func(at view) (viewer.Asset, error) {
			entries, err := c.read(at)
			return viewer.Classes(at.size, entries), err
		}})
		return out
	}
	p, source := fr.painters[i], l.values.source
	// Two calls of Image make two layers, but the same picture.
	look := [...]any{source.identity, p.selection, p.low, p.high, p.colorMap, p.shaded}
	out.Asset = add(pending{identity: look, kind: pictureAsset, make: func(at view) (viewer.Asset, error) {
		pixels, err := p.paint(at)
		if err != nil {
			return viewer.Asset{}, err
		}
		return viewer.Picture(pixels, scarce), nil
	}})
	out.Probe = &viewer.Probe{Name: source.name, Bands: source.bands, Probabilities: source.probabilities}
	out.Probe.Asset = add(pending{identity: source.identity, kind: probeAsset, make: func(at view) (viewer.Asset, error) {
		block, err := readSamples(p.raster, at)
		if err != nil {
			return viewer.Asset{}, err
		}
		return viewer.Values(at.size, block.Depth, block.Pix), nil
	}, depth: len(source.bands)})
	if p.bar != nil {
		out.Bar = &viewer.Bar{Unit: p.bar.unit, Low: p.bar.label(0), High: p.bar.label(1)}
		for i := 0; i < len(p.bar.ramp); i += 17 {
			out.Bar.Colors = append(out.Bar.Colors, hex(p.bar.ramp[i]))
		}
	}
	return out
}

func makeAssets(assets []pending, budget int) ([]viewer.Asset, error) {
	made := make([]viewer.Asset, len(assets))
	for kind, plan := range assetKinds {
		var ofKind []int
		onlyKindLeft := true
		for i, asset := range assets {
			if asset.kind == assetKind(kind) {
				ofKind = append(ofKind, i)
			}
			onlyKindLeft = onlyKindLeft && asset.kind <= assetKind(kind)
		}
		available := budget
		if !onlyKindLeft {
			available = int(float64(budget) * plan.share)
		}
		for len(ofKind) > 0 {
			var series []pending
			var places []int
			count, first := len(ofKind), assets[ofKind[0]]
			ofKind = slices.DeleteFunc(ofKind, func(i int) bool {
				if assets[i].series == first.series {
					series, places = append(series, assets[i]), append(places, i)
				}
				return assets[i].series == first.series
			})
			fitted, bytes, err := fit(series, available/count*len(series))
			if err != nil {
				return nil, err
			}
			for n, i := range places {
				made[i] = fitted[n]
			}
			available, budget = available-bytes, budget-bytes
		}
	}
	return made, nil
}

// fit makes a series of assets at one size, with as many of the window's pixels as fit in limit bytes.
func fit(series []pending, limit int) (assets []viewer.Asset, bytes int, err error) {
	const mostPixels, mostOfSeries = 16 << 20, 64 << 20
	p, each := series[0], max(limit/len(series), 1)
	full := p.at.window.Size()
	pixels := min(mostPixels, mostOfSeries/float64(len(series)), float64(each)/assetKinds[p.kind].bytesPerPixel/float64(max(p.depth, 1))*2)
	if !p.at.exact() {
		pixels = min(pixels, max(1<<20, 2*float64(each))) // A huge raster is slow to read twice.
	}
	for {
		at := p.at
		at.size = within(full, max(1, int(float64(max(full.X, full.Y))*math.Sqrt(pixels/float64(full.X)/float64(full.Y)))))
		assets, bytes = nil, 0
		for _, one := range series {
			asset, err := one.make(at)
			if err != nil {
				return nil, 0, err
			}
			assets, bytes = append(assets, asset), bytes+asset.Bytes()
		}
		if bytes <= limit || max(at.size.X, at.size.Y) <= 4 {
			return assets, bytes, nil
		}
		pixels = 0.88 * float64(at.size.X*at.size.Y) * float64(max(limit, 0)) / float64(bytes)
	}
}
