package table

import (
	"fmt"
	"testing"

	"golang.org/x/text/encoding/unicode"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

const clean = "code,name\n1,forêt\n2,\"a, b\"\n"

var spellings = map[string]string{
	"clean":            clean,
	"byte-order mark":  "\ufeff" + clean,
	"UTF-16":           Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)),
	"unmarked UTF-16":  Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(clean)),
	"semicolons, CRLF": "sep=;\r\ncode;name\r\n1;forêt\r\n2;a, b\r\n",
	"tabs, CR":         "code\tname\r1\tforêt\r2\ta, b",
	"title, gaps":      "My \"classes\",,\n\n CODE , Name ,\n1, forêt ,\n,,\n# a remark\n2, \"a, b\"\n\n",
	"reordered":        "name,code\nforêt,1\n\"a, b\",2\n",
}

func TestSpellingsGiveOneTable(t *testing.T) {
	for name, text := range spellings {
		table, err := Parse([]byte(text), "code", "name")
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		var got string
		for _, row := range table.Rows {
			got += fmt.Sprintf("%s=%s|", table.Cell(row, "code"), table.Cell(row, "name"))
		}
		if got != "1=forêt|2=a, b|" {
			t.Errorf("%s: read as %q", name, got)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for text, cause := range map[string]string{
		"":                       "empty",
		"id,label\n1,a\n":        "no header row with the columns code, name",
		"code,name\n1,for\xeat":  "line 2 is not UTF-8",
		"code,name\n1,a,b\n":     "line 2 has 3 values",
		"code,name\n1,\"a\n2,b":  "line 2",
		"code,name,Name\n1,a,b":  "appears twice",
		"PK\x03\x04spreadsheet…": "workbook",
	} {
		WantError(t, ErrorOf(Parse([]byte(text), "code", "name")), cause)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		table, err := Parse(raw, "code", "name")
		if err != nil {
			return
		}
		for _, row := range table.Rows {
			if len(row.Cells) != len(table.Columns) {
				t.Fatalf("line %d has %d cells for %d columns", row.Line, len(row.Cells), len(table.Columns))
			}
		}
	})
}
