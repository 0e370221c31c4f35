package datasets_test

import (
	"fmt"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	said "github.com/lcnb-go/landcover/internal/notes"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// listOfDates writes a list of one tile, in the given CRS.
func listOfDates(t *testing.T, crs, tile string, dates ...string) string {
	dir, text := t.TempDir(), "image_fn,tile,group\n"
	Raster{Name: "a.tif", Width: 2, Height: 2, CRS: crs}.WriteIn(dir)
	for _, date := range dates {
		text += fmt.Sprintf("a.tif,%s,%q\n", tile, date)
	}
	return WriteFile(dir, "list.csv", text)
}

func TestPairsAreInTimeOrder(t *testing.T) {
	t.Parallel()
	const north, south = "EPSG:32617", "EPSG:32755"
	for _, c := range [][3]string{
		{north, "01/06/2011", "01/03/2014"}, {north, "June 2011", "April 2014"}, {north, "before", "after"}, {north, "t9", "t10"},
		{north, "spring 2011", "autumn 2011"}, {south, "autumn 2011", "spring 2011"},
	} {
		for _, listed := range [][]string{{c[1], c[2]}, {c[2], c[1]}} {
			if pair := Must(datasets.ReadPairs(listOfDates(t, c[0], "a", listed...), nil))[0]; pair.Before.Date != c[1] {
				t.Errorf("%q: the earlier is %q", listed, pair.Before.Date)
			}
		}
		WantText(t, said.About(c[1]), fmt.Sprintf("%q is the earlier date", c[1]))
	}
	if Must(datasets.ReadPairs(listOfDates(t, north, "a", "1987", "1984"), nil)); said.About(`"1984"`) != "" {
		t.Errorf("plain years got the note %s", said.About(`"1984"`))
	}
}

func TestDatesOfUnknownOrderAreRefusedOnlyForChange(t *testing.T) {
	t.Parallel()
	list := listOfDates(t, "", "unordered", "01/06/2011", "06/01/2011")
	WantError(t, ErrorOf(datasets.ReadPairs(list, nil)), list, `"unordered"`, `"01/06/2011"`, `"06/01/2011"`, "YYYY-MM-DD")
	if pairs := lcnb.Pairs(Must(datasets.ReadList(list, nil))); len(pairs) != 0 {
		t.Errorf("got %v", pairs)
	}
	WantText(t, said.About(`"unordered"`), "left out", "YYYY-MM-DD")
	lcnb.Pairs(Must(datasets.ReadList(listOfDates(t, "", "thrice", "2011", "2012", "2013"), nil)))
	WantText(t, said.About(`"thrice"`), "left out")
}
