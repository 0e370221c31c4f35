package models

import (
	"fmt"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/unlabelled"
)

// NameClusters returns a model that was fitted with no labels, mapping to classes in place of its clusters. Nothing is
// trained again, and any earlier names are replaced.
//
// Names gives, by each cluster's number, the name or the code of a class of target. Several clusters may share a class,
// and one that is left out is mapped as nodata. A nil target has a class for each name, numbered from 1 in alphabetical order.
func (m *Model) NameClusters(names map[int]string, target *lcnb.Scheme) (*Model, error) {
	if !m.header.Unlabelled {
		return nil, fmt.Errorf("the model of %s has no clusters to name; fit one with no labels", m.header.Method)
	}
	scheme, err := unlabelled.Named(len(m.Scheme().Classes), names, target)
	if err != nil {
		return nil, err
	}
	named := *m
	// The hard rule makes its map the clusters' map, renamed.
	named.header.Scheme, named.header.Rule = scheme, lcnb.Hard
	sourced, _ := m.files.(sourcedFiles)
	named.setSources(sourced.loadedFrom, lineage.SourcesOf(sourced.madeFrom, lineage.Attached(&scheme.Target().Classes[0])))
	return &named, nil
}

// addStandIns readies a task that has no labels for a method that can cluster it.
func addStandIns(task *Task, method Method) (err error) {
	k := Describe(method).Clusters
	if k == 0 {
		var able []string
		for _, other := range Methods() {
			if Describe(other).Clusters > 0 {
				able = append(able, other.Name())
			}
		}
		return fmt.Errorf("%s: has no labels to fit, which %s needs; give some, or find clusters to name with the method %s",
			task.Examples[0].Image.Name(), method.Name(), strings.Join(able, " or "))
	}
	if err := fitting.Within("clusters", k, 1, unlabelled.MaxClusters); err != nil {
		return fmt.Errorf("%s: with no labels, %w", method.Name(), err)
	}
	scheme := unlabelled.Scheme(k)
	for i := 0; err == nil && i < len(task.Examples); i++ {
		task.Examples[i].Labels, err = unlabelled.StandIn(task.Examples[i].Image, scheme)
	}
	return err
}

// fittedScheme is the scheme that the method was given, which has no names of clusters.
func (h header) fittedScheme() *lcnb.Scheme {
	if !h.Unlabelled {
		return h.Scheme
	}
	unnamed := *h.Scheme
	unnamed.Mappings = nil
	return &unnamed
}
