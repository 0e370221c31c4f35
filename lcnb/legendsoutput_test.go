package lcnb_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func TestReportsAndExportsHoldSourceCodes(t *testing.T) {
	t.Parallel()
	dir, ctx := t.TempDir(), t.Context()
	labels := Must(lcnb.OpenLabels(rowOfCodes(godal.Int16, -1, 311, 1).Write(t), schemeOfCodes(t, -1, 311, 1)))
	for _, report := range []any{Must(score.MeasureAreas(ctx, labels)), Must(score.Compare(ctx, labels, labels.AsTruth()))} {
		WantText(t, string(Must(json.Marshal(report))), `"code":-1`, `"code":311`)
	}
	Check(lcnb.ExportPolygons(ctx, labels, filepath.Join(dir, "a.gpkg"), lcnb.PolygonOptions{}))
	WantText(t, Exec(t, "ogrinfo", "-al", filepath.Join(dir, "a.gpkg")), "code (Integer) = -1", "code (Integer) = 311")
	Check(labels.Export(ctx, filepath.Join(dir, "a.tif"), lcnb.Encoding{}))
	wantValues(t, valuesOf(Must(lcnb.OpenImage(filepath.Join(dir, "a.tif")))), 0, -1, 311, 1)
}

func TestASavedClassTableKeepsCodesAndTargetColours(t *testing.T) {
	t.Parallel()
	own := Must(lcnb.FindScheme(WriteFile(t.TempDir(), "own.csv", "code,name,woods,open\n-5,a,1,0\n311,b,0,1\n,color,navy,")))
	for _, scheme := range []*lcnb.Scheme{own, lcnb.CORINE, lcnb.NLCD} {
		path := filepath.Join(t.TempDir(), "saved.csv")
		Check(scheme.Save(path))
		if again := Must(lcnb.FindScheme(path)); !again.Equal(scheme) || !slices.Equal(again.Target().Classes, scheme.Target().Classes) {
			t.Errorf("%s is read back as %v", scheme.Name, again)
		}
		if hasRow := strings.Contains(string(Must(os.ReadFile(path))), "\n,color,"); hasRow != (scheme == own) {
			t.Errorf("%s: a row of colours is there: %v", scheme.Name, hasRow)
		}
	}
}
