package score

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
)

func layOut(rows [][]string, notes []string) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush() // A strings.Builder does not fail.
	return strings.TrimSpace(text.String() + "\n" + strings.Join(notes, "\n"))
}

const noCRS = "The map has no CRS, so its areas are shares of its pixels."

// decimalsFor shows two digits of the smallest value, within reason.
func decimalsFor(values ...float64) (decimals int) {
	for _, v := range values {
		if v > 0 {
			decimals = max(decimals, min(4, 1-int(math.Floor(math.Log10(v)))))
		}
	}
	return decimals
}

// Table returns the areas as text: a header, a row for each class that occurs, and notes to go below.
func (a *Areas) Table() (rows [][]string, notes []string) {
	areas := slices.Clone(a.Classes)
	for i := range min(len(a.Lost), len(a.Gained)) {
		lost, gained := a.Lost[i], a.Gained[i]
		net := Area{lost.Name + ", net", gained.Pixels - lost.Pixels, gained.Share - lost.Share, gained.Hectares - lost.Hectares}
		lost.Name, gained.Name = lost.Name+" lost", gained.Name+" gained"
		areas = append(areas, lost, gained, net)
	}
	rows = [][]string{{"class", "hectares", "share", "pixels"}}
	for _, area := range areas {
		if area.Pixels != 0 {
			rows = append(rows, []string{area.Name, fmt.Sprintf("%.2f", area.Hectares), fmt.Sprintf("%.2f %%", 100*area.Share), fmt.Sprint(area.Pixels)})
		}
	}
	if len(areas) > 0 && math.IsNaN(areas[0].Hectares) {
		for i := range rows {
			rows[i] = slices.Delete(rows[i], 1, 2)
		}
		notes = []string{noCRS}
	}
	return rows, notes
}

func (a *Areas) String() string { return layOut(a.Table()) }

func (a Area) object() object {
	return object{"name": a.Name, "pixels": a.Pixels, "share": orNull(a.Share), "hectares": orNull(a.Hectares)}
}

// MarshalJSON writes the areas under snake_case names, with null for unknown hectares.
func (a *Areas) MarshalJSON() ([]byte, error) {
	all := object{"scheme": a.Scheme.Name}
	for key, areas := range map[string][]Area{"classes": a.Classes, "lost": a.Lost, "gained": a.Gained} {
		var list []object
		for i, area := range areas {
			if list = append(list, area.object()); key == "classes" {
				list[i]["code"] = a.Scheme.SourceCode(a.Scheme.Classes[i].Code)
			}
			all[key] = list
		}
	}
	return json.Marshal(all)
}

func (v Interval) String() string { return v.format(decimalsFor(cmp.Or(v.Margin, v.Value))) }

func (v Interval) format(decimals int) string {
	if math.IsNaN(v.Value) {
		return "-"
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, v.Value, decimals, v.Margin)
}

// MarshalJSON writes "value" and "margin", or null if there is no value.
func (v Interval) MarshalJSON() ([]byte, error) {
	if math.IsNaN(v.Value) {
		return []byte("null"), nil
	}
	return json.Marshal(object{"value": v.Value, "margin": orNull(v.Margin)})
}

// Table is as [Areas.Table].
func (e *Estimates) Table() (rows [][]string, notes []string) {
	notes = []string{fmt.Sprintf("Overall accuracy is %s. Each ± is a 95 %% interval, from %d checked points.", e.OverallAccuracy.format(3), e.Checked)}
	if e.Unchecked > 0 {
		notes = append(notes, fmt.Sprintf("Unchecked points: %d. They are left out, which biases the estimates if they are the hard ones.", e.Unchecked))
	}
	shown := slices.DeleteFunc(slices.Clone(e.Classes), func(c ClassEstimate) bool { return c.Mapped.Pixels == 0 && c.Share.Value == 0 })
	unit := "ha"
	var margins []float64
	for i, c := range shown {
		if math.IsNaN(c.Mapped.Hectares) {
			unit, shown[i].Mapped.Hectares, shown[i].Hectares = "%", 100*c.Mapped.Share, Interval{100 * c.Share.Value, 100 * c.Share.Margin}
		}
		margins = append(margins, shown[i].Hectares.Margin)
	}
	decimals := decimalsFor(margins...)
	if !slices.ContainsFunc(margins, func(margin float64) bool { return margin > 0 }) {
		decimals = 2
	}
	rows = [][]string{{"class", "mapped, " + unit, "corrected, " + unit, "user's accuracy", "producer's accuracy", "points"}}
	for _, c := range shown {
		if c.Rough {
			c.Mapped.Name += " *"
		}
		rows = append(rows, []string{c.Mapped.Name, fmt.Sprintf("%.*f", decimals, c.Mapped.Hectares), c.Hectares.format(decimals),
			c.UsersAccuracy.format(3), c.ProducersAccuracy.format(3), fmt.Sprint(c.Points)})
	}
	if slices.ContainsFunc(shown, func(c ClassEstimate) bool { return c.Rough }) {
		notes = append(notes, "* Too few points show what the map missed of this class, so the intervals of its area and producer's accuracy may be too narrow.")
	}
	if unit == "%" {
		notes = append(notes, noCRS)
	}
	return rows, notes
}

func (e *Estimates) String() string { return layOut(e.Table()) }

// MarshalJSON writes the estimates under snake_case names, with null for undefined ones.
func (e *Estimates) MarshalJSON() ([]byte, error) {
	var classes []object
	for i, c := range e.Classes {
		class := c.Mapped.object()
		class["code"], class["points"], class["rough"] = e.Scheme.SourceCode(e.Scheme.Classes[i].Code), c.Points, c.Rough
		class["corrected_share"], class["corrected_hectares"] = c.Share, c.Hectares
		class["users_accuracy"], class["producers_accuracy"] = c.UsersAccuracy, c.ProducersAccuracy
		classes = append(classes, class)
	}
	return json.Marshal(object{
		"scheme": e.Scheme.Name, "checked": e.Checked, "unchecked": e.Unchecked,
		"overall_accuracy": e.OverallAccuracy, "classes": classes, "confusion": e.Confusion,
	})
}
