package main

import (
	"os"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
)

// checkOutput finds, before any work is done, what would keep the result from being saved. The inputs are
// the named files, and those behind the scenes that are open.
func checkOutput(path string, named []string, open ...any) error {
	if err := paths.CheckOutputs(named, path); err != nil {
		return err
	}
	return lineage.SourcesOf(open...).Guard(path)
}

// checkNotebookOutputs finds, before a notebook is run, whether its results can be saved.
func checkNotebookOutputs(path, htmlDir string, save bool) (err error) {
	if save {
		err = atomicfile.Probe(path)
	}
	if err == nil && htmlDir != "" {
		err = paths.CheckOutputs([]string{path}, filepath.Join(htmlDir, paths.Stem(path)+".html"))
	}
	return err
}

// samePlace reports whether two outputs, which need not exist, have one name in one folder.
func samePlace(a, b string) bool {
	a, _ = filepath.Abs(paths.Expand(a))
	b, _ = filepath.Abs(paths.Expand(b))
	first, _ := os.Stat(filepath.Dir(a))
	second, _ := os.Stat(filepath.Dir(b))
	return a == b || filepath.Base(a) == filepath.Base(b) && os.SameFile(first, second)
}
