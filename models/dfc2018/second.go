package dfc2018

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/sizes"
	"github.com/lcnb-go/landcover/models/nets"
)

// Second is the second place: a deep and a shallow network map sixteen classes, and then detectors and
// refinements, each a [Rule], bring in the rest. Its probabilities are 0 or 1. Zero means the preset's setting.
type Second struct {
	// Preset is "" or [Paper].
	Preset string `json:"preset"`
	// Steps, if set, is that of every network that does not set its own.
	Steps int   `json:"steps"`
	Seed  int64 `json:"seed"`

	Topics  int          `json:"topics"`
	CNN     models.Sizes `json:"cnn"`
	Shallow models.Sizes `json:"shallow"`
	// Detector sizes the FCNs of buildings and of cars.
	Detector models.Sizes `json:"detector"`

	// Rules and Own are as in [First].
	Rules string          `json:"rules"`
	Own   map[string]Rule `json:"-"`
	// Grass is learnt from the labels if its NDVI is 0.
	Grass      Grass      `json:"grass"`
	Highways   Highways   `json:"highways"`
	Morphology Morphology `json:"morphology"`
}

var secondRules = []string{"bare_earth", "buildings", "stands", "grass", "highways", "crosswalks", "cars", "morphology"}

var secondPresets = map[string]Second{
	"": {
		Topics:   12,
		CNN:      models.Sizes{Steps: 500, Batch: 32, Chip: 12, Width: 32, LearningRate: 0.005, Balance: 0.3},
		Shallow:  models.Sizes{Steps: 1000, Batch: 256, Chip: 1, Width: 128, LearningRate: 0.005, Balance: 1},
		Detector: models.Sizes{Steps: 300, Batch: 12, Chip: 32, Width: 16, Depth: 5, LearningRate: 0.005},
		Highways: Highways{Speck: 2.5, Lines: 3, Width: 20, Length: 60, Known: true}, Morphology: Morphology{Side: 1.5, Times: 3},
	},
	Paper: {
		Topics:   50,
		CNN:      models.Sizes{Steps: 50_000, Batch: 128, Chip: 9, Width: 192, LearningRate: 0.001, Balance: -1},
		Shallow:  models.Sizes{Steps: 80_000, Batch: 128, Chip: 1, Width: 128, LearningRate: 0.001, Balance: 1},
		Detector: models.Sizes{Steps: 10_000, Batch: 16, Chip: 128, Width: 64, Depth: 9, LearningRate: 0.001},
		Highways: Highways{Speck: 2.5, Lines: 3, Width: 20, Length: 60, Known: true}, Morphology: Morphology{Side: 2.5, Times: 3}, Grass: Grass{NDVI: 0.535},
	},
}

// Name implements [models.Method].
func (Second) Name() string { return "dfc2018-second" }

// WithDefaults spells out the preset.
func (m Second) WithDefaults() models.Method { return m.resolved() }

func (m Second) resolved() Second {
	steps := models.Sizes{Steps: m.Steps}
	m.CNN, m.Shallow, m.Detector, m.Steps = sizes.Or(m.CNN, steps), sizes.Or(m.Shallow, steps), sizes.Or(m.Detector, steps), 0
	m.Rules = cmp.Or(m.Rules, strings.Join(secondRules, ","))
	return fitting.OrPreset(m, secondPresets[m.Preset])
}

func (m Second) detector() models.SkipFCN {
	network := models.SkipFCN(sizes.Training(m.resolved().Detector, m.Seed))
	network.EvenChips = true
	return network
}

// RuleNames lists the detectors and refinements that are applied, in order.
func (m Second) RuleNames() []string { return First{Rules: m.resolved().Rules}.RuleNames() }

// FitRule returns the detector or refinement of a name, fitted on the scenes if it learns. See [ErrLacking].
func (m Second) FitRule(ctx context.Context, name string, scenes ...lcnb.Scene) (Rule, error) {
	switch m = m.resolved(); {
	case m.Own[name] != nil:
		return m.Own[name], nil
	case name == "bare_earth":
		return fitBareEarth(ctx, scenes...)
	case name == "buildings":
		return m.fitBuildings(ctx, scenes...)
	case name == "stands":
		return m.fitStands(ctx, scenes...)
	case name == "grass" && m.Grass.NDVI == 0:
		return fitGrass(ctx, scenes...)
	case name == "grass":
		return m.Grass, nil
	case name == "highways":
		return m.Highways, nil
	case name == "crosswalks":
		return fitCrosswalks(ctx, scenes...)
	case name == "cars":
		return m.fitCars(ctx, scenes...)
	case name == "morphology":
		return m.Morphology, nil
	}
	return nil, unknownRule(name, secondRules)
}

// Fingerprint implements [models.Method].
func (m Second) Fingerprint(task models.Task) (string, error) {
	m = m.resolved()
	for _, name := range m.RuleNames() {
		if m.Own[name] == nil && !slices.Contains(secondRules, name) {
			return "", unknownRule(name, secondRules)
		}
	}
	if err := cmp.Or(fitting.CheckPreset(m.Preset), fitting.Within("topics", m.Topics, 1, 256), fitting.Within("highways.lines", m.Highways.Lines, 0, 100)); err != nil {
		return "", err
	}
	// A rule of one's own keeps the built-in one of its name from being fitted.
	replaced := slices.DeleteFunc(m.RuleNames(), func(name string) bool { return m.Own[name] == nil })
	id, err := fingerprint(task, m.Preset, m.CNN, m.Shallow, m.Detector)
	return id + strings.Join(replaced, ","), err
}

