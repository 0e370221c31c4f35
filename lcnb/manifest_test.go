package lcnb_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"image"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func inputOf(path string) lcnb.ManifestInput {
	return lcnb.ManifestInput{Name: filepath.Base(path), Kind: "file", SHA256: fmt.Sprintf("%x", sha256.Sum256(Must(os.ReadFile(path))))}
}

// nlcdFile writes labels as another program would.
func nlcdFile(t *testing.T, name string, shift int) string {
	written := Raster{Width: 8, Height: 6, Value: func(x, y, _ int) float64 { return scrambledNLCD(x+shift, y, 0) }}.Write(t)
	return WriteFile(t.TempDir(), name, string(Must(os.ReadFile(written))))
}

func withManifest(t *testing.T, from, manifest string) string {
	path := filepath.Join(t.TempDir(), "edited.tif")
	Exec(t, "gdal_translate", "-q", "-mo", "LCNB_MANIFEST="+manifest, from, path)
	return path
}

func TestDerivedMapsKeepTheirInputsThroughAFile(t *testing.T) {
	ctx, a, b := t.Context(), nlcdFile(t, "a.tif", 0), nlcdFile(t, "b.tif", 1)
	before, after := Must(lcnb.OpenLabels(a, lcnb.NLCD)), Must(lcnb.OpenLabels(b, lcnb.NLCD))
	before = Must(refine.Mean(Must(refine.OneHot(Must(before.Crop(image.Rect(1, 1, 7, 5))))))).Labels()
	change := Must(Must(refine.Majority(Must(lcnb.Change(before, after)), 1)).Named(a).Remember(ctx, "test"))
	made := Must(change.Manifest())
	steps := []string{"crop to (1,1)-(7,5)", "one-hot", "mean", "most probable", "to msd", "align", "change", "majority 1", "renamed", "remembered"}
	if !slices.Equal(made.Inputs, []lcnb.ManifestInput{inputOf(a), inputOf(b)}) || !slices.Equal(made.Steps, steps) {
		t.Errorf("got\n%v", made)
	}
	WantText(t, Exec(t, "gdalinfo", "--version"), "GDAL "+made.Versions["gdal"])

	path := filepath.Join(t.TempDir(), "change.tif")
	Check(change.Save(ctx, path))
	info := Exec(t, "gdalinfo", "-nofl", path)
	if WantText(t, info, "LCNB_MANIFEST=", inputOf(b).SHA256); strings.Contains(info, filepath.Dir(a)) {
		t.Errorf("it holds a path: %s", info)
	}
	opened := Must(lcnb.OpenLabels(path, nil))
	if got := Must(opened.Manifest()); !reflect.DeepEqual(got, made) {
		t.Errorf("read back as\n%v", got)
	}
	cropped := Must(Must(opened.Crop(image.Rect(0, 0, 2, 2))).Manifest())
	if !slices.Equal(cropped.Inputs, append(made.Inputs, inputOf(path))) || !slices.Equal(cropped.Steps, append(steps, "crop to (0,0)-(2,2)")) {
		t.Errorf("its crop has\n%v", cropped)
	}
	made.Steps[0] = "edited"
	if Must(change.Manifest()).Steps[0] == "edited" {
		t.Error("editing a manifest changed the map's own")
	}
}

func TestProbabilitiesAndImagesSaveTheirManifests(t *testing.T) {
	source, path := nlcdFile(t, "a.tif", 0), filepath.Join(t.TempDir(), "saved.tif")
	Check(Must(Must(refine.OneHot(Must(lcnb.OpenLabels(source, lcnb.NLCD)))).To(lcnb.MSD, lcnb.Soft)).Save(t.Context(), path))
	WantText(t, Must(Must(lcnb.OpenProbabilities(path)).Manifest()).String(), inputOf(source).SHA256, "one-hot; to msd by the rule soft")
	Check(Must(lcnb.Options{Offset: new(-5.0)}.OpenImage(source)).Save(t.Context(), path))
	WantText(t, Must(Must(lcnb.OpenImage(path)).Manifest()).String(), inputOf(source).SHA256, "read with offset -5")
}

func TestReportsNameTheMapAndTheTruth(t *testing.T) {
	a, b := nlcdFile(t, "a.tif", 0), nlcdFile(t, "b.tif", 1)
	report := Must(score.Compare(t.Context(), Must(lcnb.OpenLabels(a, lcnb.NLCD)), Must(lcnb.OpenTruth(b, lcnb.NLCD))))
	want := []lcnb.ManifestInput{inputOf(a), inputOf(b)}
	want[0].Role, want[1].Role = "map", "truth"
	var encoded struct{ Manifest lcnb.Manifest }
	Check(json.Unmarshal(Must(json.Marshal(Must(score.Pool(report, report.Named("again"))))), &encoded))
	if m := encoded.Manifest; !slices.Equal(m.Inputs, want) || !slices.Equal(m.Steps, []string{"score", "pool 2 maps"}) {
		t.Errorf("got\n%v", m)
	}
	WantError(t, ErrorOf(new(score.Report).Manifest()), "no manifest")
}

