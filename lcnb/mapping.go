package lcnb

import (
	"fmt"
	"math"
	"slices"
)

// A Mapping translates one scheme's classes to another's.
type Mapping struct {
	To *Scheme `json:"to"`

	// Usual makes To the target of a fit that names none.
	Usual bool `json:"usual,omitempty"`

	// Links has one entry for each class of the source scheme, in its order.
	Links []Link `json:"links"`
}

// A Link says what one class means in the target scheme.
type Link struct {
	// Code is the one target class that stands for it, or [NoData] for none.
	Code uint8 `json:"code"`

	// Mixed marks a class that no target class dominates. [Soft] leaves it out.
	Mixed bool `json:"mixed,omitempty"`

	// Shares holds how much of the class is each target class on the ground, in the
	// target's order and any unit. Nil means that all of it is Code.
	Shares []float64 `json:"shares,omitempty"`
}

// A Rule turns probabilities of coarse classes into probabilities of target classes.
type Rule string

// The zero Rule means Shares.
const (
	// Hard takes the most probable coarse class and translates it.
	Hard Rule = "hard"
	// Soft drops the mixed coarse classes and sums the rest by target class. Where
	// only mixed classes are possible, it sums those.
	Soft Rule = "soft"
	// Shares spreads each coarse class's probability over the target classes by its shares.
	Shares Rule = "shares"
)

// Validate fails unless r is one of the three rules, or zero.
func (r Rule) Validate() error {
	if !slices.Contains([]Rule{"", Hard, Soft, Shares}, r) {
		return fmt.Errorf("unknown class mapping %q; choose hard, soft or shares", string(r))
	}
	return nil
}

// Target returns the scheme that maps are usually wanted in, which may be s itself.
func (s *Scheme) Target() *Scheme {
	for _, mapping := range s.Mappings {
		if mapping.Usual {
			return mapping.To
		}
	}
	return s
}

// Shares returns, for each class, how much of it is each class of the target. A row sums to 1,
// or to 0 if the class has no counterpart there.
func (s *Scheme) Shares() (rows [][]float64) {
	mapping, _ := s.MappingTo(s.Target()) // Only an invalid scheme fails, and has no rows.
	for _, weights := range mapping.weights(true) {
		row := make([]float64, len(weights))
		for i, weight := range weights {
			row[i] = float64(weight)
		}
		rows = append(rows, row)
	}
	return rows
}

// WithTarget returns a copy of s whose [Scheme.Target] is target.
func (s *Scheme) WithTarget(target *Scheme) (*Scheme, error) {
	mapping, err := s.MappingTo(target)
	if err != nil {
		return nil, err
	}
	retargeted := *s
	retargeted.Mappings = nil
	if !s.Equal(target) {
		mapping.Usual = true
		retargeted.Mappings = []Mapping{mapping}
	} else {
		for code, role := range target.Roles {
			retargeted.declareRole(code, role)
		}
	}
	for _, other := range s.Mappings {
		if other.Usual = false; !other.To.Equal(target) {
			retargeted.Mappings = append(retargeted.Mappings, other)
		}
	}
	return &retargeted, nil
}

// MappingTo finds how s translates to target: by one of its Mappings, or by class
// name if target has the same classes as s, or as one of its Mappings, under other codes.
// Every built-in scheme also maps to [Cover], except those of change, which map to [ChangeMask].
func (s *Scheme) MappingTo(target *Scheme) (Mapping, error) {
	if err := target.Validate(); err != nil {
		return Mapping{}, err
	}
	identity := Mapping{To: s}
	for _, class := range s.Classes {
		identity.Links = append(identity.Links, Link{Code: class.Code})
	}
	candidates := append([]Mapping{identity}, s.Mappings...)
	if toCover, ok := coverMapping(s); ok {
		candidates = append(candidates, toCover)
	}
	if s.ChangeOf != nil {
		toMask := Mapping{To: ChangeMask}
		for _, class := range s.Classes {
			toMask.Links = append(toMask.Links, Link{Code: min(class.Code, 1)})
		}
		candidates = append(candidates, toMask)
	}
	for _, mapping := range candidates {
		if mapping.To.Equal(target) {
			mapping.To = target
			return mapping, nil
		}
	}
	for _, mapping := range candidates {
		if renamed, ok := mapping.byName(target); ok {
			return renamed, nil
		}
	}
	return Mapping{}, fmt.Errorf("the scheme %s has no mapping to %s; give it as a CSV file with a column of shares for each class of %s",
		s.Name, target.Name, target.Name)
}

