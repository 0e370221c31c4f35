package models_test

import (
	"archive/zip"
	"io"
	"path/filepath"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/models"
)

func TestFormat2ModelsKeepTheirSourceCodes(t *testing.T) {
	t.Parallel()
	model, path := Must(models.Load("testdata/coarse-format2.lcnb")), filepath.Join(t.TempDir(), "again.lcnb")
	WantText(t, model.Scheme().String(), "-1 burnt; 112 town; 311 forest")
	Check(model.Save(path))
	archive := Must(zip.OpenReader(path))
	defer archive.Close()
	WantText(t, string(Must(io.ReadAll(Must(archive.Open("model.json"))))), `{"format":2,`)
}
