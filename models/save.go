package models

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// A model file is a zip of headerFile and, under filesFolder, what the method wrote.
const (
	modelFormat = 1
	headerFile  = "model.json"
	filesFolder = "fitted"
)

// Save writes the model as one file, which every later release can [Load]. It will not replace a file
// that the model was made from.
func (m *Model) Save(path string) error {
	if err := m.header.Rule.Validate(); err != nil {
		return err
	}
	if err := m.madeFrom().Guard(path); err != nil {
		return err
	}
	return writeModel(paths.Expand(path), m.header, m.files)
}

func writeModel(path string, h header, files fs.FS) error {
	h.Format = h.lowestFormat()
	encoded, err := json.Marshal(h)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		archive := zip.NewWriter(w)
		// Entries carry no time, so equal models are equal files.
		add := func(name string, content []byte) error {
			entry, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
			if err == nil {
				_, err = entry.Write(content)
			}
			return err
		}
		if err := add(headerFile, encoded); err != nil {
			return err
		}
		if _, err := archive.Create(filesFolder + "/"); err != nil {
			return err
		}
		if err := fitting.EachFile(files, ".", func(name string, content []byte) error { return add(filesFolder+"/"+name, content) }); err != nil {
			return err
		}
		return archive.Close()
	})
}

// Load opens a saved model. A file holds no code, so for a model of your own network
// or method, pass that too: Load(path, Network{Net: myNet}).
func Load(path string, own ...Method) (*Model, error) {
	raw, err := readModelFile(path)
	if err != nil {
		return nil, err
	}
	m, err := decodeModel(raw, own)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	m.setSources(lineage.Files(path), nil)
	return m, nil
}

// readModelFile looks at a file before reading it all, since it may be a large image.
func readModelFile(path string) ([]byte, error) {
	if info, err := os.Stat(paths.Expand(path)); err == nil && info.Mode().IsRegular() {
		archive, err := zip.OpenReader(paths.Expand(path))
		if errors.Is(err, zip.ErrFormat) {
			return nil, paths.Error(path, errNotModel)
		}
		if err == nil {
			defer archive.Close()
			if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, headerFile) }) {
				return nil, paths.Error(path, errOtherZip)
			}
		}
	}
	raw, err := os.ReadFile(paths.Expand(path))
	if err != nil {
		return nil, paths.Error(path, err)
	}
	return raw, nil
}

// LoadFS is [Load] for a method that saved other models among its own files.
func LoadFS(files fs.FS, name string, own ...Method) (*Model, error) {
	raw, err := fs.ReadFile(files, name)
	if err != nil {
		return nil, fmt.Errorf("is damaged: %w", err)
	}
	m, err := decodeModel(raw, own)
	if err != nil {
		return nil, fmt.Errorf("its part %s: %w", name, err)
	}
	return m, nil
}

var (
	errNotModel = errors.New("is not an lcnb model, or is truncated")
	errOtherZip = errors.New("is a zip archive, but not an lcnb model")
)

func decodeModel(raw []byte, own []Method) (*Model, error) {
	archive, err := openArchive(raw)
	if err != nil {
		return nil, err
	}
	m := new(Model)
	if m.header, err = readHeader(archive); err != nil {
		return nil, err
	}
	if m.files, err = fs.Sub(archive, filesFolder); err != nil {
		return nil, err
	}
	digest := sha256.New()
	err = fitting.EachFile(m.files, ".", func(name string, content []byte) error {
		fmt.Fprintf(digest, "%s %d ", name, len(content))
		_, err := digest.Write(content)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("is damaged: %w", err)
	}
	m.digest = hex.EncodeToString(digest.Sum(nil))
	if m.method, err = savedMethod(m.header, own); err != nil {
		return nil, err
	}
	if composite, ok := m.method.(interface{ withOwn([]Method) Method }); ok {
		m.method = composite.withOwn(own)
	}
	if m.code, err = codeVersion(Describe(m.method)); err != nil {
		return nil, err
	}
	m.predictor, err = m.method.Open(m.files, m.header.fittedScheme())
	return m, err
}

func readHeader(archive fs.FS) (h header, err error) {
	encoded, err := fs.ReadFile(archive, headerFile)
	if errors.Is(err, fs.ErrNotExist) {
		return h, errOtherZip
	}
	if err == nil {
		err = checkHeaderSize(encoded)
	}
	if err == nil {
		// A later format may not fit this header, so its number is checked first.
		if err = json.Unmarshal(encoded, &h); h.Format > h.lowestFormat() {
			return h, fmt.Errorf("is in model format %d, in a form that this release cannot read; update lcnb", h.Format)
		}
	}
	if err == nil {
		err = h.Scheme.Validate()
	}
	if err != nil {
		return h, fmt.Errorf("is damaged: %s: %w", headerFile, err)
	}
	if h.Manifest != nil {
		_, err = lineage.Decode(h.Manifest)
	}
	return h, err
}

// savedMethod returns the header's method with its saved settings.
func savedMethod(h header, own []Method) (Method, error) {
	known := slices.Concat(own, Methods(), unlisted)
	i := slices.IndexFunc(known, func(method Method) bool { return method != nil && method.Name() == h.Method })
	if i < 0 {
		return nil, fmt.Errorf(`was fitted by the method %q, which this program lacks; for a contest's method, import its package, as in `+
			`import _ "github.com/lcnb-go/landcover/models/dfc2021" (or dfc2020, dfc2018); for your own, pass it to models.Load; else update lcnb`, h.Method)
	}
	// Settings are decoded over a copy, so that its functions stay.
	method := reflect.Indirect(reflect.ValueOf(known[i]))
	copied := reflect.New(method.Type())
	copied.Elem().Set(method)
	if current, _ := json.Marshal(known[i]); !bytes.Equal(current, h.Settings) {
		if err := json.Unmarshal(h.Settings, copied.Interface()); err != nil {
			return nil, fmt.Errorf("is damaged: its settings: %w", err)
		}
	}
	return copied.Interface().(Method), nil
}
