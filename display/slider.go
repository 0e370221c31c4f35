package display

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

const maxDates = 1000

// Slider shows one place at several dates, with a slider to move between them. Draw returns the panels of the i-th
// date: from one to four, and of the same kinds at every date.
//
//	display.Slider(history.Dates, func(i int) []display.Panel {
//		return []display.Panel{display.Image(scenes[i].Image), display.Labels(history.Maps[i])}
//	})
//
// Each panel is drawn on its grid at the first date, and with one stretch for all dates, so that they can be compared.
// The static picture is small multiples of up to twelve dates, spread over the series.
func Slider(dates []string, draw func(i int) []Panel) Figure {
	switch {
	case len(dates) == 0 || len(dates) > maxDates:
		return Row(failed("a slider has %d dates, and needs 1 to %d", len(dates), maxDates))
	case draw == nil:
		return Row(failed("the function that draws a slider's dates is nil"))
	}
	f := Figure{dates: slices.Clone(dates)}
	for i, date := range dates {
		f.dates[i] = cmp.Or(date, fmt.Sprint("date ", i+1))
		panels := draw(i)
		if f.panels = append(f.panels, panels...); i == 0 {
			f.columns = len(panels)
		}
		if err := checkAlike(panels, f.panels[:f.columns]); err != nil {
			return Row(failed("the slider at %s: %w", f.dates[i], err))
		}
	}
	for i := range f.panels {
		panel := &f.panels[i]
		panel.layers = slices.Clone(panel.layers)
		panel.layers[0].grid = f.panels[i%f.columns].layers[0].grid
	}
	return f
}

// checkAlike compares a date's panels with the first date's.
func checkAlike(panels, first []Panel) error {
	if len(panels) < 1 || len(panels) > 4 {
		return fmt.Errorf("has %d panels, and needs 1 to 4", len(panels))
	}
	for _, panel := range panels {
		if err := panel.check(); err != nil {
			return err
		}
	}
	sameKind := func(a, b layer) bool {
		if a.values != nil && b.values != nil {
			return a.values.channels == b.values.channels
		}
		return a.classes != nil && b.classes != nil && a.classes.outline == b.classes.outline
	}
	if !slices.EqualFunc(panels, first, func(a, b Panel) bool { return a.divide == b.divide && slices.EqualFunc(a.layers, b.layers, sameKind) }) {
		return errors.New("its panels differ in number or kind from those of the first date")
	}
	return nil
}

// showHistory shows a history's maps, and then its classes' shares.
func showHistory(h lcnb.History) error {
	err := checkHistory(h)
	if err == nil {
		err = Slider(h.Dates, func(i int) []Panel { return []Panel{Labels(h.Maps[i]).Titled("Map")} }).show()
	}
	if err != nil {
		return err
	}
	return ClassHistory(h, image.Rectangle{}).show()
}
