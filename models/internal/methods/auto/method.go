// Package auto is the default method, models.Auto. It fits an [appearance.Classifier] for each date.
package auto

import (
	"cmp"
	"embed"
	"errors"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/papers"
)

//go:embed *[^t].go *[^s]t.go appearance/*[^t].go appearance/*[^s]t.go
var source embed.FS

func init() { version.Register("models/internal/methods/auto", source) }

// Name identifies the method in saved models and on the command line.
const Name = "auto"

// Method has the fields of models.Auto, which documents them.
type Method struct {
	Clusters, Restarts, Samples int
	Evidence                    float64
	Seed                        int64
	Fine                        []lcnb.Scene
	EstimateShares              bool
}

// Describe says what the method is. It is our own, and cites the clustering of DFC2020 that it builds on.
func (m Method) Describe() contract.Description {
	return contract.Description{
		Name: Name, Summary: "clusters of colour and texture, classed by the coarse labels; the default",
		Citations: []string{papers.DFC2020Outcome}, Source: source, Fine: m.Fine,
	}
}

// The tuned numbers of the fit. Those of the features and the classifier are in appearance/tuning.go.
const (
	// priorBlur is the blur of the prior, in cells of the coarse labels.
	priorBlur = 1.3
	// minShare is the share that a target class must have, in some coarse class that occurs, in order to be mapped.
	minShare = 0.1
	// otherDateWeight is the weight of the other date's map in a date's prior, where nothing suggests change.
	// The weight falls linearly, to 0 where the evidence of change reaches changeCutoff.
	otherDateWeight, changeCutoff = 0.8, 0.3
)

// Resolved replaces each zero setting by its default.
func (m Method) Resolved() Method {
	m.Clusters, m.Restarts, m.Samples = cmp.Or(m.Clusters, 32), cmp.Or(m.Restarts, 6), cmp.Or(m.Samples, 100_000)
	m.Evidence = cmp.Or(m.Evidence, 0.35)
	return m
}

// Fingerprint checks the settings, and identifies the fine labels.
func (m Method) Fingerprint(contract.Task) (string, error) {
	m = m.Resolved()
	if m.EstimateShares && len(m.Fine) == 0 {
		return "", errors.New("estimate_shares needs fine labels to count")
	}
	fine, err := fitting.IdentifyFine(m.Fine)
	return fine, cmp.Or(err, fitting.Within("clusters", m.Clusters, 2, 1024),
		fitting.Within("evidence", max(m.Evidence, 0), 0, 1), fitting.Within("restarts", m.Restarts, 1, 100), fitting.Within("samples", m.Samples, 100, fitting.MaxSamples/10))
}
