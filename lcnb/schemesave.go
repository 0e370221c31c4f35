package lcnb

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/paths"
)

// Save writes the classes as the CSV file that [FindScheme] reads, with their shares of the target's if that is another scheme.
func (s *Scheme) Save(path string) error {
	if err := s.Validate(); err != nil {
		return err
	}
	rows, mapped := [][]string{{"code", "name", "color"}}, s.Target() != s
	for i := 0; mapped && i < len(s.Target().Classes); i++ {
		rows[0] = append(rows[0], s.Target().Classes[i].Name)
	}
	for i, shares := range s.Shares() {
		row := []string{strconv.Itoa(int(s.Classes[i].Code)), s.Classes[i].Name, s.Classes[i].Color.String()}
		for j := 0; mapped && j < len(shares); j++ {
			row = append(row, strconv.FormatFloat(shares[j], 'f', 4, 64))
		}
		rows = append(rows, row)
	}
	for _, code := range s.Unlabelled {
		rows = append(rows, append([]string{strconv.Itoa(code), "unlabelled"}, make([]string, len(rows[0])-2)...))
	}
	return atomicfile.Write(paths.Expand(path), func(w io.Writer) error { return csv.NewWriter(w).WriteAll(rows) })
}
