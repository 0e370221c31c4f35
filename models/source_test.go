package models_test

import (
	"bytes"
	"context"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	_ "github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/models"
)

const module = "github.com/lcnb-go/landcover/"

// A listing is what the go command knows of a package.
type listing struct {
	ImportPath, Dir                                       string
	GoFiles, CgoFiles, CFiles, HFiles, SFiles, EmbedFiles []string
	Deps                                                  []string
}

// packages lists those of the module, by import path.
var packages = sync.OnceValue(func() map[string]listing {
	all := map[string]listing{}
	out := Must(exec.Command("go", "list", "-json=ImportPath,Dir,GoFiles,CgoFiles,CFiles,HFiles,SFiles,EmbedFiles,Deps", module+"...").Output())
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var p listing
		Check(decoder.Decode(&p))
		all[p.ImportPath] = p
	}
	return all
})

// wantCovered fails for each file of a package, or of those of the module that it imports, that a source's digest leaves out.
func wantCovered(t *testing.T, whose string, source fs.FS, p listing) {
	t.Helper()
	covered := map[string]bool{}
	for content := range maps.Values(Must(version.Files(source))) {
		covered[string(content)] = true
	}
	for _, path := range append(p.Deps, p.ImportPath) {
		imported := packages()[path]
		for _, name := range slices.Concat(imported.GoFiles, imported.CgoFiles, imported.CFiles, imported.HFiles, imported.SFiles, imported.EmbedFiles) {
			if _, isSource := map[string]bool{".go": true, ".c": true, ".h": true}[filepath.Ext(name)]; isSource && strings.Contains(name, "/") {
				continue // The source of another package, which this one embeds but may not import.
			}
			if !covered[string(Must(os.ReadFile(filepath.Join(imported.Dir, name))))] {
				t.Errorf("the key of %s leaves out %s/%s; add a go:embed pattern for it, as package version describes", whose, path, name)
			}
		}
	}
}

// packageOf finds the package that embeds a source.
func packageOf(source fs.FS) (listing, bool) {
	for _, name := range Must(fs.Glob(source, "*.go")) {
		if content := Must(fs.ReadFile(source, name)); bytes.Contains(content, []byte("//go:embed")) {
			for _, p := range packages() {
				if onDisk, _ := os.ReadFile(filepath.Join(p.Dir, name)); bytes.Equal(onDisk, content) {
					return p, true
				}
			}
		}
	}
	return listing{}, false
}

func importing(path string) fstest.MapFS {
	return fstest.MapFS{"own.go": {Data: []byte(`package own; import _ "` + path + `"`)}}
}

func TestKeysCoverAllImportedCode(t *testing.T) {
	t.Parallel()
	for _, method := range models.Methods() {
		source := models.Describe(method).Source
		if source == nil {
			t.Fatalf("%s declares no source", method.Name())
		}
		p, found := packageOf(source)
		if !found {
			t.Fatalf("the source of %s is not that of a package", method.Name())
		}
		wantCovered(t, method.Name(), source, p)
	}
	for _, folder := range []string{"lcnb", "lcnb/features", "lcnb/refine", "lcnb/score", "datasets", "models"} {
		wantCovered(t, folder, importing(module+folder), packages()[module+folder])
	}
}

func TestNoTestIsEmbedded(t *testing.T) {
	t.Parallel()
	for path, p := range packages() {
		if i := slices.IndexFunc(p.EmbedFiles, func(name string) bool { return strings.HasSuffix(name, "_test.go") }); i >= 0 {
			t.Errorf("%s embeds %s, so editing that test rebuilds all that imports the package", path, p.EmbedFiles[i])
		}
	}
}

func TestImportsPointDown(t *testing.T) {
	t.Parallel()
	layers := map[string]int{"internal": 0, "lcnb": 1, "datasets": 2, "models": 3, "display": 3, "batch": 4, "cmd": 5, "notebooks": 5}
	topFolder := func(path string) string { return strings.Split(strings.TrimPrefix(path, module), "/")[0] }
	for path, p := range packages() {
		for _, imported := range p.Deps {
			from, to := topFolder(path), topFolder(imported)
			if strings.HasPrefix(imported, module) && from != to && layers[from] <= layers[to] && !strings.Contains(path, "/testkit/") {
				t.Errorf("%s imports %s", path, imported)
			}
		}
	}
}

// sourced is a method of a user's that declares its source, and counts its fits.
type sourced struct {
	models.KMeans
	source fs.FS
	fits   *int
}

func (sourced) Name() string { return "sourced" }

func (s sourced) Describe() models.Description {
	return models.Description{Citations: []string{"A paper of one's own"}, Source: s.source}
}

func (s sourced) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	*s.fits++
	return s.KMeans.Fit(ctx, task)
}

func TestEditingAMethodsSourceFitsAgainAndChangesItsModelsFingerprint(t *testing.T) {
	t.Parallel()
	ctx, scene, fits := withEmptyCache(t), halves(20, 20, 0), 0
	before, after := sourced{source: importing("fmt"), fits: &fits}, sourced{source: importing("math"), fits: &fits}
	model := Must(models.Fit(ctx, before, scene))
	for i, method := range []sourced{before, after} {
		if Must(models.Fit(ctx, method, scene)); fits != 1+i {
			t.Errorf("after call %d there are %d fits", i, fits)
		}
	}
	path := filepath.Join(t.TempDir(), "own.lcnb")
	Check(model.Save(path))
	if Must(models.Load(path, before)).Fingerprint() != model.Fingerprint() || Must(models.Load(path, after)).Fingerprint() == model.Fingerprint() {
		t.Error("a saved model's fingerprint does not follow its method's source")
	}
	if m := Must(model.Manifest()); !slices.Equal(m.Citations, []string{"A paper of one's own"}) || m.Fits[0].Versions["engine"] != "" {
		t.Errorf("its manifest is\n%v", m)
	}
	before.source = fstest.MapFS{"broken.go": {Data: []byte("not Go")}}
	WantError(t, ErrorOf(models.Fit(ctx, before, scene)), "sourced", "broken.go")
}
