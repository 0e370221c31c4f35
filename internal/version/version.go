// Package version identifies the code that made a remembered result.
//
// The module is used from a clone, where a pull changes the code and no version number. So each package that affects
// results embeds its source and calls [Register], and cache keys hold a digest of that source. The digest follows
// imports: it covers every package of this module that the source imports, directly or not.
//
// Test files must not be embedded, or editing a test would rebuild all that imports its package. A pattern cannot
// exclude a name, so these five together match every Go file that does not end in _test.go:
//
//	*[^t].go  *[^s]t.go  *[^e]st.go  *[^t]est.go  *[^_]test.go
//
// A pattern that matches nothing is an error, so a package lists only those that it needs.
// TestKeysCoverAllImportedCode, in package models, fails if a file is left out.
package version

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/lcnb-go/landcover/internal"
)

const module = "github.com/lcnb-go/landcover/"

// registered holds an embed.FS for each folder, by its path within the module.
var registered sync.Map

func init() { Register("internal", internal.Source) }

// Register records the source in a folder of the module, such as "lcnb/refine", and returns [Of] that folder.
// The source may include the folders of packages below it.
func Register(folder string, source embed.FS) func() string {
	registered.Store(folder, source)
	return Of(folder)
}

// Of returns a function that digests a registered folder and all that it imports, on its first call.
// It follows no import into the folders in except.
func Of(folder string, except ...string) func() string {
	return sync.OnceValue(func() string {
		source, _ := registered.Load(folder)
		files, _ := Files(source.(embed.FS), except...) // Embedded files that were compiled can be read and parsed.
		return digest(files)
	})
}

var digests sync.Map // By embed.FS, which cannot change.

// Digest is [Of] for any source, such as that of a user's method.
func Digest(source fs.FS) (string, error) {
	embedded, constant := source.(embed.FS)
	if known, found := digests.Load(embedded); constant && found {
		return known.(string), nil
	}
	files, err := Files(source)
	if err != nil {
		return "", err
	}
	sum := digest(files)
	if constant {
		digests.Store(embedded, sum)
	}
	return sum, nil
}

func digest(files map[string][]byte) string {
	sum := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		fmt.Fprintf(sum, "%s %d %s", name, len(files[name]), files[name])
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// Files returns what a digest covers: the files of source, by their names there, and those of the registered
// packages that it imports, by import path and name. Tests are left out.
func Files(source fs.FS, except ...string) (map[string][]byte, error) {
	c := collector{files: map[string][]byte{}, visited: map[string]bool{}, except: except}
	return c.files, fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		return c.addFile(name, source, name)
	})
}

type collector struct {
	files   map[string][]byte
	visited map[string]bool // The folders of the packages that have been added.
	except  []string
}

// addFile adds a file of source under a key, and then the packages that it imports.
func (c collector) addFile(key string, source fs.FS, name string) (err error) {
	if strings.HasSuffix(name, "_test.go") {
		return nil
	}
	if c.files[key], err = fs.ReadFile(source, name); err != nil || path.Ext(name) != ".go" {
		return err
	}
	parsed, err := parser.ParseFile(token.NewFileSet(), name, c.files[key], parser.ImportsOnly)
	if err != nil {
		return err
	}
	for _, imported := range parsed.Imports {
		if folder, ours := strings.CutPrefix(strings.Trim(imported.Path.Value, "\"`"), module); ours {
			if err := c.addPackage(folder); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c collector) addPackage(folder string) error {
	if c.visited[folder] || slices.ContainsFunc(c.except, func(root string) bool { return strings.HasPrefix(folder+"/", root+"/") }) {
		return nil
	}
	c.visited[folder] = true
	source, dir := find(folder)
	entries, _ := source.ReadDir(dir) // There are none for a package that affects no result, such as display.
	for _, entry := range entries {
		if !entry.IsDir() {
			if err := c.addFile(module+folder+"/"+entry.Name(), source, path.Join(dir, entry.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}

// find returns the source that is registered for a package's folder, or for the nearest folder above it,
// and the package's place in that source.
func find(folder string) (source embed.FS, dir string) {
	for root := folder; root != "." && root != "/"; root = path.Dir(root) {
		if found, ok := registered.Load(root); ok {
			return found.(embed.FS), path.Join(".", strings.TrimPrefix(folder, root))
		}
	}
	return embed.FS{}, "."
}

// Short abridges a digest for people to compare.
func Short(digest string) string { return fmt.Sprintf("%.12s", digest) }
