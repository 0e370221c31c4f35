package models_test

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
)

func TestWeightsThatClaimTooMuchAreRefused(t *testing.T) {
	t.Parallel()
	whole := Must(os.ReadFile("testdata/fcn-format1.lcnb"))
	files := Must(zip.NewReader(bytes.NewReader(whole), int64(len(whole)))).File
	weights := files[slices.IndexFunc(files, func(f *zip.File) bool { return strings.HasSuffix(f.Name, ".npy") })]
	claim := regexp.MustCompile(`\(.*\).*`).ReplaceAllFunc(Must(io.ReadAll(Must(weights.Open())))[:128], func(shape []byte) []byte {
		return append([]byte("(99999999999,)}"), bytes.Repeat([]byte(" "), max(0, len(shape)-15))...)
	})
	model := Must(models.Load(WriteFile(t.TempDir(), "m", string(repacked(whole, weights.Name, bytes.NewReader(claim))))))
	WantError(t, ErrorOf(model.Predict(cache.WithDir(t.Context(), t.TempDir()), forestAndPasture(t.TempDir(), 60))), "claims more values")
}

func FuzzModelArchive(f *testing.F) {
	for _, name := range []string{"kmeans", "dfc2020-track2"} {
		f.Add(Must(os.ReadFile("testdata/" + name + "-format1.lcnb")))
	}
	f.Add(Must(os.ReadFile("testdata/auto-mixtures-format3.lcnb")))
	f.Fuzz(func(_ *testing.T, raw []byte) {
		_, _ = models.LoadFS(fstest.MapFS{"m": {Data: raw}}, "m")
	})
}
