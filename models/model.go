package models

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

// A Model is a fitted method. It is safe for concurrent use.
type Model struct {
	header    header
	files     fs.FS
	digest    string // Of files.
	method    Method
	code      string // The digest of the method's source.
	predictor Predictor
	took      time.Duration // To fit, if it came from Fit.
}

// Scheme is that of the labels that the model was fitted to, or of its clusters if there were none.
// Its maps are in Scheme().Target().
func (m *Model) Scheme() *lcnb.Scheme { return m.header.Scheme }

// Bands names the bands that the model was fitted on, with "" for one that had no name.
func (m *Model) Bands() []string { return slices.Clone(m.header.Bands) }

// Parameters counts the trained values of one of the model's networks, if it has any.
func (m *Model) Parameters() int { return m.header.Summary.Parameters }

// Losses returns the training loss at each step, for each of the model's networks.
func (m *Model) Losses() [][]float64 { return m.header.Summary.Loss }

// Fingerprint digests all that the model's maps depend on, apart from the scenes. If [Model.Describe] reports
// UserCode, that code is not covered, and only the fingerprint of a map is sure to change with it.
func (m *Model) Fingerprint() string {
	header, _ := json.Marshal(m.header) // It was decoded from JSON.
	parts := []string{m.code, string(header), m.digest}
	if p, ok := m.predictor.(contract.DependentPredictor); ok {
		parts = append(parts, p.DependencyDigest())
	}
	return cache.Key(parts...)
}

// WithRule returns the same model with another rule for turning coarse classes into
// target classes. Nothing is trained again. The default is [lcnb.Shares] for
// networks, and [lcnb.Hard] for [Coarse].
func (m *Model) WithRule(rule lcnb.Rule) *Model {
	changed := *m
	changed.header.Rule = rule
	return &changed
}

// Branch returns the same model, mapping every scene with the networks that were trained on
// one date. Each image is still standardised as its own date. See [Training.PerDate].
func (m *Model) Branch(date string) *Model {
	changed := *m
	changed.header.Branch = &date
	return &changed
}

// Dates lists the dates that the model's networks were trained on, in order.
func (m *Model) Dates() []string {
	p, ok := m.predictor.(contract.BranchPredictor)
	if !ok {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(p.BranchDates())))
}

func (m *Model) String() string {
	h := m.header
	about := fmt.Sprintf("%s fitted on %d scenes of %d bands; %s", h.Method, h.Scenes, len(h.Bands), h.Scheme.Name)
	if h.Scenes == 1 {
		about = fmt.Sprintf("%s fitted on one scene of %d bands; %s", h.Method, len(h.Bands), h.Scheme.Name)
	}
	if target := h.Scheme.Target(); target != h.Scheme {
		about += " to " + target.Name
		if p, ok := m.predictor.(contract.CoarsePredictor); ok && p.PredictsCoarseClasses() {
			about += fmt.Sprintf(" by the %s rule", h.Rule)
		}
	}
	if n := len(h.Summary.Loss); n > 1 && h.Summary.Parameters > 0 {
		about += fmt.Sprintf("; %d networks of %d parameters", n, h.Summary.Parameters)
	} else if h.Summary.Parameters > 0 {
		about += fmt.Sprintf("; %d parameters", h.Summary.Parameters)
	}
	return about
}
