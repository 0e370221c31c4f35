package lcnb

import (
	"cmp"
	"io"
	"slices"
	"strconv"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
)

// Save writes the classes as the CSV file that [FindScheme] reads, with their roles, and their shares of the target's if that is another scheme.
func (s *Scheme) Save(path string) error {
	if err := s.Validate(); err != nil {
		return err
	}
	sources := lineage.SourcesOf(lineage.Attached(s), lineage.Attached(&s.Classes[0]))
	if err := cmp.Or(sources.Guard(path), paths.CheckFormat(path, "a CSV table", ".csv", ".txt")); err != nil {
		return err
	}
	rows := [][]string{{"code", "name", "color"}}
	for _, class := range s.Classes {
		rows = append(rows, []string{strconv.Itoa(s.SourceCode(class.Code)), class.Name, class.Color.String()})
	}
	rows = s.withRoleColumn(rows)
	leading := len(rows[0])
	targetRow := func(name string, cells []string) []string {
		return slices.Concat([]string{"", name}, make([]string, leading-2), cells, []string{""})
	}
	if mapping, err := s.MappingTo(s.Target()); err == nil && s.Target() != s {
		for _, class := range mapping.To.Classes {
			rows[0] = append(rows[0], class.Name)
		}
		rows[0] = append(rows[0], hardColumn)
		for i, shares := range s.Shares() {
			for _, share := range shares {
				rows[i+1] = append(rows[i+1], strconv.FormatFloat(share, 'f', 4, 64))
			}
			var hard string
			if link := mapping.Links[i]; link.Code != NoData {
				if hard = mapping.To.Classes[mapping.To.index(link.Code)].Name; link.Mixed {
					hard += mixedMark
				}
			}
			rows[i+1] = append(rows[i+1], hard)
		}
		if colors := colorRow(mapping.To); colors != nil {
			rows = append(rows, targetRow("color", colors))
		}
		if len(mapping.To.Roles) > 0 {
			rows = append(rows, targetRow("role", mapping.To.roleCells()))
		}
	}
	for _, code := range s.Unlabelled {
		rows = append(rows, append([]string{strconv.Itoa(code), "unlabelled"}, make([]string, len(rows[0])-2)...))
	}
	return atomicfile.Write(paths.Expand(path), func(w io.Writer) error { return table.Write(w, rows) })
}
