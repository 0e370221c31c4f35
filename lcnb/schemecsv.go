package lcnb

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/plot/palette"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
)

var unlabelledNames = []string{"nodata", "no data", "unlabelled", "unlabeled"}

// A classTable is a file on its way to becoming a scheme.
type classTable struct {
	*table.Table
	classColumns
	scheme  *Scheme
	mapping Mapping
	sources []int // The code of each class so far.
}

func readClassTable(path string) (*Scheme, error) {
	t, err := table.ReadWithSynonyms(path, headerSynonyms, "code", "name")
	if err != nil {
		return nil, err
	}
	scheme, err := schemeOfTable(t, path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return scheme, nil
}

func schemeOfTable(rows *table.Table, path string) (*Scheme, error) {
	name := paths.Stem(path)
	colors, colorErr := cutTargetRow(rows, colorRowNames, "colour")
	roles, err := cutTargetRow(rows, roleRowNames, "give roles to")
	if len(rows.Rows) == 0 {
		return nil, errors.New("the table has no classes below its header")
	}
	if err = cmp.Or(colorErr, err); err != nil {
		return nil, err
	}
	columns, err := findClassColumns(rows)
	if err != nil {
		return nil, err
	}
	target := &Scheme{Name: name + "-target"}
	for n, column := range columns.shares {
		class := Class{uint8(min(n, NoData)), targetName(rows.Columns[column]), defaultColor(n)}
		if target.indexOfName(class.Name) >= 0 {
			return nil, fmt.Errorf("two columns hold the shares of %q", class.Name)
		}
		target.Classes = append(target.Classes, class)
	}
	t := classTable{Table: rows, classColumns: columns, scheme: &Scheme{Name: name}, mapping: Mapping{To: target, Usual: true}}
	var classRows []table.Row
	for _, row := range t.Rows {
		if err := t.addClass(row.Cells); err != nil {
			return nil, fmt.Errorf("line %d: %w", row.Line, err)
		}
		if len(t.sources) > len(classRows) {
			classRows = append(classRows, row)
		}
	}
	if err := t.scheme.setCodes(t.sources); err != nil {
		return nil, err
	}
	if t.role >= 0 {
		t.readRoles(path, classRows)
	}
	if len(target.Classes) > 0 {
		t.scheme.Mappings = []Mapping{preferBuiltInTarget(t.mapping)}
		if colors.Cells != nil {
			err = cmp.Or(err, t.recolorTarget(colors, &t.scheme.Mappings[0]))
		}
		if roles.Cells != nil {
			err = cmp.Or(err, t.readTargetRoles(roles, &t.scheme.Mappings[0]))
		}
	}
	return t.scheme, cmp.Or(err, t.scheme.Validate())
}

func (t *classTable) addClass(cells []string) (err error) {
	class := Class{Name: strings.Join(strings.Fields(cells[t.name]), " ")}
	if cells[t.code] == "" && table.Fold(class.Name) == "total" {
		return nil
	}
	code, err := t.parseCode(cells[t.code])
	switch {
	case err != nil:
		return err
	case t.isUnlabelled(cells):
		t.scheme.Unlabelled = append(t.scheme.Unlabelled, code)
		return nil
	case class.Name == "":
		return fmt.Errorf("the code %d has no name", code)
	case len(t.sources) <= NoData && slices.Contains(t.sources, code): // A longer table is refused in any case.
		return fmt.Errorf("the code %d appears twice", code)
	}
	t.sources = append(t.sources, code)
	if class.Color, err = t.parseColor(cells); err != nil {
		return err
	}
	link, err := t.parseShares(cells)
	if err == nil {
		err = t.parseHardClass(cells, &link)
	}
	t.scheme.Classes, t.mapping.Links = append(t.scheme.Classes, class), append(t.mapping.Links, link)
	return err
}

// oneOrThousand matches a number whose mark may be a decimal one, or may group digits.
var oneOrThousand = regexp.MustCompile(`^-?[1-9]\d{0,2}[.,]000$`)

func (t *classTable) parseCode(cell string) (int, error) {
	value := func(cell string) (float64, bool) { return table.Float(table.Number(cell)) }
	code, isNumber := value(cell)
	if !isNumber || code != math.Trunc(code) || math.Abs(code) > maxSourceCode {
		return 0, fmt.Errorf("the code %q is not a whole number of up to 15 digits", cell)
	}
	// In a table of small codes, such zeros are decimals.
	isLarge := func(row table.Row) bool {
		v, _ := value(row.Cells[t.code])
		return math.Abs(v) >= 1000 && !t.isUnlabelled(row.Cells)
	}
	if oneOrThousand.MatchString(cell) && slices.ContainsFunc(t.Rows, isLarge) {
		return 0, fmt.Errorf("the code %q may be %v or %v; write the codes as plain digits", cell, code, 1000*code)
	}
	return int(code), nil
}

func (t *classTable) isUnlabelled(cells []string) bool {
	return slices.Contains(unlabelledNames, table.Fold(cells[t.name]))
}

const hardColumn, mixedMark = "hard class", " (mixed)"

func (t *classTable) parseHardClass(cells []string, link *Link) error {
	column := slices.IndexFunc(t.Columns, func(header string) bool { return table.Fold(header) == table.Fold(hardColumn) })
	if column < 0 || cells[column] == "" {
		return nil
	}
	name, mixed := strings.CutSuffix(cells[column], mixedMark)
	at := t.mapping.To.indexOfName(name)
	if at < 0 {
		return fmt.Errorf("the hard class %q has no column of shares", name)
	}
	link.Code, link.Mixed = t.mapping.To.Classes[at].Code, mixed
	return nil
}

func (t *classTable) parseColor(cells []string) (color Color, err error) {
	if t.color >= 0 && cells[t.color] != "" {
		err = color.UnmarshalText([]byte(cells[t.color]))
		return color, err
	}
	if !slices.ContainsFunc(t.channels, func(i int) bool { return cells[i] != "" }) {
		return defaultColor(len(t.scheme.Classes)), nil
	}
	return t.parseChannels(cells, t.channelScale())
}

func (t *classTable) parseChannels(cells []string, scale float64) (color Color, err error) {
	var rgb [3]uint8
	for i, column := range t.channels {
		v, ok := table.Float(cells[column])
		if !ok || v < 0 || v > 255 || scale == 1 && v != math.Trunc(v) {
			return color, fmt.Errorf("%q in the column %q is not a whole number from 0 to 255", cells[column], t.Columns[column])
		}
		rgb[i] = uint8(math.Round(v * scale))
	}
	return Color{rgb[0], rgb[1], rgb[2]}, nil
}

// channelScale is 255 if the colours run from 0 to 1, as in some raster attribute tables.
func (t *classTable) channelScale() float64 {
	for _, column := range t.channels {
		if countCells(t.Table, column, func(cell string) bool { v, _ := table.Float(cell); return v > 1 }) > 0 {
			return 1
		}
	}
	return 255
}

func (t *classTable) parseShares(cells []string) (Link, error) {
	shares := make([]float64, len(t.shares))
	var sum float64
	for i, column := range t.shares {
		if isBlankShare(cells[column]) {
			continue
		}
		number := strings.TrimRight(cells[column], "%％")
		share, ok := table.Float(number)
		if !ok || share < 0 {
			return Link{}, fmt.Errorf("%q in the column %q is not a share; mend it, or remove the column if it is no target class", cells[column], t.Columns[column])
		}
		if number != cells[column] {
			share /= 100
		}
		shares[i] = share
		sum += share
	}
	if sum == 0 {
		return Link{Code: NoData}, nil
	}
	// Catches a column of other numbers, and fractions mixed with percent.
	if math.Abs(sum-1) > 0.1 && math.Abs(sum-100) > 10 {
		var headers []string
		for _, column := range t.shares {
			headers = append(headers, t.Columns[column])
		}
		return Link{}, fmt.Errorf("the shares add up to %.4g, not to 1 or 100, in the columns %q; remove any that is no target class", sum, headers)
	}
	for i := range shares {
		shares[i] = math.Round(shares[i]/sum*1e9) / 1e9 // The same whichever unit was used.
	}
	best := argmax(shares)
	return Link{Code: t.mapping.To.Classes[best].Code, Mixed: shares[best] <= 0.5, Shares: shares}, nil
}

// preferBuiltInTarget gives columns that name a built-in scheme's classes its codes and colours.
func preferBuiltInTarget(mapping Mapping) Mapping {
	for _, scheme := range tableTargets {
		if renamed, ok := mapping.byName(scheme); ok {
			renamed.Usual = true
			return renamed
		}
	}
	return mapping
}

// defaultColor steps round the hues by the golden ratio, so that neighbours differ.
func defaultColor(i int) Color {
	hue := math.Mod(0.58+float64(i)*(math.Phi-1), 1)
	r, g, b, _ := palette.HSVA{H: hue, S: 0.65, V: 0.9 - 0.2*float64(i%3), A: 1}.RGBA()
	return Color{uint8(r >> 8), uint8(g >> 8), uint8(b >> 8)}
}
