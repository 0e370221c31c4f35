package datasets

import (
	"archive/zip"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
)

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
	if reader.Comment == submissionMark {
		w.skip(archive + " is a submission, not data")
		return nil
	}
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
