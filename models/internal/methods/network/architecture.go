// Package network trains neural networks and maps with them. The methods that are one network share this
// fit and this predictor, and each is an [Architecture] with its own defaults.
package network

import (
	"embed"
	"fmt"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/nets"
)

//go:embed *[^t].go *[^s]t.go
var source embed.FS

func init() { version.Register("models/internal/methods/network", source) }

// An Architecture is one network method: all that sets it apart from the others.
type Architecture struct {
	// Name identifies the method in saved models and on the command line.
	Name     string
	summary  string
	citation string

	net nets.Net
	// features is the network without its last layer, if Model.Features should offer that.
	features nets.Net
	// ownNet marks a user's network, whose graph must be traced to tell whether it was edited.
	ownNet bool
	// windowed marks a network whose receptive field exceeds a chip, and which so maps one chip at a time.
	windowed bool
	// loss replaces cross-entropy.
	loss nets.Loss
	// posterior makes its maps the network's output times the scene's prior.
	posterior bool

	defaults Settings
	// pretrainedDefaults, if set, returns the defaults that suit a file of pretrained weights.
	pretrainedDefaults func(source string) Settings
	maxDepth           int
	// check, if set, refuses settings that this network cannot take, without loading the engine.
	check func(Settings) error
}

// Describe says what the method is.
func (a Architecture) Describe() contract.Description {
	description := contract.Description{Name: a.Name, Summary: a.summary, Engine: true, Source: source}
	if a.citation != "" {
		description.Citations = []string{a.citation}
	}
	return description
}

// A Recipe is an architecture with its settings, none of which is left to a default.
type Recipe struct {
	Architecture
	Settings
}

// With returns the recipe for some settings, with the architecture's defaults for those that are zero.
func (a Architecture) With(s Settings) Recipe {
	if s.Pretrained != "" && a.pretrainedDefaults != nil {
		s = s.or(a.pretrainedDefaults(s.Pretrained))
	}
	return Recipe{a, s.or(a.defaults)}
}

// Own returns the architecture of a user's network.
func Own(net nets.Net) Architecture {
	return Architecture{
		Name: "network", summary: "a GoMLX network of your own",
		net: net, ownNet: true, defaults: Settings{Steps: 400, Batch: 16, Chip: 32}, maxDepth: 1024,
	}
}

func checkStride(chip, stride int) error {
	if chip%stride != 0 {
		return fmt.Errorf("chip is %d, but must be a multiple of the network's stride, %d", chip, stride)
	}
	return nil
}
