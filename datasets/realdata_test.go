package datasets_test

import (
	"fmt"
	"image"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func realFiles(t *testing.T, pattern string) []string {
	files := Must(filepath.Glob(RealData(t, pattern)))
	if len(files) == 0 {
		t.Fatalf("nothing matches %s", pattern)
	}
	return files
}

func TestRealRastersReadWhole(t *testing.T) {
	t.Parallel()
	count := 0
	Check(filepath.WalkDir(RealData(t, ""), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasPrefix(filepath.Ext(path), ".tif") {
			return err
		}
		im, hasData := Must(lcnb.OpenImage(path)), false
		for tile := range im.Grid().Tiles(1024) {
			pix := Must(im.Read(tile)).Pix
			hasData = hasData || slices.ContainsFunc(pix, func(v float32) bool { return !math.IsNaN(float64(v)) })
		}
		if count++; !hasData {
			t.Errorf("%s is all nodata", path)
		}
		return nil
	}))
	if t.Logf("%d rasters", count); count == 0 {
		t.Error("found no raster")
	}
}

func TestRealCoarseLabelsScoreAsMeasuredElsewhere(t *testing.T) {
	t.Parallel()
	compare := func(coarse *lcnb.Labels, fine *lcnb.Truth) *score.Report {
		return Must(score.Compare(t.Context(), Must(coarse.To(lcnb.MSD)), Must(fine.To(lcnb.MSD))))
	}
	open := func(coarse, fine string, scheme *lcnb.Scheme) (*lcnb.Labels, *lcnb.Truth) {
		return Must(lcnb.OpenLabels(coarse, lcnb.NLCD)), Must(lcnb.OpenTruth(fine, scheme))
	}
	check := func(report *score.Report, want string) {
		t.Helper()
		c := report.Classes
		if got := fmt.Sprintf("%.3f; %.3f", report.OverallAccuracy, []float64{c[0].IoU, c[1].IoU, c[2].IoU, c[3].IoU}); got != want {
			t.Errorf("accuracy and IoUs are %s, want %s", got, want)
		}
	}
	var patches []*score.Report
	for _, fine := range realFiles(t, "chesapeake-wv/val/*_lc-2014.tif") {
		patches = append(patches, compare(open(strings.Replace(fine, "_lc-2014", "_nlcd-2011-albers30", 1), fine, lcnb.Chesapeake)))
	}
	check(Must(score.Pool(patches...)), "0.832; [NaN 0.797 0.550 0.197]")
	check(compare(open(RealData(t, "enviroatlas/austin-2012_nlcd.tif"), RealData(t, "enviroatlas/austin-2012_lc.tif"), lcnb.EnviroAtlas)), "0.535; [0.617 0.254 0.374 0.365]")

	coarse, fine := open(RealData(t, "maryland-labels/3807602_se_nlcd.tif"), RealData(t, "maryland-labels/3807602_se_lc.tif"), lcnb.Chesapeake)
	thinned := lcnb.Grid{Width: (fine.Grid().Width + 2) / 3, Height: (fine.Grid().Height + 2) / 3}
	everyThird := func(m lcnb.Map) (codes []uint8) {
		block := Must(m.Read(m.Grid().Bounds()))
		for i := range thinned.Width * thinned.Height {
			codes = append(codes, block.At(i%thinned.Width*3, i/thinned.Width*3)[0])
		}
		return codes
	}
	check(compare(Must(lcnb.NewLabels(thinned, lcnb.NLCD, everyThird(coarse))), Must(lcnb.NewTruth(thinned, lcnb.Chesapeake, everyThird(fine)))), "0.614; [0.358 0.571 0.358 0.295]")
}

func TestRealNLCDChangesLittle(t *testing.T) {
	files := realFiles(t, "native/NLCD_201[36]_*.tiff")
	before, after := Must(lcnb.OpenLabels(files[0], lcnb.NLCD)), Must(lcnb.OpenLabels(files[1], lcnb.NLCD))
	whole := before.Grid().Bounds()
	earlier, later := Must(before.Read(whole)).Pix, Must(after.Read(whole)).Pix
	var pixels, recoded, changed float64
	for i, code := range Must(Must(lcnb.Change(before, after)).Read(whole)).Pix {
		if code == lcnb.NoData {
			continue
		}
		if pixels++; earlier[i] != later[i] {
			recoded++
		}
		if code != lcnb.NoChange {
			changed++
		}
	}
	if got := fmt.Sprintf("%.2f %.2f", 100*recoded/pixels, 100*changed/pixels); got != "0.74 0.42" {
		t.Errorf("the percentages that change code and class are %s", got)
	}
}

func TestRealMODISScoresAsMeasuredElsewhere(t *testing.T) {
	all := Must(datasets.OpenDataset("dfc2020", RealData(t, "dfc2020")))
	for want, set := range map[string]*datasets.Dataset{"0.0765 0.0896": Must(all.Split("validation")), "0.2085 0.5445": all} {
		var reports []*score.Report
		for _, scene := range Must(set.Scenes(t.Context())) {
			reports = append(reports, Must(score.Compare(t.Context(), scene.Labels, scene.Truth)))
		}
		pooled := Must(score.Pool(reports...))
		if got := fmt.Sprintf("%.4f %.4f", pooled.AverageAccuracy, pooled.OverallAccuracy); got != want {
			t.Errorf("average and overall accuracy are %s, want %s", got, want)
		}
	}
}

func TestRealNearInfraredTaggedAlphaIsData(t *testing.T) {
	t.Parallel()
	for _, path := range append(realFiles(t, "naip-pairs/*_2016_*.tif"), realFiles(t, "native/m_*_060_*.tif")...) {
		plain := filepath.Join(t.TempDir(), "plain.tif")
		Exec(t, "gdal_translate", "-colorinterp_4", "undefined", path, plain)
		tagged, untagged := Must(lcnb.OpenImage(path)), Must(lcnb.OpenImage(plain))
		between := tagged.Grid().Window(image.Rect(4, 4, 24, 24))
		between.Transform[0] += between.Transform[1] / 2
		for _, grid := range []lcnb.Grid{tagged.Grid(), between} {
			got, want := Must(Must(tagged.Align(grid)).Read(grid.Bounds())), Must(Must(untagged.Align(grid)).Read(grid.Bounds()))
			if got.Depth != 4 || !slices.EqualFunc(got.Pix, want.Pix, func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }) {
				t.Errorf("%s: the tag changes its values", path)
			}
		}
	}
}

func TestRealSentinelOffsetIsRemovedOnce(t *testing.T) {
	// The cirrus band sees no ground, so it is near zero under a clear sky.
	cirrus := func(im *lcnb.Image) float32 {
		return slices.Min(Must(Must(im.Select("11")).Read(im.Grid().Bounds())).Pix)
	}
	path, saved := RealData(t, "terramesh/S2L1C/433D_629L_3_1.tif"), filepath.Join(t.TempDir(), "saved.tif")
	corrected := Must(lcnb.Options{Offset: new(-1000.0)}.OpenImage(path))
	Check(corrected.Save(t.Context(), saved))
	stored, removed, reopened := cirrus(Must(lcnb.OpenImage(path))), cirrus(corrected), cirrus(Must(lcnb.OpenImage(saved)))
	without := cirrus(Must(lcnb.OpenImage(RealData(t, "terramesh/S2L1C/637U_59R_1_3.tif"))))
	if stored != removed+1000 || reopened != removed || !(removed > -50 && removed < 50 && without < 50) {
		t.Errorf("the darkest cirrus is %v as stored, %v corrected, %v reopened, and %v in the patch without an offset", stored, removed, reopened, without)
	}
}
