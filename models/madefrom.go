package models

import (
	"io/fs"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
)

// sourcedFiles are a model's fitted files, with the paths that this program knows them to come from.
type sourcedFiles struct {
	fs.FS
	loadedFrom, madeFrom *lineage.Sources
}

// setSources is for a model that is not yet shared.
func (m *Model) setSources(loadedFrom, madeFrom *lineage.Sources) {
	if sourced, ok := m.files.(sourcedFiles); ok {
		m.files = sourced.FS
	}
	m.files = sourcedFiles{m.files, loadedFrom, madeFrom}
}

// madeFrom is what saving the model must not replace. It may replace the file that it was loaded from, which loses nothing.
func (m *Model) madeFrom() *lineage.Sources {
	sourced, _ := m.files.(sourcedFiles)
	return lineage.SourcesOf(sourced.madeFrom, lineage.Recorded(m.header.manifest))
}

// sources is what saving anything that was made with the model must not replace.
func (m *Model) sources() *lineage.Sources {
	sourced, _ := m.files.(sourcedFiles)
	return lineage.SourcesOf(sourced.loadedFrom, m.madeFrom())
}

func sourcesOfFit(method Method, scenes []lcnb.Scene, scheme *lcnb.Scheme) *lineage.Sources {
	description := Describe(method)
	all := []any{scenes, description.Fine, lineage.Attached(&scheme.Classes[0]), lineage.Attached(&scheme.Target().Classes[0])}
	for _, given := range description.Start {
		if start, _ := given.(*Model); start != nil {
			all = append(all, start.sources())
		}
	}
	return lineage.SourcesOf(all...)
}
