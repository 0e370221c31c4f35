package lcnb

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/palette"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
)

var (
	// Every other named column holds shares.
	describingColumns = []string{"", "code", "name", "color", "colour", "description", "note", "notes", "comment", "comments"}
	unlabelledNames   = []string{"nodata", "no data", "unlabelled", "unlabeled"}
)

func readScheme(path string) (*Scheme, error) {
	t, err := table.Read(path, "code", "name")
	if err != nil {
		return nil, err
	}
	scheme := &Scheme{Name: paths.Stem(path)}
	mapping := Mapping{To: &Scheme{Name: scheme.Name + "-target"}, Usual: true}
	for _, column := range t.Columns {
		if n := len(mapping.To.Classes); !slices.Contains(describingColumns, table.Fold(column)) {
			mapping.To.Classes = append(mapping.To.Classes, Class{uint8(min(n, NoData)), column, defaultColor(n)})
		}
	}
	for _, row := range t.Rows {
		if err := addClass(scheme, &mapping, t, row); err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", path, row.Line, err)
		}
	}
	if len(mapping.To.Classes) > 0 {
		scheme.Mappings = []Mapping{preferBuiltInTarget(mapping)}
	}
	if err := scheme.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return scheme, nil
}

func addClass(scheme *Scheme, mapping *Mapping, t *table.Table, row table.Row) error {
	class := Class{Name: t.Cell(row, "name"), Color: defaultColor(len(scheme.Classes))}
	code, err := parseNumber(t.Cell(row, "code"))
	switch {
	case err != nil || code != math.Trunc(code) || math.Abs(code) > math.MaxInt32:
		return fmt.Errorf("the code %q is not a whole number", t.Cell(row, "code"))
	case slices.Contains(unlabelledNames, table.Fold(class.Name)):
		scheme.Unlabelled = append(scheme.Unlabelled, int(code))
		return nil
	case code < 0 || code >= NoData:
		return fmt.Errorf("the code %v is outside 0 to 254; name the row \"nodata\" if it marks unlabelled pixels", code)
	case class.Name == "":
		return fmt.Errorf("the code %v has no name", code)
	case scheme.index(uint8(code)) >= 0:
		return fmt.Errorf("the code %v appears twice", code)
	}
	class.Code = uint8(code)
	if text := t.Cell(row, "color") + t.Cell(row, "colour"); text != "" {
		if err := class.Color.UnmarshalText([]byte(text)); err != nil {
			return err
		}
	}
	link, err := parseShares(t, row, mapping.To)
	scheme.Classes, mapping.Links = append(scheme.Classes, class), append(mapping.Links, link)
	return err
}

func parseShares(t *table.Table, row table.Row, target *Scheme) (Link, error) {
	shares := make([]float64, len(target.Classes))
	var sum float64
	for i, class := range target.Classes {
		text := t.Cell(row, class.Name)
		if text == "" || text == "-" {
			continue
		}
		number, isPercent := strings.CutSuffix(text, "%")
		share, err := parseNumber(number)
		if err != nil || share < 0 {
			return Link{}, fmt.Errorf("%q in the column %q is not a share; every column but code, name, color and description names a target class", text, class.Name)
		}
		if isPercent {
			share /= 100
		}
		shares[i] = share
		sum += share
	}
	if sum == 0 {
		return Link{Code: NoData}, nil
	}
	// Catches a column of ids or areas, and fractions mixed with percent.
	if math.Abs(sum-1) > 0.1 && math.Abs(sum-100) > 10 {
		return Link{}, fmt.Errorf("the shares add up to %.4g, not to 1 or 100; every column but code, name, color and description names a target class", sum)
	}
	for i := range shares {
		shares[i] = math.Round(shares[i]/sum*1e9) / 1e9 // The same whichever unit was used.
	}
	best := argmax(shares)
	return Link{Code: target.Classes[best].Code, Mixed: shares[best] <= 0.5, Shares: shares}, nil
}

// parseNumber takes a decimal comma too: no code or share is large enough to group digits.
func parseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.NewReplacer(",", ".", "\u2212", "-").Replace(strings.TrimSpace(text)), 64)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, errors.New("not a finite number")
	}
	return v, err
}

// preferBuiltInTarget gives columns that name a built-in scheme's classes its codes and colours.
func preferBuiltInTarget(mapping Mapping) Mapping {
	for _, scheme := range builtIns {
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
