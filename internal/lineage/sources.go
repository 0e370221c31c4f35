package lineage

import (
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"weak"

	"github.com/lcnb-go/landcover/internal/paths"
)

// Sources are the files that a result was made from, which saving it must not replace. Unlike a manifest they
// hold paths, so they are never saved. Nil means none.
type Sources struct {
	files func() []string
	// recorded knows files by their checksums alone.
	recorded func() (Manifest, error)
	parents  []*Sources
}

// Listed returns the sources that list names. It is called only when a file is about to be replaced.
func Listed(list func() []string) *Sources { return &Sources{files: sync.OnceValue(list)} }

// companions gives, by a file's extension, those of the files that are read with it.
var companions = map[string]string{".shp": ".shx .dbf .prj .cpg .SHX .DBF .PRJ .CPG", ".csv": ".prj", ".tsv": ".prj", ".txt": ".prj"}

// Files returns the sources that have some names, in the present working folder. A Shapefile stands for all its parts,
// and a table also for the .prj file beside it.
func Files(names ...string) *Sources {
	var files []string
	for _, name := range names {
		file := paths.OnDisk(name)
		if file == "" {
			continue
		}
		if whole, err := filepath.Abs(file); err == nil {
			file = whole
		}
		files = append(files, file)
		extension := filepath.Ext(file)
		for part := range strings.FieldsSeq(companions[strings.ToLower(extension)]) {
			files = append(files, strings.TrimSuffix(file, extension)+part)
		}
	}
	if files == nil {
		return nil
	}
	return &Sources{files: func() []string { return files }}
}

// Recorded returns the sources that a manifest lists.
func Recorded(manifest func() (Manifest, error)) *Sources { return &Sources{recorded: manifest} }

// SourcesOf joins the sources of rasters, origins and other sources, and of those in slices, maps and
// structs, such as scenes. Any may be nil.
func SourcesOf(values ...any) *Sources {
	all := new(Sources)
	all.collect(reflect.ValueOf(values))
	switch len(all.parents) {
	case 0:
		return nil
	case 1:
		return all.parents[0]
	}
	return all
}

func (s *Sources) collect(v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface:
		s.collect(v.Elem())
	case reflect.Slice, reflect.Map:
		for _, element := range v.Seq2() {
			s.collect(element)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Field(i).CanInterface() {
				s.collect(v.Field(i))
			}
		}
	case reflect.Pointer:
		if v.IsNil() {
			return
		}
		switch found := v.Interface().(type) {
		case *Sources:
			s.parents = append(s.parents, found)
		case *Origin:
			s.collect(reflect.ValueOf(found.sources))
		case Traced:
			if !v.Elem().IsZero() {
				s.collect(reflect.ValueOf(Of(found)))
			}
		}
	}
}

// attached holds the sources of values that have no field for them, by weak pointer.
var attached sync.Map

// Attach gives sources to a value, for as long as it is reachable. It is for a scheme, which is plain data.
// Those that are attached to a scheme's first class reach the scheme's copies too.
func Attach[T any](value *T, s *Sources) {
	key := weak.Make(value)
	attached.Store(key, s)
	runtime.AddCleanup(value, func(key weak.Pointer[T]) { attached.Delete(key) }, key)
}

// Attached returns what [Attach] gave to a value, or nil.
func Attached[T any](value *T) *Sources {
	found, _ := attached.Load(weak.Make(value))
	s, _ := found.(*Sources)
	return s
}
