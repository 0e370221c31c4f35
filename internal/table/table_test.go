package table

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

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
	"declared colons":  "sep=:\ncode:name\n1:forêt\n2:a, b\n",
	"marked as text":   "code,name\n=\"1\",\"=\"\"forêt\"\"\"\n'2,=\"a, b\" \n",
	"full-width":       "ｃｏｄｅ，ｎａｍｅ\n1，forêt\n2，a, b\n",
	"fenced":           "The code, name, and so on:\n```csv\n" + clean + "```\nThat is all, I think, for now.\n",
	"pipe table":       "Classes\n\n| **code** | name |\n|---:|:--|\n| `1` | forêt |\n| 2 | a, b |\n\nThat is all.\n",
	"bars":             "code|name\n1|forêt\n2|a, b\n",
	"total, comment":   clean + "# one, two, three\nTotal:,2\n",
	"reordered":        "name,code\nforêt,1\n\"a, b\",2\n",
}

func parseBytes(raw string) (*Table, error) {
	text, err := decode([]byte(raw))
	if err != nil {
		return nil, err
	}
	return parse(text, nil, []string{"code", "name"})
}

func TestSpellingsGiveOneTable(t *testing.T) {
	for name, text := range spellings {
		table, err := parseBytes(text)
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
		"":                                       "empty",
		"id,label\n1,a\n":                        "no header row with the columns code, name",
		"code,name\n1,for\xeat":                  "line 2 is not UTF-8 but probably in a legacy encoding such as Windows-1252",
		"code,name\n1,a,b\n":                     "line 2 has 3 values",
		"code,name\n1,\"a\n2,b":                  "line 2",
		"code,name\n1,\"a\n2,\"b\"":              "line 2 opens a quote",
		"```\ncode,name\n1,\"a\nb\"\n2,b,c\n```": "line 5 has 3 values",
		"code,name,Name\n1,a,b":                  "appears twice",
		"PK\x03\x04spreadsheet…":                 "workbook",
	} {
		WantError(t, ErrorOf(parseBytes(text)), cause)
	}
}

func TestTextThatOnlyLooksLikeMarkupIsKept(t *testing.T) {
	for _, name := range []string{"'s-Hertogenbosch", `"old" woods`, `trees over 6"`, "=1+1", "２０１３.tif", "Total"} {
		table := Must(parseBytes("code,name\n1,a\n2," + name))
		if got := table.Rows[len(table.Rows)-1].Cells[1]; got != name {
			t.Errorf("%s is read as %s", name, got)
		}
	}
}

func TestLinesGiveOneRowForEachValue(t *testing.T) {
	text := "\ufeff# tiles\r\n546\r\n\r\n7, 8;9 10 # the coast\r\n\"2,013\",\r\n=\"11\"\t'12"
	got := fmt.Sprint(Must(Lines(WriteFile(t.TempDir(), "tiles.txt", text))))
	if want := "[{2 [546]} {4 [7]} {4 [8]} {4 [9]} {4 [10]} {5 [2,013]} {6 [11]} {6 [12]}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	WantError(t, ErrorOf(Lines(WriteFile(t.TempDir(), "tiles.txt", "1\n\xea"))), "tiles.txt", "line 2")
}

func FuzzParse(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		table, err := parseBytes(raw)
		if err != nil {
			return
		}
		if table.Column("code") < 0 || table.Column("name") < 0 {
			t.Fatalf("the header %q lacks a required column", table.Columns)
		}
		line := 1
		for _, row := range table.Rows {
			if len(row.Cells) != len(table.Columns) || row.Line <= line {
				t.Fatalf("line %d, after line %d, has %d cells for %d columns", row.Line, line, len(row.Cells), len(table.Columns))
			}
			line = row.Line
			for _, cell := range row.Cells {
				if cell != strings.TrimSpace(cell) || !utf8.ValidString(cell) {
					t.Fatalf("line %d has the cell %q", line, cell)
				}
			}
		}
	})
}

func FuzzSplitterReadsWhatCSVWrites(f *testing.F) {
	f.Add("a, b", "say \"so\"\nagain")
	f.Add("", " ='1")
	f.Fuzz(func(t *testing.T, a, b string) {
		var text strings.Builder
		Check(csv.NewWriter(&text).WriteAll([][]string{{a, b, "end"}}))
		rows := &splitter{rest: text.String(), separator: ","}
		row, err := rows.next()
		if err != nil || rows.rest != "" || !slices.Equal(row.Cells, []string{plainCell(a), plainCell(b), "end"}) {
			t.Fatalf("%q is read as %q, error %v", text.String(), row.Cells, err)
		}
	})
}
