package viewer

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// A Date is one position of a slider.
type Date struct {
	Name   string       `json:"name"`
	Panels []DatedPanel `json:"panels"`
}

// A DatedPanel is what may differ between the dates of a panel.
type DatedPanel struct {
	Title  string  `json:"title"`
	Layers []Layer `json:"layers"`
}

// Dated makes a slider of a figure whose panels are those of each date in turn. It keeps the first date's as the
// figure's panels. The dates do not repeat those panels' legends, colour bars or band names.
func (f Figure) Dated(dates []string) Figure {
	all := f.Panels
	f.Panels = all[:len(all)/len(dates)]
	overlays := map[string]string{}
	for i, name := range dates {
		date := Date{Name: name}
		for column, first := range f.Panels {
			panel := all[i*len(f.Panels)+column]
			layers := slices.Clone(panel.Layers)
			for j := range layers {
				layers[j].dropRepeats(first.Layers[j])
				// One switch serves an overlay at every date, so it cannot bear one date's name.
				if l := &first.Layers[j]; l.Overlaid && l.Name != layers[j].Name {
					if overlays[l.Name] == "" {
						overlays[l.Name] = strings.TrimSuffix(fmt.Sprint("overlay ", len(overlays)+1), " 1")
					}
					l.Switch = overlays[l.Name]
				}
			}
			date.Panels = append(date.Panels, DatedPanel{panel.Title, layers})
		}
		f.Dates = append(f.Dates, date)
	}
	return f
}

func (l *Layer) dropRepeats(first Layer) {
	if reflect.DeepEqual(l.Legend, first.Legend) {
		l.Legend = nil
	}
	if reflect.DeepEqual(l.Bar, first.Bar) {
		l.Bar = nil
	}
	if l.Probe != nil && slices.Equal(l.Probe.Bands, first.Probe.Bands) {
		l.Probe = &Probe{Name: l.Probe.Name, Asset: l.Probe.Asset, Probabilities: l.Probe.Probabilities}
	}
}
