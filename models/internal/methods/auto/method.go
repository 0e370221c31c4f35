// Package auto is the default method, models.Auto. For each date it trains small heads on the features of an encoder and of
// colour and texture. Labels that stand for mixtures first class the clusters of an [appearance.Classifier], which teach the heads.
package auto

import (
	"cmp"
	"context"
	"embed"
	"errors"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/papers"
)

//go:embed *[^t].go *[^s]t.go appearance/*[^t].go appearance/*[^s]t.go cells/*[^t].go head/*[^t].go head/*[^s]t.go
var source embed.FS

var codeVersion = version.Register("models/internal/methods/auto", source)

// Name identifies the method in saved models and on the command line.
const Name = "auto"

// Method has the fields of models.Auto, which documents them.
type Method struct {
	Clusters, Restarts, Samples int
	Evidence                    float64
	Seed                        int64
	Encoder                     string
	PixelsPerToken              int
	Fine                        []lcnb.Scene
	EstimateShares              bool
}

// Describe says what the method is. It is our own, and cites what it builds on.
func (m Method) Describe() contract.Description {
	d := contract.Description{
		Name: Name, Summary: "small heads on pretrained features, colour and texture, trained cell by cell; the default",
		Citations: []string{papers.DFC2020Outcome}, Source: source, Fine: m.Fine, Clusters: cmp.Or(m.Clusters, clustersWithoutLabels),
		AcrossDates: true,
	}
	if namesWeights(m.Encoder) {
		d.Engine, d.Citations = true, append(d.Citations, papers.DINOv2)
	}
	return d
}

// Resolved replaces each zero setting by its default, unless that depends on the scenes.
func (m Method) Resolved() Method {
	m.Restarts, m.Samples, m.Evidence = cmp.Or(m.Restarts, 6), cmp.Or(m.Samples, 100_000), cmp.Or(m.Evidence, 0.35)
	return m
}

// Fingerprint checks the settings, and identifies the fine labels and the encoder's weights.
func (m Method) Fingerprint(task contract.Task) (string, error) {
	m = m.Resolved()
	if m.EstimateShares && len(m.Fine) == 0 {
		return "", errors.New("estimate_shares needs fine labels to count")
	}
	fine, err := fitting.IdentifyFine(m.Fine)
	err = cmp.Or(err, fitting.Within("clusters", cmp.Or(m.Clusters, clustersWithLabels), 2, 1024),
		fitting.Within("evidence", max(m.Evidence, 0), 0, 1), fitting.Within("restarts", m.Restarts, 1, 100),
		fitting.Within("samples", m.Samples, 100, fitting.MaxSamples/10), fitting.Within("pixels_per_token", m.PixelsPerToken, 0, 64))
	if err != nil {
		return "", err
	}
	if m.Encoder == "" && len(task.Examples) > 0 { // Package models has chosen already, unless a user's method embeds this one.
		if m, err = m.ChooseEncoder(context.Background(), task); err != nil {
			return "", err
		}
	}
	opened, err := m.OpenEncoder()
	if opened == nil {
		return fine + m.Encoder, err
	}
	return fine + opened.Weights().SHA256, nil
}
