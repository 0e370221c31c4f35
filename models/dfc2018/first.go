package dfc2018

import (
	"cmp"
	"context"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// First is the first place: [FusionFCN], and then rules about what a city looks like. The team tuned those to
// Houston. Its probabilities are 0 or 1. Zero means the preset's setting.
type First struct {
	// Preset is "" or [Paper].
	Preset string `json:"preset"`
	models.Sizes
	KeepPriors bool  `json:"keep_priors"`
	Seed       int64 `json:"seed"`

	// Rules names the rules to apply, in order, with commas between, or is "none".
	Rules    string   `json:"rules"`
	Highways Highways `json:"highways"`
	Parking  Parking  `json:"parking"`
	Turf     Turf     `json:"turf"`
	BareSoil BareSoil `json:"bare_soil"`
	Trains   Trains   `json:"trains"`
	Seats    Seats    `json:"seats"`
	Majority Majority `json:"majority"`

	// Own holds more rules for Rules to name. A file holds no code, so pass the method to [models.Load] too.
	Own map[string]Rule `json:"-"`
}

const allRules = "highways,parking,turf,bare_soil,trains,seats,majority"

var firstPresets = map[string]First{
	"": {
		Highways: Highways{Speck: 2.5, MinArea: 2000, Lines: 6, Width: 28, Length: 100, Fill: 0.6},
		Parking:  Parking{Width: 12, MinArea: 250, CarShare: 0.08},
		Turf:     Turf{NDVI: 0.75, Speck: 2.5},
		BareSoil: BareSoil{Width: 3.5, MinArea: 250, Share: 0.5},
		Trains:   Trains{Low: 3, High: 6, Roundness: 0.1, MinArea: 50},
		Seats:    Seats{Low: 3, High: 9},
		Majority: Majority{Side: 2.5},
	},
	Paper: {
		Highways: Highways{Speck: 2.5, MinArea: 250_000, Lines: 6, Width: 75, Length: 100},
		Parking:  Parking{Width: 12, MinArea: 250, CarShare: 0.15},
		Turf:     Turf{NDVI: 0.75, Speck: 2.5},
		BareSoil: BareSoil{Width: 3.5, MinArea: 1250},
		Trains:   Trains{Low: 3, High: 6, Roundness: 0.1},
		Seats:    Seats{Low: 3, High: 9},
		Majority: Majority{Side: 2.5},
	},
}

// Name implements [models.Method].
func (First) Name() string { return "dfc2018-first" }

// WithDefaults spells out the preset.
func (f First) WithDefaults() models.Method { return f.resolved() }

func (f First) resolved() First {
	f = fitting.OrPreset(f, firstPresets[f.Preset])
	f.Sizes, f.Rules = f.Network().resolved().Sizes, cmp.Or(f.Rules, allRules)
	return f
}

// Network returns the method that makes the map which the rules correct.
func (f First) Network() FusionFCN { return FusionFCN{f.Preset, f.Sizes, f.KeepPriors, f.Seed} }

// Rule returns the rule of a name, with the method's settings.
func (f First) Rule(name string) (Rule, error) {
	if err := fitting.CheckPreset(f.Preset); err != nil {
		return nil, err
	}
	f = f.resolved()
	known := map[string]Rule{
		"highways": f.Highways, "parking": f.Parking, "turf": f.Turf, "bare_soil": f.BareSoil, "trains": f.Trains, "seats": f.Seats, "majority": f.Majority,
	}
	maps.Copy(known, f.Own)
	if known[name] == nil {
		return nil, unknownRule(name, slices.Sorted(maps.Keys(known)))
	}
	return known[name], nil
}

// RuleNames lists the rules that are applied, in order.
func (f First) RuleNames() []string {
	return slices.DeleteFunc(strings.Fields(strings.ReplaceAll(f.resolved().Rules, ",", " ")), func(name string) bool { return name == "none" })
}

// Fingerprint implements [models.Method].
func (f First) Fingerprint(task models.Task) (string, error) {
	for _, name := range f.RuleNames() {
		if _, err := f.Rule(name); err != nil {
			return "", err
		}
	}
	if err := fitting.Within("highways.lines", f.Highways.Lines, 0, 100); err != nil {
		return "", err
	}
	return f.Network().Fingerprint(task)
}

// Fit implements [models.Method].
func (f First) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	network, err := models.Fit(ctx, f.Network(), task.Scenes()...)
	if err != nil {
		return models.Summary{}, err
	}
	return models.Summary{Parameters: network.Parameters(), Loss: network.Losses()},
		cmp.Or(network.Save(filepath.Join(task.Dir, networkFile)), fitting.WriteJSON(task.Dir, inputsFile, namingOf(task.Examples[0].Image)))
}

// Open implements [models.Method].
func (f First) Open(files fs.FS, _ *lcnb.Scheme) (_ models.Predictor, err error) {
	p := &firstPredictor{method: f}
	if p.network, err = models.LoadFS(files, networkFile); err != nil {
		return nil, err
	}
	return p, fitting.ReadJSON(files, inputsFile, &p.naming, func() error { return nil })
}

type firstPredictor struct {
	naming
	method  First
	network *models.Model
}

func (p *firstPredictor) Predict(ctx context.Context, example models.Example) (*lcnb.Probabilities, error) {
	scene, err := p.of(example.Scene())
	if err != nil {
		return nil, err
	}
	sensors, err := Prepare(ctx, scene)
	if err != nil {
		return nil, err
	}
	anyRule := inContestClasses(ctx, p.network.Scheme().Target(), "of the team's rules only the majority vote is applied")
	var rules []Rule
	for _, name := range p.method.RuleNames() {
		rule, err := p.method.Rule(name)
		if err != nil {
			return nil, err
		}
		if anyRule || name == "majority" || p.method.Own[name] != nil {
			rules = append(rules, rule)
		}
	}
	labels, err := p.network.Predict(ctx, scene)
	if err == nil {
		labels, err = Apply(ctx, labels, sensors, rules...)
	}
	if err != nil {
		return nil, err
	}
	return refine.OneHot(labels)
}
