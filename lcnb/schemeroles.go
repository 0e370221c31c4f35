package lcnb

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/internal/table"
)

var (
	// knownRoles are the values of a scheme's Roles.
	knownRoles = []string{"water", "tree", "low vegetation", "vegetation", "built", "bare", "none"}

	// roleHeaders name a class table's column of roles, and roleRowNames mark its row of the target classes' roles.
	roleHeaders  = []string{"role", "class role", "roles"}
	roleRowNames = []string{"role", "roles", "target role", "target roles"}
)

func (s *Scheme) validateRoles() error {
	for _, code := range slices.Sorted(maps.Keys(s.Roles)) {
		at := s.index(code)
		if at < 0 {
			return fmt.Errorf("the scheme %s has a role for the class %d, which it lacks", s.Name, code)
		}
		if !slices.Contains(knownRoles, s.Roles[code]) {
			return fmt.Errorf("the scheme %s gives %q the unknown role %q; choose one of %s", s.Name, s.Classes[at].Name, s.Roles[code], strings.Join(knownRoles, ", "))
		}
	}
	return nil
}

// declareRole ignores an empty role. It leaves the old map alone, which a copy of the scheme may share.
func (s *Scheme) declareRole(code uint8, role string) {
	if role != "" {
		roles := map[uint8]string{}
		maps.Copy(roles, s.Roles)
		roles[code], s.Roles = role, roles
	}
}

// parseRole returns "" for a blank cell.
func parseRole(cell string) (string, error) {
	role := table.Fold(cell)
	if role != "" && !slices.Contains(knownRoles, role) {
		return "", fmt.Errorf("%q is not a role; choose one of %s, or leave it blank", cell, strings.Join(knownRoles, ", "))
	}
	return role, nil
}

// roleColumn returns -1 if there is none. A column of numbers or blanks is not one, whatever its header:
// it may hold the shares of a target class named "role".
func roleColumn(t *table.Table) int {
	for _, i := range columnsNamed(t, roleHeaders) {
		hasRoles := countCells(t, i, func(cell string) bool { return slices.Contains(knownRoles, table.Fold(cell)) }) > 0
		if hasRoles || countCells(t, i, numberLike.MatchString) == 0 && countCells(t, i, isBlankShare) < len(t.Rows) {
			return i
		}
	}
	return -1
}

// readRoles declares the roles in the column of roles, once the classes have their codes. Other text is no error,
// since a column of that name may hold the user's own remarks.
func (t *classTable) readRoles(path string, rows []table.Row) {
	noted := false
	for i, row := range rows {
		role, err := parseRole(row.Cells[t.role])
		if err == nil {
			t.scheme.declareRole(t.scheme.Classes[i].Code, role)
		} else if !noted {
			notes.Say(path, "line %d: %v; such cells of the column %q declare nothing", row.Line, err, t.Columns[t.role])
			noted = true
		}
	}
}

// readTargetRoles gives the mapping a copy of its target, with the row's roles.
func (t *classTable) readTargetRoles(roles table.Row, mapping *Mapping) error {
	target := *mapping.To
	for _, column := range t.shares {
		role, err := parseRole(roles.Cells[column])
		if err != nil {
			return fmt.Errorf("line %d: %w", roles.Line, err)
		}
		target.declareRole(target.Classes[target.indexOfName(targetName(t.Columns[column]))].Code, role)
	}
	mapping.To = &target
	return nil
}

// roleCells returns each class's role, or "".
func (s *Scheme) roleCells() (cells []string) {
	for _, class := range s.Classes {
		cells = append(cells, s.Roles[class.Code])
	}
	return cells
}

// withRoleColumn appends the roles to a header and the classes' rows, under a name that no target class has.
func (s *Scheme) withRoleColumn(rows [][]string) [][]string {
	if len(s.Roles) == 0 {
		return rows
	}
	free := slices.IndexFunc(roleHeaders, func(header string) bool { return s.Target() == s || s.Target().indexOfName(header) < 0 })
	for i, cell := range append([]string{roleHeaders[max(free, 0)]}, s.roleCells()...) {
		rows[i] = append(rows[i], cell)
	}
	return rows
}
