package datasets

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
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

// An index is what a walk found. It is made from names, and from one header in each folder.
type index struct {
	roots     []string
	tiles     []*tile
	byName    map[string]*tile
	lists     []string // Text files, which may be tile lists.
	unread    []string // What could not be looked into, and why.
	generated []string // The folders that a generator wrote.
}

func newIndex(l *layout, roots []string) (*index, error) {
	ix := &index{roots: roots, byName: map[string]*tile{}}
	var clashes []clash
	w := walker{seen: map[string]bool{}, skip: func(why string) { ix.unread = append(ix.unread, why) }}
	isResult := resultFinder(l, w.skip)
	w.visit = func(dir, name string) {
		tileName, layer, ok := l.parse(name)
		if !ok {
			ix.addOther(dir, name)
			return
		}
		if isResult(dir, name, layer) {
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
	if err := cmp.Or(settle(l, clashes), ix.checkUnmixed()); err != nil {
		return nil, err
	}
	slices.SortFunc(ix.tiles, func(a, b *tile) int { return naturally(a.name, b.name) })
	slices.Sort(ix.lists)
	slices.Sort(ix.unread)
	return ix, nil
}

// resultFinder tells this library's own results, which take the names of data, from data.
// One file speaks for all of its layer in its folder, so that a large walk stays quick.
func resultFinder(l *layout, skip func(why string)) func(dir, name, layer string) bool {
	verdicts := map[[2]string]bool{}
	return func(dir, name, layer string) bool {
		verdict, known := verdicts[[2]string{dir, layer}]
		if !known && l.isResult != nil {
			verdict = l.isResult(joined(dir, name), layer)
			if verdicts[[2]string{dir, layer}] = verdict; verdict {
				skip(fmt.Sprintf("the %s files in %s are maps that lcnb made, not data", layer, dir))
			}
		}
		return verdict
	}
}

// checkUnmixed refuses invented tiles among real ones, since a score would pool them.
func (ix *index) checkUnmixed() error {
	if len(ix.generated) == 0 {
		return nil
	}
	var invented, other string
	for _, t := range ix.tiles {
		for _, file := range t.files {
			if i := slices.IndexFunc(ix.generated, func(dir string) bool { return strings.HasPrefix(file.path, joined(dir, "")) }); i >= 0 {
				invented = ix.generated[i]
			} else {
				other = file.path
			}
		}
	}
	if invented != "" && other != "" {
		return fmt.Errorf("%s holds generated scenes, but %s is not one of them; name a folder that holds only one kind", invented, other)
	}
	return nil
}

func (ix *index) addOther(dir, name string) {
	switch lower := strings.ToLower(name); {
	case name == generatedList:
		ix.generated = append(ix.generated, dir)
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
// elsewhere, and an unpacked copy before a zipped one. Copies that rank alike must agree.
func settle(l *layout, clashes []clash) error {
	rank := func(file layerFile) (rank int) {
		if l.isHome(filepath.Base(filepath.Dir(file.path)), file.layer) {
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
	compared := map[[2]string]bool{}
	for _, c := range clashes {
		chosen, folder := *held(c), [2]string{filepath.Dir(c.path), c.layer}
		if rank(chosen) != rank(c.layerFile) {
			continue
		}
		// Uncompressed patches all have one size, so the first of each folder is also read.
		differ := sizeOf(chosen.path) != sizeOf(c.path) || !compared[folder] && !bytes.Equal(startOf(chosen.path), startOf(c.path))
		if compared[folder] = true; differ {
			return fmt.Errorf("%s and %s differ, and either could be meant; move one away, or name a folder that holds only one", chosen.path, c.path)
		}
	}
	return nil
}

// startOf is nil for a file that cannot be read, as is one in a zip.
func startOf(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 4<<20))
	return start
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
