package datasets

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
)

// A tile is one place, and the files that were found of it.
type tile struct {
	name  string
	files []layerFile
}

type layerFile struct{ layer, path string }

// path returns "" for a layer that the tile lacks.
func (t *tile) path(layer string) string {
	for _, file := range t.files {
		if file.layer == layer {
			return file.path
		}
	}
	return ""
}

// An index is what a walk found. It is made from names alone: no raster is opened.
type index struct {
	roots     []string
	tiles     []*tile
	byName    map[string]*tile
	lists     []string // Text files, which may be tile lists.
	unread    []string // What could not be looked into, and why.
	generated bool
}

func newIndex(l *layout, roots []string) (*index, error) {
	ix := &index{roots: roots, byName: map[string]*tile{}}
	var clashes []clash
	w := walker{seen: map[string]bool{}, skip: func(why string) { ix.unread = append(ix.unread, why) }}
	w.visit = func(dir, name string) {
		tileName, layer, ok := l.parse(name)
		if !ok {
			ix.addOther(dir, name)
			return
		}
		t := ix.byName[tileName]
		if t == nil {
			t = &tile{name: tileName, files: make([]layerFile, 0, 4)}
			ix.byName[tileName], ix.tiles = t, append(ix.tiles, t)
		}
		if file := (layerFile{layer, joined(dir, name)}); t.path(layer) == "" {
			t.files = append(t.files, file)
		} else {
			clashes = append(clashes, clash{t, file})
		}
	}
	for _, root := range roots {
		if err := w.walkRoot(root); err != nil {
			return nil, err
		}
	}
	if err := settle(clashes); err != nil {
		return nil, err
	}
	slices.SortFunc(ix.tiles, func(a, b *tile) int { return naturally(a.name, b.name) })
	slices.Sort(ix.lists)
	slices.Sort(ix.unread)
	return ix, nil
}

func (ix *index) addOther(dir, name string) {
	switch lower := strings.ToLower(name); {
	case name == generatedList:
		ix.generated = true
	case strings.HasSuffix(lower, ".txt") || strings.HasSuffix(lower, ".csv"):
		ix.lists = append(ix.lists, joined(dir, name))
	case slices.ContainsFunc([]string{".tar", ".tar.gz", ".tgz", ".7z", ".rar"}, func(ending string) bool { return strings.HasSuffix(lower, ending) }):
		ix.unread = append(ix.unread, joined(dir, name)+" must be unpacked first")
	}
}

// joined is filepath.Join without the cleaning, which would take a third of a large walk's time.
func joined(dir, name string) string { return strings.TrimSuffix(dir, "/") + "/" + name }

// A clash is a second file for a tile's layer.
type clash struct {
	tile *tile
	layerFile
}

// settle chooses among files of one name: the copy in the layer's own folder before one
// elsewhere, which may be a map named after its image, and an unpacked copy before a zipped one.
func settle(clashes []clash) error {
	rank := func(file layerFile) (rank int) {
		if strings.HasPrefix(strings.ToLower(filepath.Base(filepath.Dir(file.path))), file.layer) {
			rank += 4
		}
		if !strings.Contains(strings.ToLower(file.path), ".zip/") {
			rank += 2
		}
		if _, isTIFF := tiffStem(file.path); isTIFF {
			rank++
		}
		return rank
	}
	held := func(c clash) *layerFile {
		return &c.tile.files[slices.IndexFunc(c.tile.files, func(f layerFile) bool { return f.layer == c.layer })]
	}
	for i, c := range clashes {
		if old := held(c); cmp.Or(cmp.Compare(rank(c.layerFile), rank(*old)), cmp.Compare(old.path, c.path)) > 0 {
			*old, clashes[i].layerFile = c.layerFile, *old
		}
	}
	for _, c := range clashes {
		if chosen := *held(c); rank(chosen) == rank(c.layerFile) && sizeOf(chosen.path) != sizeOf(c.path) {
			return fmt.Errorf("%s and %s differ, and either could be meant; move one away, or name a folder that holds only one", chosen.path, c.path)
		}
	}
	return nil
}

func sizeOf(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return -1
	}
	return info.Size()
}

// naturally orders names with their numbers by value, so that p9 comes before p10.
func naturally(a, b string) int {
	digits := func(s string) (n int) {
		for n < len(s) && s[n] >= '0' && s[n] <= '9' {
			n++
		}
		return n
	}
	for i := 0; i < len(a) && i < len(b); i++ {
		if a[i] != b[i] {
			return cmp.Or(cmp.Compare(digits(a[i:]), digits(b[i:])), cmp.Compare(a[i], b[i]))
		}
	}
	return cmp.Compare(len(a), len(b))
}

// A walker visits every file below some roots, through links and into zips.
type walker struct {
	visit func(dir, name string)
	skip  func(why string)
	seen  map[string]bool // Folders and zips, so that a loop of links ends.
}

func (w walker) walkRoot(root string) error {
	path := filepath.Clean(paths.Expand(root))
	if archive, folder, ok := paths.SplitZip(path); ok {
		return w.walkZip(archive, folder)
	}
	info, err := os.Stat(path)
	switch {
	case root == "":
		return errors.New("the data set's folder is not named")
	case err != nil:
		return paths.Error(root, err)
	case !info.IsDir():
		w.visit(filepath.Dir(path), filepath.Base(path))
		return nil
	}
	return w.walk(path)
}

func (w walker) firstVisit(path string) bool {
	resolved, _ := filepath.EvalSymlinks(path)
	resolved, _ = filepath.Abs(resolved)
	first := !w.seen[resolved]
	w.seen[resolved] = true
	return first
}

func (w walker) walk(dir string) error {
	folder, err := os.Open(dir)
	if err != nil {
		return paths.Error(dir, err)
	}
	entries, err := folder.ReadDir(-1)
	folder.Close()
	if err != nil {
		return paths.Error(dir, err)
	}
	if !w.firstVisit(dir) {
		return nil
	}
	for _, entry := range entries {
		name, isDir := entry.Name(), entry.IsDir()
		if entry.Type()&fs.ModeSymlink != 0 {
			info, err := os.Stat(joined(dir, name))
			isDir = err == nil && info.IsDir()
		}
		var err error
		switch {
		case name[0] == '.' || name == "__MACOSX":
		case isDir:
			err = w.walk(joined(dir, name))
		case strings.EqualFold(filepath.Ext(name), ".zip"):
			err = w.walkZip(joined(dir, name), "")
		default:
			w.visit(dir, name)
		}
		if err != nil {
			w.skip(err.Error())
		}
	}
	return nil
}

func (w walker) walkZip(archive, folder string) error {
	reader, err := zip.OpenReader(archive)
	if err != nil {
		return fmt.Errorf("%s: is a truncated or damaged zip; download it again", archive)
	}
	defer reader.Close()
	if folder == "" && !w.firstVisit(archive) {
		return nil
	}
	for _, file := range reader.File {
		member := strings.ReplaceAll(file.Name, `\`, "/")
		path := joined(archive, member)
		switch {
		case strings.HasSuffix(member, "/") || paths.IsClutter(member) || folder != "" && !strings.HasPrefix(member, folder+"/"):
		case strings.EqualFold(filepath.Ext(member), ".zip"):
			w.skip(path + " is a zip within a zip; unpack the outer one")
		default:
			w.visit(filepath.Dir(path), filepath.Base(path))
		}
	}
	return nil
}
