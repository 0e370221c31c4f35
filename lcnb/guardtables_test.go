package lcnb_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func TestNoTableIsSavedOverItsInput(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	table := WriteFile(dir, "classes.csv", "code,name,wet,dry,remark\n0,a,1,0,mine\n1,b,0,1,\n2,c,0,1,\n3,d,0,1,\n")
	scheme, coarse := Must(lcnb.FindScheme(table)), stripedCodes(dir, "coarse.tif")
	labels := Must(lcnb.OpenLabels(coarse, scheme))
	shares := Must(score.EstimateShares(t.Context(), lcnb.Scene{Labels: labels, Truth: Must(labels.To(scheme.Target())).AsTruth()}))
	wantKept(t, table, func() error { return scheme.Save(table) })
	wantKept(t, table, func() error { return shares.Save(table) })
	wantKept(t, coarse, func() error { return shares.Save(coarse) })
	for range 2 {
		Check(shares.Save(filepath.Join(dir, "shares.csv")))
	}
}

func TestClassNamesStayTextInEveryCSV(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	fine, coarse := &lcnb.Scheme{Name: "fine"}, &lcnb.Scheme{Name: "coarse", Unlabelled: []int{-9999}}
	mapping := lcnb.Mapping{To: fine, Usual: true}
	for i, name := range []string{"=1+1", "+a", "-2+3", "@SUM(A1)", "'=b", `="c"`} {
		fine.Classes = append(fine.Classes, lcnb.Class{Code: uint8(i), Name: name})
		coarse.Classes = append(coarse.Classes, lcnb.Class{Code: uint8(10 + i), Name: name + " mix"})
		mapping.Links = append(mapping.Links, lcnb.Link{Code: uint8(i)})
	}
	coarse.Mappings = []lcnb.Mapping{mapping}
	m := Must(lcnb.NewLabels(lcnb.Grid{Width: 6, Height: 2, Transform: UTM, CRS: "EPSG:26917"}, fine, []uint8{0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5}))
	sample := Must(score.DrawSample(t.Context(), m, score.Design{}))
	for i, point := range sample.Points {
		sample.Points[i].Reference = point.Mapped
	}
	table, points := filepath.Join(dir, "table.csv"), filepath.Join(dir, "points.csv")
	Check(coarse.Save(table))
	Check(sample.Save(points))
	for _, path := range []string{table, points} {
		for _, cell := range slices.Concat(Must(csv.NewReader(bytes.NewReader(Must(os.ReadFile(path)))).ReadAll())...) {
			if strings.IndexAny(cell, "=+-@") == 0 && strings.Trim(cell[1:], "0123456789.") != "" {
				t.Errorf("%s holds the formula %s", filepath.Base(path), cell)
			}
		}
	}
	if read := Must(lcnb.FindScheme(table)); !read.Equal(coarse) || !read.Target().Equal(fine) {
		t.Errorf("the table reads back as %v, to %v", read, read.Target())
	}
	if read := Must(score.OpenSample(t.Context(), m, points)); !slices.Equal(read.Points, sample.Points) {
		t.Errorf("the points read back as %v", read.Points)
	}
}
