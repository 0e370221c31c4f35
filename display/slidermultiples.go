package display

import (
	"fmt"
	"image"
	"slices"
	"strings"
)

// multiples returns the static form of a slider: a column for each of some dates, and a row for each of their panels.
func (f Figure) multiples(frames []frame) (Figure, []frame, error) {
	most := 12
	if f.columns > 2 {
		most = 6
	}
	if count := len(f.dates); count > 6 && count < most && f.columns > 1 {
		most = count / 2 * 2 // Every row must be full, since a date's panels lie below each other.
	}
	chosen, err := f.clearestDates(frames, min(most, len(f.dates)))
	if err != nil {
		return Figure{}, nil, err
	}
	sheet := Figure{title: f.title, columns: len(chosen), ofMultiples: true}
	if len(chosen) > 6 {
		sheet.columns = (len(chosen) + 1) / 2
	}
	if f.width != 0 {
		sheet.width = max(f.width, 70*sheet.columns)
	} else if f.columns > 1 {
		sheet.width = min(defaultWidth, 300*sheet.columns) // Else few dates would make a very tall picture.
	}
	var cells []frame
	for dates := range slices.Chunk(chosen, sheet.columns) {
		for column := range f.columns {
			for n, date := range dates {
				cell := frames[date*f.columns+column]
				cell.title = f.titleInMultiples(date, column, n == 0)
				cells, sheet.panels = append(cells, cell), append(sheet.panels, cell.Panel)
			}
		}
	}
	if len(chosen) < len(f.dates) {
		sheet.title = strings.TrimPrefix(fmt.Sprintf("%s: %d of %d dates", f.title, len(chosen), len(f.dates)), ": ")
	}
	return sheet, cells, nil
}

// titleInMultiples heads each column with its date. A title that all dates share is written once in a row.
func (f Figure) titleInMultiples(date, column int, startsRow bool) string {
	if column == 0 {
		return f.dates[date]
	}
	title := f.panels[date*f.columns+column].title
	if !startsRow && title == f.panels[column].title {
		return ""
	}
	return title
}

// clearestDates cuts the series into so many runs, and takes from each the date with the most data. Of dates that
// have as much it prefers the ends of the series.
func (f Figure) clearestDates(frames []frame, count int) (chosen []int, err error) {
	for run := range count {
		from, to := run*len(f.dates)/count, (run+1)*len(f.dates)/count
		best, most := from, -1
		for date := from; date < to && to-from > 1; date++ {
			pixels, err := frames[date*f.columns].pixelsWithData()
			if err != nil {
				return nil, err
			}
			if pixels > most || pixels == most && run == count-1 {
				best, most = date, pixels
			}
		}
		chosen = append(chosen, best)
	}
	return chosen, nil
}

// pixelsWithData counts them in a thumbnail of the lowest layer.
func (fr frame) pixelsWithData() (pixels int, err error) {
	at := fr.view
	at.size = within(at.window.Size(), 24)
	var picture *image.NRGBA
	if classes := fr.layers[0].classes; classes != nil {
		picture, _, err = classes.paint(at, false)
	} else {
		picture, err = fr.painters[0].paint(at)
	}
	for i := 3; err == nil && i < len(picture.Pix); i += 4 {
		pixels += int(picture.Pix[i] / 255)
	}
	return pixels, err
}
