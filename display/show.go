package display

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"image"
	"os"
	"reflect"
	"sync/atomic"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"
	"gonum.org/v1/plot"

	"github.com/lcnb-go/landcover/display/internal/canvas"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// Show draws values in the notebook's cell. It takes panels, figures, charts and tables;
// images, labels, truth, probabilities, scenes, pairs, histories and slices of scenes; score reports,
// comparisons, areas, samples, estimates and reliabilities; schemes, models and manifests;
// gonum plots and Go images. A nil error is skipped, and anything else is printed.
//
// Neighbouring rasters and panels share a row, and neighbouring reports a table. An
// error is printed as well as returned, and fails "lcnb run". Outside a notebook, Show
// prints a summary of each value.
//
// Show takes both results of a call, as in Show(score.MeasureAreas(ctx, m)). If the call
// failed, only its error is reported.
func Show(values ...any) error {
	if len(values) == 2 && isFailedCall(values[0], values[1]) {
		values = values[1:]
	}
	var errs []error
	for _, value := range gather(values) {
		if err := showOne(value); err != nil {
			fmt.Fprintln(os.Stderr, "display:", err)
			errs = append(errs, err)
		}
	}
	return errors.Join(errs...)
}

// isFailedCall recognises the results of a call that failed: a zero value, and an error.
func isFailedCall(value, last any) bool {
	_, valueIsError := value.(error)
	_, lastIsError := last.(error)
	return lastIsError && !valueIsError && (value == nil || reflect.ValueOf(value).IsZero())
}

// gather joins the neighbours that belong in one figure or one table.
func gather(values []any) (gathered []any) {
	var panels []Panel
	var reports []*score.Report
	flush := func() {
		if len(panels) > 0 {
			gathered = append(gathered, Row(panels...))
		}
		if len(reports) > 0 {
			gathered = append(gathered, Scores(reports...))
		}
		panels, reports = nil, nil
	}
	for _, value := range values {
		if value == nil { // An error that did not happen.
			continue
		}
		more := panelsOf(value)
		report, isReport := value.(*score.Report)
		if len(more) == 0 && len(panels) > 0 || !isReport && len(reports) > 0 {
			flush()
		}
		switch {
		case len(more) > 0:
			panels = append(panels, more...)
		case isReport:
			reports = append(reports, report)
		default:
			gathered = append(gathered, value)
		}
	}
	flush()
	return gathered
}

func panelsOf(value any) []Panel {
	switch v := value.(type) {
	case Panel:
		return []Panel{v}
	case *lcnb.Image:
		return []Panel{Image(v)}
	case lcnb.Map:
		if !isNil(v) && v.Scheme().ChangeOf != nil {
			return []Panel{Loss(v), Gain(v)}
		}
		return []Panel{Labels(v)}
	case *score.Sample:
		if v.Map() == nil {
			return []Panel{Points(v)}
		}
		return []Panel{Labels(v.Map()).With(Points(v))}
	case *lcnb.Probabilities:
		if v == nil {
			return []Panel{Uncertainty(v)}
		}
		return []Panel{Labels(v.Labels()).Titled("Most probable class"), Uncertainty(v)}
	}
	return nil
}

// trained is a model, which this package cannot name without linking the engine.
type trained interface {
	fmt.Stringer
	Losses() [][]float64
}

func showOne(value any) error {
	if isNil(value) {
		return fmt.Errorf("cannot show a nil %T", value)
	}
	switch v := value.(type) {
	case error:
		return v
	case Figure:
		return v.show()
	case Chart:
		return v.show()
	case Table:
		return v.show()
	case lcnb.Scene:
		return Row(scenePanels(v)...).show()
	case lcnb.Pair:
		before := scenePanels(v.Before)
		return Grid(max(2, len(before)), append(before, scenePanels(v.After)...)...).show()
	case []lcnb.Scene:
		return Gallery(v, nil).show()
	case lcnb.History:
		return showHistory(v)
	case *lcnb.History:
		return showHistory(*v)
	case *lcnb.Scheme:
		return schemeTable(v).show()
	case lcnb.Manifest:
		return manifestTable(v).show()
	case *score.Comparison:
		if err := ComparisonTable(v).show(); err != nil {
			return err
		}
		return ComparisonGallery(v).show()
	case *score.Areas:
		return AreaTable(v).show()
	case *score.Estimates:
		return cmp.Or(EstimateTable(v).show(), EstimateBars(v).show())
	case *score.Reliability:
		return Reliability(v).show()
	case *plot.Plot:
		return Plot(v).show()
	case trained:
		if len(v.Losses()) > 0 {
			return Curves(v.Losses()...).Titled(v.String()).show()
		}
	case image.Image:
		if _, isShape := v.(image.Rectangle); !isShape && !v.Bounds().Empty() {
			publish("", pictureOutput(canvas.PNG(v), fmt.Sprintf("Picture of %v px", v.Bounds().Size())))
			return nil
		}
	}
	publish("", output{textType: fmt.Sprint(value)})
	return nil
}

func (f Figure) show() error {
	budget := onePanelBudget
	if len(f.panels) > 1 {
		budget = manyPanelsBudget
	}
	if f.static {
		budget /= 2
	}
	r, err := f.render(budget)
	if err != nil {
		return err
	}
	// Two outputs, because a front end shows only one form of each. The PNG is there for
	// all; the viewer, where it runs, hides it.
	publish("", pictureOutput(r.png, f.String()))
	if r.viewer != "" {
		publish("", output{htmlType: r.viewer})
	}
	return nil
}

// An output is one thing in several forms, by MIME type.
type output map[protocol.MIMEType]any

const (
	textType     protocol.MIMEType = "text/plain"
	htmlType     protocol.MIMEType = "text/html"
	markdownType protocol.MIMEType = "text/markdown"
	pngType      protocol.MIMEType = "image/png"
)

func pictureOutput(png []byte, description string) output {
	return output{pngType: png, textType: description}
}

// published counts the outputs that this cell has added.
var published atomic.Int64

// publish adds an output to the cell or, given the id of an earlier one, replaces that.
var publish = func(id string, out output) {
	if id == "" {
		published.Add(1)
	}
	text, hasText := out[textType]
	if !gonbui.IsNotebook {
		if hasText {
			fmt.Println(text)
		}
		return
	}
	data := &protocol.DisplayData{Data: out, DisplayID: id}
	if out[pngType] != nil {
		data.Metadata = map[string]any{"alt": text}
	}
	gonbui.SendData(data)
	gonbui.Sync() // The cell's program may end at any moment.
}

func pngTag(png []byte, description string) string {
	return fmt.Sprintf(`<img alt="%s" style="max-width:100%%" src="data:image/png;base64,%s">`,
		html.EscapeString(description), base64.StdEncoding.EncodeToString(png))
}

// page wraps HTML as a document of its own.
func page(title, body string) string {
	return fmt.Sprintf(`<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,"><title>%s</title></head>
<body style="margin:16px;font-family:system-ui,sans-serif">%s</body></html>
`, html.EscapeString(title), body)
}
