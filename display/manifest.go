package display

import (
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
)

func manifestTable(m lcnb.Manifest) Table {
	t := Table{Title: "Manifest", Header: []string{"item", "value"}}
	for _, row := range lineage.Rows(m) {
		t.Rows = append(t.Rows, []any{row[0], row[1]})
	}
	return t
}
