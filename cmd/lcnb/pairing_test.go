package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

type pairingNotes struct{ text string }

func (*pairingNotes) Progress(lcnb.Progress) {}
func (n *pairingNotes) Note(message string)  { n.text += message + "\n" }

// Where each pair of files lies.
const (
	nowhere = iota
	onePlace
	sideBySide // Neighbours overlap by a quarter.
)

// writePairs writes files "map=truth", so that only the right pairs agree.
func writePairs(t *testing.T, layout int, pairs string) (dir string) {
	dir = t.TempDir()
	for i, pair := range strings.Fields(pairs) {
		grid := lcnb.Grid{Width: 4, Height: 1}
		if layout != nowhere {
			grid.Transform, grid.CRS = testkit.UTM, "EPSG:26917"
			grid.Transform[0] += float64(3 * i * (layout - onePlace))
		}
		m := testkit.Must(lcnb.NewLabels(grid, lcnb.MSD, []uint8{uint8(i), uint8(i), uint8(i), uint8(i)}))
		pred, truth, _ := strings.Cut(pair, "=")
		testkit.Check(m.Save(t.Context(), filepath.Join(dir, "maps", pred+".tif")))
		testkit.Check(m.Save(t.Context(), filepath.Join(dir, "truth", truth+".tif")))
	}
	return dir
}

// scoreIn returns the output, then any error and notes. An @ in the flags stands for dir.
func scoreIn(t *testing.T, dir, flags string) (output, remarks string) {
	var out, errOut strings.Builder
	notes := new(pairingNotes)
	execute(lcnb.WithReporter(t.Context(), notes), strings.Fields("score "+strings.ReplaceAll(flags, "@", dir)), &out, &errOut)
	return out.String(), errOut.String() + notes.text
}

func TestMapsArePairedByPlaceOrByName(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		layout      int
		pairs, note string
	}{
		{nowhere, "1_a=1 2_a=2 10_a=10", ""},
		{onePlace, "1_a=1 2_a=2 10_a=10", ""},
		{sideBySide, "1_a=1 2_a=2 10_a=10", ""},
		{sideBySide, "east=c west=a north=b", ""},
		{sideBySide, "1=2 2=3 3=1", ""},
		{nowhere, "map1=Ref_001 map2=Ref_002 map10=Ref_010", ""},
		{nowhere, "1_2_a=1_2 2_1_a=2_1 1_20_a=1_20", ""},
		{nowhere, "may_s2_p1=may_dfc_p1 may_s2_p2=may_dfc_p2 june_s2_p2=june_dfc_p2", ""},
		{onePlace, "7_naip-2013=7_lc-2013 7_naip-2017=7_lc-2016", ""},
		{onePlace, "t9=2014 t10=2018", "order"},
	} {
		output, remarks := scoreIn(t, writePairs(t, c.layout, c.pairs), "--json --pred @/maps --truth @/truth")
		if !strings.Contains(output, `"overall_accuracy":1,`) || !strings.Contains(remarks, c.note) || c.note == "" && remarks != "" {
			t.Errorf("%s in layout %d: %.60s %s", c.pairs, c.layout, output, remarks)
		}
	}
}

func TestPairsOfFilesCanBeListed(t *testing.T) {
	t.Parallel()
	dir := writePairs(t, nowhere, "1_a=2013/x 10_a=2017/x")
	output, _ := scoreIn(t, dir, "--pairs --pred @/maps/10_a.tif,@/maps/1_a.tif --truth @/truth/2017/x.tif,@/truth/2013/x.tif")
	testkit.WantText(t, strings.Join(strings.Fields(output), " "), fmt.Sprintf("%s/maps/10_a.tif %[1]s/truth/2017/x.tif order", dir))
	output, _ = scoreIn(t, writePairs(t, nowhere, "x_2013=2013/x x_2017=2017/x"), "--pairs --json --pred @/maps --truth @/truth/*/x.tif")
	testkit.WantText(t, output, `2017/x.tif","by":"name"`)
}

func TestFilesThatCannotBePairedAreRefused(t *testing.T) {
	t.Parallel()
	for pairs, layout := range map[string]int{"1=1 2=2 3=4": nowhere, "before=2011 after=2014": onePlace} {
		output, remarks := scoreIn(t, writePairs(t, layout, pairs), "--pred @/maps --truth @/truth")
		if testkit.WantText(t, remarks, "which truth", "commas"); output != "" {
			t.Errorf("%s: got %s", pairs, output)
		}
	}
}

func TestATypedOrderGivesWayOnlyToNamesThatAllMatch(t *testing.T) {
	t.Parallel()
	for _, c := range [][3]string{
		{"2013=2011 2017=2013", "--pred @/maps/2013.tif,@/maps/2017.tif --truth @/truth/2011.tif,@/truth/2013.tif", ""},
		{"1_a=1 10_a=10", "--pred @/maps/10_a.tif,@/maps/1_a.tif --truth @/truth/1.tif,@/truth/10.tif", "by name"},
	} {
		output, remarks := scoreIn(t, writePairs(t, onePlace, c[0]), "--json "+c[1])
		if testkit.WantText(t, output+remarks, `"overall_accuracy":1,`, c[2]); c[2] == "" && remarks != "" {
			t.Errorf("%s: %s", c[0], remarks)
		}
	}
}
