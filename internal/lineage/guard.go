package lineage

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/internal/checksum"
	"github.com/lcnb-go/landcover/internal/paths"
)

// Guard fails if writing a file would replace one of the sources, or a read-only file.
func (s *Sources) Guard(output string) error {
	return cmp.Or(s.guard([]string{output}, false), paths.CheckUnprotected(output))
}

// GuardByName fails if an output is one of the sources. It knows one that only a manifest lists
// if it still has its name, and so reads no other output to checksum it.
func (s *Sources) GuardByName(outputs ...string) error { return s.guard(outputs, true) }

func (s *Sources) guard(outputs []string, byName bool) error {
	if err := paths.Spare(s.list, outputs...); err != nil {
		return err
	}
	recorded := sync.OnceValue(s.recordedFiles)
	for _, output := range outputs {
		if info, err := os.Stat(paths.Expand(output)); err != nil || !info.Mode().IsRegular() {
			continue
		}
		sum := sync.OnceValue(func() string { return sumOf(paths.Expand(output)) })
		if slices.ContainsFunc(recorded(), func(i Input) bool { return (!byName || i.Name == filepath.Base(output)) && i.SHA256 == sum() }) {
			return fmt.Errorf("%s: is one of the inputs of an earlier step, and would be lost; choose another output", output)
		}
	}
	return nil
}

// sumOf returns "" if the file cannot be read.
func sumOf(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	sum, _ := checksum.Of(path, file)
	return sum
}

// each visits s and its ancestors, once each.
func (s *Sources) each(visit func(*Sources)) {
	seen := map[*Sources]bool{nil: true}
	for queue := []*Sources{s}; len(queue) > 0; queue = queue[1:] {
		if next := queue[0]; !seen[next] {
			seen[next] = true
			visit(next)
			queue = append(queue, next.parents...)
		}
	}
}

func (s *Sources) list() (files []string) {
	s.each(func(one *Sources) {
		if one.files != nil {
			files = append(files, one.files()...)
		}
	})
	return files
}

func (s *Sources) recordedFiles() (inputs []Input) {
	s.each(func(one *Sources) {
		if one.recorded == nil {
			return
		}
		m, _ := one.recorded() // A damaged manifest lists nothing.
		inputs = append(inputs, m.Inputs...)
		for _, fit := range m.Fits {
			inputs = append(inputs, fit.Inputs...)
		}
	})
	return slices.DeleteFunc(inputs, func(i Input) bool { return i.Kind != File })
}

// readers has a key for each call of [GuardReads] under way: the set of the sources that have been read since it began.
var readers sync.Map

// Reading tells [GuardReads] that a raster's pixels are being read.
func Reading(r Traced) {
	for read := range readers.Range {
		read.(*sync.Map).Store(SourcesOf(Of(r)), true)
	}
}

// GuardReads calls compute, and fails if output was among the files that were read meanwhile. This finds
// the inputs of a raster that is computed by the user's own function, which its origin does not know.
func GuardReads(output string, compute func() error) error {
	if _, err := os.Stat(output); err != nil {
		return compute()
	}
	read := new(sync.Map)
	readers.Store(read, true)
	defer readers.Delete(read)
	if err := compute(); err != nil {
		return err
	}
	all := new(Sources)
	for s := range read.Range {
		all.parents = append(all.parents, s.(*Sources))
	}
	return paths.Spare(all.list, output)
}