// secondPredictor is saved as partsFile, and a file for each of its models.
type secondPredictor struct {
	naming
	Topics Topics `json:"topics"`
	// Rules are those that were not left out.
	Rules       []string   `json:"rules"`
	BareEarth   BareEarth  `json:"bare_earth"`
	Grass       Grass      `json:"grass"`
	Crosswalks  Crosswalks `json:"crosswalks"`
	DoubledCars bool       `json:"doubled_cars"`

	method    Second
	base      Base
	buildings Buildings
	stands    Stands
	cars      Cars
}

const partsFile = "parts.json"

func (p *secondPredictor) modelFiles() map[string]**models.Model {
	return map[string]**models.Model{
		"cnn.lcnb": &p.base.CNN, "shallow.lcnb": &p.base.Shallow, "buildings-forest.lcnb": &p.buildings.Forest,
		"buildings-fcn.lcnb": &p.buildings.FCN, "stands.lcnb": &p.stands.Network, "cars.lcnb": &p.cars.FCN,
	}
}

// Fit implements [models.Method].
func (m Second) Fit(ctx context.Context, task models.Task) (summary models.Summary, err error) {
	scenes, p := task.Scenes(), &secondPredictor{naming: namingOf(task.Examples[0].Image)}
	if p.base, err = m.FitBase(ctx, scenes...); err != nil {
		return summary, err
	}
	p.Topics = p.base.Topics
	if s, err := PrepareSmoothly(ctx, scenes[0]); err == nil {
		s.noteMissing(ctx, m.Name())
	}
	anyRule := inContestClasses(ctx, scenes[0].Labels.Scheme(), "of the team's detectors and refinements only morphology is applied")
	for _, name := range m.RuleNames() {
		if !anyRule && name != "morphology" && m.Own[name] == nil {
			continue
		}
		rule, err := m.FitRule(ctx, name, scenes...)
		if errors.Is(err, ErrLacking) {
			fitting.Note(ctx, "%v, so the step %s is left out", err, name)
			continue
		}
		if err != nil {
			return summary, err
		}
		if p.Rules = append(p.Rules, name); m.Own[name] == nil {
			p.keep(rule)
		}
	}
	for name, model := range p.modelFiles() {
		if *model != nil {
			err = cmp.Or(err, (*model).Save(filepath.Join(task.Dir, name)))
		}
	}
	return models.Summary{Loss: slices.Concat(p.base.CNN.Losses(), p.base.Shallow.Losses())}, cmp.Or(err, fitting.WriteJSON(task.Dir, partsFile, p))
}

func (p *secondPredictor) keep(rule Rule) {
	switch rule := rule.(type) {
	case BareEarth:
		p.BareEarth = rule
	case Grass:
		p.Grass = rule
	case Crosswalks:
		p.Crosswalks = rule
	case Buildings:
		p.buildings = rule
	case Stands:
		p.stands = rule
	case Cars:
		p.cars, p.DoubledCars = rule, rule.Doubled
	}
}

// Open implements [models.Method].
func (m Second) Open(files fs.FS, _ *lcnb.Scheme) (models.Predictor, error) {
	p := &secondPredictor{method: m}
	err := fitting.ReadJSON(files, partsFile, p, func() error { return fitting.Within("its number of words", len(p.Topics.Model), 1, 1e6) })
	if err != nil {
		return nil, err
	}
	p.base.Topics, p.cars.Doubled = p.Topics, p.DoubledCars
	for name, model := range p.modelFiles() {
		own := models.Network{Net: nets.Shallow}
		if model == &p.base.CNN {
			own.Net = p.base.cnn()
		}
		if *model, err = models.LoadFS(files, name, own); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return p, nil
}

func (p *secondPredictor) Predict(ctx context.Context, example models.Example) (*lcnb.Probabilities, error) {
	known := map[string]Rule{
		"bare_earth": p.BareEarth, "buildings": p.buildings, "stands": p.stands, "grass": p.Grass, "highways": p.method.Highways,
		"crosswalks": p.Crosswalks, "cars": p.cars, "morphology": p.method.Morphology,
	}
	var rules []Rule
	for _, name := range p.Rules {
		if rules = append(rules, cmp.Or(p.method.Own[name], known[name])); rules[len(rules)-1] == nil {
			return nil, unknownRule(name, secondRules)
		}
	}
	scene, err := p.of(example.Scene())
	if err != nil {
		return nil, err
	}
	sensors, err := PrepareSmoothly(ctx, scene)
	if err != nil {
		return nil, err
	}
	_, _, labels, err := p.base.Maps(ctx, scene)
	if err == nil {
		labels, err = Apply(ctx, labels, sensors, rules...)
	}
	if err != nil {
		return nil, err
	}
	return refine.OneHot(labels)
}

func unknownRule(name string, known []string) error {
	return fmt.Errorf("there is no rule %q; choose from %s, or give it in Own", name, strings.Join(known, ", "))
}