func TestManyInputsAreAbridgedButAllCount(t *testing.T) {
	var tiles []*lcnb.Image
	var sums []string
	for i := range 100 {
		tiles = append(tiles, Must(lcnb.NewImage(utm(1, 1), []string{""}, []float32{float32(i)})))
		sums = append(sums, Must(tiles[i].Manifest()).Inputs[0].SHA256)
	}
	if zero := fmt.Sprintf("%x", sha256.Sum256(make([]byte, 4))); sums[0] != zero {
		t.Errorf("one pixel of 0 has the checksum %s", sums[0])
	}
	rest := sha256.Sum256([]byte(strings.Join(slices.Sorted(slices.Values(sums[32:])), "\n") + "\n"))
	inputs := Must(Must(lcnb.Mosaic(tiles...)).Named("x").Manifest()).Inputs
	if want := (lcnb.ManifestInput{Name: "68 more", Kind: "many", SHA256: fmt.Sprintf("%x", rest), Count: 68}); len(inputs) != 33 || inputs[32] != want {
		t.Errorf("got %d inputs, the last %v", len(inputs), inputs[len(inputs)-1])
	}
}

func TestARemoteFileIsNamedWithoutItsAddress(t *testing.T) {
	server := httptest.NewServer(http.FileServer(http.Dir(filepath.Dir(nlcdFile(t, "far.tif", 0)))))
	defer server.Close()
	inputs := Must(Must(lcnb.OpenLabels(server.URL+"/far.tif?sig=secret", lcnb.NLCD)).Manifest()).Inputs
	if len(inputs) != 1 || inputs[0].Name != "far.tif" || inputs[0].Kind != "remote" || len(inputs[0].SHA256) != 64 {
		t.Errorf("got %v", inputs)
	}
}

func TestFormat1ManifestsStillRead(t *testing.T) {
	fixture := Must(os.ReadFile("testdata/manifest-format1.json"))
	m := Must(Must(lcnb.OpenLabels(withManifest(t, "testdata/labels-format1.tif", string(fixture)), nil)).Manifest())
	if got := Must(json.Marshal(m)); string(got) != string(Must(json.Marshal(json.RawMessage(fixture)))) {
		t.Errorf("it encodes as %s", got)
	}
	WantText(t, strings.Join(strings.Fields(m.String()), " "), "fit method fcn", "fit seed 7", "fit image naip.tif, SHA-256 1111",
		"40 more, SHA-256 of their checksums 2222", "steps mapped by fcn; most probable", "gdal 3.6.2; go 1.26.5", "cite Malkin")

	const old = "testdata/labels-format1.tif"
	if m := Must(Must(lcnb.OpenLabels(old, nil)).Manifest()); !slices.Equal(m.Inputs, []lcnb.ManifestInput{inputOf(old)}) || m.Fits != nil {
		t.Errorf("a map that stores no manifest has\n%v", m)
	}
}

func TestALongManifestStaysInsideItsFile(t *testing.T) {
	long := strings.Repeat(`<é & "x">`, 8000)
	stored := string(Must(json.Marshal(lcnb.Manifest{Format: 1, Citations: []string{long[:40000]}})))
	path := filepath.Join(t.TempDir(), "long.tif")
	Check(Must(lcnb.OpenLabels(withManifest(t, "testdata/labels-format1.tif", stored), nil)).Save(t.Context(), path))
	if m := Must(Must(lcnb.OpenLabels(path, nil)).Manifest()); !slices.Equal(m.Citations, []string{long[:40000]}) {
		t.Error("it was lost or changed")
	}
}

func TestBadManifestsNameTheFileAndTheCause(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	for manifest, cause := range map[string]string{
		`{"format": 2, "fits": 7}`:                 "update lcnb",
		`{"format": 1, "steps": [`:                 "damaged",
		`{"format": 1, "steps": 3}`:                "damaged",
		`null`:                                     "names no format",
		`{"format": 1, "fits": [{}]}`:              "names no method",
		`{"format": 1, "inputs": [{"name": "a"}]}`: "no SHA-256",
	} {
		labels := withManifest(t, "testdata/labels-format1.tif", manifest)
		WantError(t, ErrorOf(lcnb.OpenLabels(labels, nil)), "edited.tif", "manifest", cause)
		WantError(t, ErrorOf(Must(lcnb.OpenImage(labels)).Manifest()), "edited.tif", cause)
		WantError(t, ErrorOf(lcnb.OpenProbabilities(withManifest(t, "testdata/probabilities-format1.tif", manifest))), "edited.tif", cause)
	}
}