// Shared returns a scheme that both s and other map to: s or other itself if possible.
func (s *Scheme) Shared(other *Scheme) (*Scheme, error) {
	if err := other.Validate(); err != nil {
		return nil, err
	}
	candidates := []*Scheme{s, other}
	if s.Equal(Cover) && other.Equal(MSD) {
		candidates[0] = other // Each maps to the other, but MSD cannot tell Cover's classes apart.
	}
	if s.listsCover() || other.listsCover() {
		candidates = append(candidates, Cover)
	}
	for _, mapping := range s.Mappings {
		candidates = append(candidates, mapping.To)
	}
	for _, candidate := range candidates {
		_, err := s.MappingTo(candidate)
		if _, otherErr := other.MappingTo(candidate); err == nil && otherErr == nil {
			return candidate, nil
		}
	}
	return nil, fmt.Errorf("the schemes %s and %s have no classes in common, and neither maps to the other", s.Name, other.Name)
}

func (s *Scheme) listsCover() bool {
	return slices.ContainsFunc(s.Mappings, func(m Mapping) bool { return m.To.Equal(Cover) })
}

// byName restates m in the codes and order of target.
func (m Mapping) byName(target *Scheme) (Mapping, bool) {
	if len(m.To.Classes) != len(target.Classes) {
		return Mapping{}, false
	}
	positions := make([]int, len(m.To.Classes))
	for i, class := range m.To.Classes {
		if positions[i] = target.indexOfName(class.Name); positions[i] < 0 {
			return Mapping{}, false
		}
	}
	links := slices.Clone(m.Links)
	for i, link := range m.Links {
		if link.Code != NoData {
			links[i].Code = target.Classes[positions[m.To.index(link.Code)]].Code
		}
		if link.Shares != nil {
			links[i].Shares = make([]float64, len(target.Classes))
			for j, share := range link.Shares {
				links[i].Shares[positions[j]] += share
			}
		}
	}
	return Mapping{To: target, Links: links}, true
}

func (m Mapping) validate(from *Scheme) error {
	if err := m.To.Validate(); err != nil {
		return fmt.Errorf("a mapping of the scheme %s: %w", from.Name, err)
	}
	if len(m.Links) != len(from.Classes) {
		return fmt.Errorf("the scheme %s has %d classes, but its mapping to %s has %d links",
			from.Name, len(from.Classes), m.To.Name, len(m.Links))
	}
	for i, link := range m.Links {
		if link.Code != NoData && m.To.index(link.Code) < 0 {
			return fmt.Errorf("the scheme %s maps %q to the code %d, which %s lacks", from.Name, from.Classes[i].Name, link.Code, m.To.Name)
		}
		unusable := func(share float64) bool { return !(share >= 0) || math.IsInf(share, 0) }
		if link.Shares != nil && (len(link.Shares) != len(m.To.Classes) || slices.ContainsFunc(link.Shares, unusable)) {
			return fmt.Errorf("the scheme %s: %q needs %d shares, none negative", from.Name, from.Classes[i].Name, len(m.To.Classes))
		}
	}
	return nil
}

// weights returns, for each source class, how its probability spreads over the
// target's classes. A row sums to 1, or to 0 if the class has no counterpart.
func (m Mapping) weights(useShares bool) [][]float32 {
	rows := make([][]float32, len(m.Links))
	for i, link := range m.Links {
		rows[i] = make([]float32, len(m.To.Classes))
		if useShares && link.Shares != nil {
			for j, share := range link.Shares {
				rows[i][j] = float32(share)
			}
		}
		if !normalize(rows[i]) && link.Code != NoData {
			rows[i][m.To.index(link.Code)] = 1
		}
	}
	return rows
}

// normalize scales values to sum to 1, and reports false if their sum is not positive.
func normalize(values []float32) bool {
	var sum float32
	for _, v := range values {
		sum += v
	}
	if !(sum > 0) {
		return false
	}
	for i := range values {
		values[i] /= sum
	}
	return true
}

// argmax returns the first of the largest values.
func argmax[T float32 | float64](values []T) int {
	best := 0
	for i, v := range values {
		if v > values[best] {
			best = i
		}
	}
	return best
}
