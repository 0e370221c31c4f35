package datasets_test

import (
	"archive/zip"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func everywhere(value float64) func(x, y, band int) float64 {
	return func(int, int, int) float64 { return value }
}

// fromBand makes each band hold base plus its index.
func fromBand(base float64) func(x, y, band int) float64 {
	return func(_, _, band int) float64 { return base + float64(band) }
}

func pixelOf(im *lcnb.Image, x, y int) []float32 { return Must(im.Read(im.Grid().Bounds())).At(x, y) }

func codesOf(m lcnb.Map) []uint8 { return Must(m.Read(m.Grid().Bounds())).Pix }

func wantEqual[T comparable](t *testing.T, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %d values, %v; want %d, %v", what, len(got), got[:min(len(got), 20)], len(want), want[:min(len(want), 20)])
	}
}

func namesOf(scenes []lcnb.Scene) (names []string) {
	for _, scene := range scenes {
		names = append(names, scene.Tile+"@"+scene.Date)
	}
	return names
}

// zipOf packs a folder's content into a new file at path.
func zipOf(dir, path string) string {
	file := Must(os.Create(WriteFile(filepath.Dir(path), filepath.Base(path), "")))
	archive := zip.NewWriter(file)
	Check(archive.AddFS(os.DirFS(dir)))
	Check(archive.Close())
	Check(file.Close())
	return path
}

func unzip(path, dir string) string {
	archive := Must(zip.OpenReader(path))
	defer archive.Close()
	Check(os.CopyFS(dir, archive))
	return dir
}

func contentsOf(dir string) map[string]string {
	contents := map[string]string{}
	Check(fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			contents[name] = string(Must(os.ReadFile(filepath.Join(dir, name))))
		}
		return err
	}))
	return contents
}

type notes []string

func (*notes) Progress(lcnb.Progress) {}
func (n *notes) Note(message string)  { *n = append(*n, message) }

// everyPacking returns the ways in which users keep the data that is in dir.
func everyPacking(t *testing.T, dir string) map[string]string {
	cluttered, linked, flat, downloads := t.TempDir(), t.TempDir(), t.TempDir(), t.TempDir()
	for name, content := range contentsOf(dir) {
		base := filepath.Base(name)
		if filepath.Ext(base) == ".tif" {
			base = base[:len(base)-3] + "TIF"
		}
		WriteFile(filepath.Join(cluttered, "données (1)/copy of "+filepath.Dir(name)), base, content)
		WriteFile(filepath.Join(cluttered, "données (1)/copy of "+filepath.Dir(name)), "._"+base, "shadow")
		WriteFile(filepath.Join(cluttered, "__MACOSX"), name, "shadow")
		Check(os.Symlink(filepath.Join(dir, name), filepath.Join(flat, filepath.Base(name))))
	}
	Check(os.Symlink(dir, filepath.Join(linked, "data")))
	Check(os.Symlink(linked, filepath.Join(linked, "loop")))
	both := t.TempDir()
	Check(os.CopyFS(both, os.DirFS(dir)))
	zipOf(dir, filepath.Join(both, "download.zip"))
	return map[string]string{
		"as released": dir, "renamed": cluttered, "linked folder": linked, "linked files": flat, "zip and unpacked": both,
		"zip": zipOf(cluttered, filepath.Join(downloads, "Data.ZIP")), "folder of zips": downloads,
	}
}

// startCPUClock returns a function that reports processor time, which other work on the machine barely changes.
func startCPUClock(b *testing.B) (report func()) {
	now := func() float64 {
		var usage syscall.Rusage
		Check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
	}
	start := now()
	return func() { b.ReportMetric((now()-start)/float64(b.N), "cpu-s/op") }
}
