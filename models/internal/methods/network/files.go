package network

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/tiler"
	"github.com/lcnb-go/landcover/models/nets"
)

// A fitted network method is layoutFile and, for the i-th member, the folder "i" with
// a .npy file for each variable.
const layoutFile = "networks.json"

type layout struct {
	Bands   int       `json:"bands"`
	Size    nets.Size `json:"size"`
	PerTile bool      `json:"per_tile"`
	Window  int       `json:"window,omitempty"` // The side of its windows, if it is windowed.
	Members []member  `json:"members"`
	// Prior is set if the networks give the target's classes.
	Prior *refine.PriorOptions `json:"prior,omitempty"`
}

// A member is one trained network.
type member struct {
	Tile  string                 `json:"tile"`  // Set if there is one for each tile.
	Reach int                    `json:"reach"` // The radius of its receptive field, in pixels.
	Dates map[string]chips.Stats `json:"dates"` // The dates that it was trained on.
	// Mean is its mean output in training, if its maps are posteriors.
	Mean []float32 `json:"mean,omitempty"`
}

// output is the scheme of the networks' outputs, given that of their labels.
func (l layout) output(labels *lcnb.Scheme) *lcnb.Scheme {
	if l.Prior != nil {
		return labels.Target()
	}
	return labels
}

func (l layout) validate(scheme *lcnb.Scheme) error {
	if len(l.Members) == 0 || l.Bands < 1 || l.Window < 0 || l.Window > 2048 || l.Size.Classes != len(l.output(scheme).Classes) {
		return errors.New("it does not describe a network for the model's scheme")
	}
	for _, m := range l.Members {
		if len(m.Dates) == 0 || m.Reach < 0 || m.Reach > tiler.MaxReach {
			return errors.New("a network has no dates or an impossible reach")
		}
		if m.Mean != nil && (l.Prior == nil || len(m.Mean) != l.Size.Classes) {
			return errors.New("a network's mean output does not match its classes")
		}
		for _, stats := range m.Dates {
			if len(stats.Mean) != l.Bands || len(stats.Std) != l.Bands {
				return errors.New("a date's statistics do not match the bands")
			}
		}
	}
	return nil
}

func writeWeights(dir string, weights engine.Variables) error {
	for name, value := range weights {
		path := filepath.Join(dir, filepath.FromSlash(name)+".npy")
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(path, value, 0o666); err != nil {
			return err
		}
	}
	return nil
}

func readWeights(files fs.FS, member int) (engine.Variables, error) {
	weights, folder := engine.Variables{}, strconv.Itoa(member)
	err := fitting.EachFile(files, folder, func(name string, content []byte) error {
		weights[strings.TrimSuffix(strings.TrimPrefix(name, folder), ".npy")] = content
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", err)
	}
	return weights, nil
}
