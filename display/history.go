package display

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/parts"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
)

// ClassHistory charts each class's share of a window of the maps, by date. For a window of one pixel it charts each
// class's probability instead, if the history has probabilities. The zero window is the whole map.
//
// A date with no data in the window is a gap. The axis is one of time if the dates are calendar dates, and else of even steps.
func ClassHistory(h lcnb.History, window image.Rectangle) Chart {
	if err := checkHistory(h); err != nil {
		return failedChart(err)
	}
	grid, scheme := h.Maps[0].Grid(), h.Maps[0].Scheme()
	window, place, err := placeIn(grid, window)
	if err != nil {
		return failedChart(fmt.Errorf("%s: %w", h.Maps[0].Name(), err))
	}
	ofPixel := window.Size() == image.Pt(1, 1) && len(h.Probabilities) > 0
	return Chart{title: "Land cover of " + place, sources: lineage.SourcesOf(h.Maps, h.Probabilities), build: func(s *sheet) error {
		t := timeline{dates: h.Dates}
		for i, m := range h.Maps {
			var err error
			var observed observation
			if ofPixel {
				observed, err = probabilitiesAt(h.Probabilities[i], scheme, grid, window)
			} else {
				observed, err = sharesIn(m, grid, window)
			}
			if err != nil {
				return err
			}
			t.observed = append(t.observed, observed)
		}
		least := 0.0
		if s.Y.Label.Text, s.Y.Max = "share of the mapped area, %", 0; ofPixel {
			s.Y.Label.Text, s.Y.Max, least = "probability", 1, 0.01
		}
		s.Y.Min = 0
		var left int
		if t.lines, left = classLines(scheme, t.observed, least); left > 0 {
			s.X.Label.Text = fmt.Sprintf("%d rarer classes are not drawn", left)
		}
		return t.addTo(s, place)
	}}
}

func checkHistory(h lcnb.History) error {
	switch n := len(h.Dates); {
	case n == 0 || len(h.Maps) != n || len(h.Probabilities) != 0 && len(h.Probabilities) != n:
		return fmt.Errorf("a history needs a map for each date, and has %d dates, %d maps and %d sets of probabilities", n, len(h.Maps), len(h.Probabilities))
	case slices.Contains(h.Maps, nil) || slices.Contains(h.Probabilities, nil):
		return errors.New("a map or the probabilities of a history's date are nil")
	}
	for _, m := range h.Maps {
		if first := h.Maps[0]; !m.Scheme().Equal(first.Scheme()) {
			return fmt.Errorf("%s: is in the scheme %s, but %s is in %s", m.Name(), m.Scheme().Name, first.Name(), first.Scheme().Name)
		}
	}
	return nil
}

// placeIn returns the part of a window that is on the grid, and its name.
func placeIn(grid lcnb.Grid, window image.Rectangle) (inside image.Rectangle, name string, err error) {
	switch inside = cmp.Or(window, grid.Bounds()).Intersect(grid.Bounds()); {
	case inside.Empty():
		return inside, "", fmt.Errorf("the window %v holds none of its %d x %d px; one pixel is image.Rect(x, y, x+1, y+1)", window, grid.Width, grid.Height)
	case inside.Size() == image.Pt(1, 1):
		return inside, fmt.Sprintf("pixel %d, %d", inside.Min.X, inside.Min.Y), nil
	case inside == grid.Bounds():
		return inside, "the whole scene", nil
	}
	return inside, fmt.Sprintf("%d x %d px from %d, %d", inside.Dx(), inside.Dy(), inside.Min.X, inside.Min.Y), nil
}

// classLines has a line for each class that ever exceeds least, or for the twelve that reach highest.
func classLines(scheme *lcnb.Scheme, observed []observation, least float64) (lines []timelineLine, left int) {
	peaks := make([]float64, len(scheme.Classes))
	for i, class := range scheme.Classes {
		for _, o := range observed {
			if o.pixels > 0 {
				peaks[i] = max(peaks[i], o.values[i])
			}
		}
		if peaks[i] > least {
			lines = append(lines, timelineLine{class.Name, opaque(class.Color), i})
		}
	}
	slices.SortStableFunc(lines, func(a, b timelineLine) int { return cmp.Compare(peaks[b.value], peaks[a.value]) })
	left = max(0, len(lines)-12)
	lines = lines[:len(lines)-left]
	slices.SortFunc(lines, func(a, b timelineLine) int { return a.value - b.value })
	return lines, left
}

