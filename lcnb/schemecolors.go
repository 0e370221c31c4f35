package lcnb

import (
	"fmt"
	"slices"

	"github.com/lcnb-go/landcover/internal/table"
)

// colorRowNames mark the row of a class table that colours its target classes.
var colorRowNames = []string{"color", "colour", "colors", "colours", "target color", "target colour", "target colors", "target colours"}

// cutTargetRow takes out of the table the row that has one of the names and no code. It has no cells if there is none.
func cutTargetRow(t *table.Table, names []string, purpose string) (found table.Row, err error) {
	code, err := codeColumn(t)
	if err != nil {
		return found, err
	}
	for i := 0; i < len(t.Rows); i++ {
		row := t.Rows[i]
		if numberLike.MatchString(row.Cells[code]) || !slices.ContainsFunc(row.Cells, func(cell string) bool { return slices.Contains(names, table.Fold(cell)) }) {
			continue
		}
		if found.Cells != nil {
			return found, fmt.Errorf("lines %d and %d both %s the target classes; remove one", found.Line, row.Line, purpose)
		}
		found, t.Rows = row, slices.Delete(t.Rows, i, i+1)
		i--
	}
	return found, nil
}

// colorRow returns the target's colours for that row, or nil if a table gives the same without it.
func colorRow(target *Scheme) (cells []string) {
	implied := Mapping{To: &Scheme{}}
	for i, class := range target.Classes {
		cells = append(cells, class.Color.String())
		implied.To.Classes = append(implied.To.Classes, Class{uint8(i), class.Name, defaultColor(i)})
	}
	plain := preferBuiltInTarget(implied).To
	if !slices.ContainsFunc(target.Classes, func(c Class) bool { return plain.Classes[plain.indexOfName(c.Name)].Color != c.Color }) {
		return nil
	}
	return cells
}

// recolorTarget gives the mapping a copy of its target, in the row's colours.
func (t *classTable) recolorTarget(colors table.Row, mapping *Mapping) error {
	target := *mapping.To
	target.Classes = slices.Clone(target.Classes)
	for _, column := range t.shares {
		if cell := colors.Cells[column]; cell != "" {
			class := &target.Classes[target.indexOfName(targetName(t.Columns[column]))]
			if err := class.Color.UnmarshalText([]byte(cell)); err != nil {
				return fmt.Errorf("line %d: %w", colors.Line, err)
			}
		}
	}
	mapping.To = &target
	return nil
}