// sharesIn gives each class's percentage of the pixels that have one.
func sharesIn(m *lcnb.Labels, grid lcnb.Grid, window image.Rectangle) (o observation, err error) {
	if m, err = m.Align(grid); err != nil {
		return o, err
	}
	var counts [256]int
	for part := range parts.Of(window, parts.Side(1)) {
		block, err := m.Read(part)
		if err != nil {
			return o, err
		}
		for _, code := range block.Pix {
			counts[code]++
		}
	}
	o.pixels = window.Dx()*window.Dy() - counts[lcnb.NoData]
	for _, class := range m.Scheme().Classes {
		o.values = append(o.values, 100*float64(counts[class.Code])/float64(o.pixels))
	}
	return o, nil
}

func probabilitiesAt(p *lcnb.Probabilities, scheme *lcnb.Scheme, grid lcnb.Grid, pixel image.Rectangle) (o observation, err error) {
	if p, err = p.To(scheme, lcnb.Shares); err != nil {
		return o, err
	}
	if p, err = p.Align(grid); err != nil {
		return o, err
	}
	return meansIn(p, len(scheme.Classes), pixel)
}

// meansIn gives each band's mean over the pixels that have data.
func meansIn(r reader[float32], depth int, window image.Rectangle) (o observation, err error) {
	o.values = make([]float64, depth)
	for part := range parts.Of(window, parts.Side(depth)) {
		block, err := r.Read(part)
		if err != nil {
			return o, err
		}
		for pixel := range slices.Chunk(block.Pix, depth) {
			if isNaN(pixel[0]) {
				continue
			}
			o.pixels++
			for band, v := range pixel {
				o.values[band] += float64(v)
			}
		}
	}
	for band := range o.values {
		o.values[band] /= float64(o.pixels)
	}
	return o, nil
}

// BandHistory charts the mean of some bands over a window, by the scenes' dates. A band is named as for [Image], or is
// an index of [features.Indices], such as "NDVI". Images of one band need no name. The window is in pixels of the
// first scene's image, and the zero window is all of it.
//
// Masked pixels are left out of the mean, and a date with none left is a gap. The axis is as in [ClassHistory].
func BandHistory(scenes []lcnb.Scene, window image.Rectangle, bands ...string) Chart {
	var images []*lcnb.Image
	var dates []string
	for _, scene := range scenes {
		images, dates = append(images, scene.Image), append(dates, scene.Date)
	}
	if len(images) == 0 || slices.Contains(images, nil) {
		return failedChart(errors.New("a band's history needs at least one scene, and an image in each"))
	}
	window, place, err := placeIn(images[0].Grid(), window)
	if err != nil {
		return failedChart(fmt.Errorf("%s: %w", images[0].Name(), err))
	}
	subject := strings.Join(bands, ", ")
	if len(bands) == 0 {
		if subject = images[0].Bands()[0]; subject == "" || images[len(images)-1].Bands()[0] != subject {
			subject = "Value"
		}
	}
	return Chart{title: subject + " of " + place, sources: lineage.SourcesOf(images), build: func(s *sheet) error {
		t := timeline{dates: dates}
		for _, im := range images {
			shown, err := bandsOrIndices(im, bands)
			if err == nil {
				shown, err = shown.Align(images[0].Grid())
			}
			if err != nil {
				return err
			}
			observed, err := meansIn(shown, len(shown.Bands()), window)
			if err != nil {
				return err
			}
			t.observed = append(t.observed, observed)
		}
		t.lines, s.Y.Label.Text = []timelineLine{{color: seriesColor(0)}}, "mean"
		if window.Size() == image.Pt(1, 1) {
			s.Y.Label.Text = "value"
		}
		if len(bands) > 1 {
			t.lines = nil
			for i, band := range bands {
				t.lines = append(t.lines, timelineLine{band, cmp.Or(bandColors[strings.ToLower(band)], otherBandColors[i%len(otherBandColors)]), i})
			}
		}
		return t.addTo(s, place)
	}}
}

// bandsOrIndices returns an image with a band for each name.
func bandsOrIndices(im *lcnb.Image, names []string) (*lcnb.Image, error) {
	if len(names) == 0 {
		if count := len(im.Bands()); count > 1 {
			return nil, fmt.Errorf("%s: has %d bands; name those to chart, or an index such as NDVI", im.Name(), count)
		}
		return im, nil
	}
	layers := make([]*lcnb.Image, len(names))
	for i, name := range names {
		source := im
		_, found := im.Band(name)
		if !found {
			if indices, err := features.Indices(im); err == nil {
				source = indices
				found = slices.ContainsFunc(indices.Bands(), func(index string) bool { return strings.EqualFold(index, name) })
			}
		}
		if !found {
			return nil, fmt.Errorf("%s: has no band %q, nor the bands for an index of that name; it has %s", im.Name(), name, strings.Join(bandNames(im), ", "))
		}
		var err error
		if layers[i], err = source.Select(name); err != nil {
			return nil, err
		}
	}
	return lcnb.Stack(layers...)
}
