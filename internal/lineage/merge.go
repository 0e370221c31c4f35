package lineage

import (
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// These keep a manifest small enough for a GeoTIFF's header, whatever the amount of data.
const (
	maxInputs = 32 // Of one role.
	maxSteps  = 48
)

// Merge joins manifests, with each thing once, and adds a step unless it is "".
func Merge(step string, parents ...Manifest) Manifest {
	m := Manifest{Format: Format, Versions: map[string]string{}}
	taken := map[string]bool{}
	for _, p := range parents {
		for _, fit := range p.Fits {
			if !slices.ContainsFunc(m.Fits, func(f Fit) bool { return reflect.DeepEqual(f, fit) }) {
				m.Fits = append(m.Fits, fit)
			}
		}
		// One parent may have taken a step twice.
		m.Steps = append(m.Steps, slices.DeleteFunc(slices.Clone(p.Steps), func(s string) bool { return taken[s] })...)
		for _, s := range p.Steps {
			taken[s] = true
		}
		for name, versions := range p.Versions {
			if known := m.Versions[name]; known != "" {
				versions = strings.Join(distinct(strings.Split(known+", "+versions, ", ")), ", ")
			}
			m.Versions[name] = versions
		}
		m.Inputs, m.Citations = append(m.Inputs, p.Inputs...), append(m.Citations, p.Citations...)
	}
	if step != "" {
		m.Steps = append(m.Steps, step)
	}
	if n := len(m.Steps); n > maxSteps {
		m.Steps = slices.Replace(m.Steps, maxSteps/2-1, n-maxSteps/2, "steps left out")
	}
	m.Inputs, m.Citations = abridged(distinct(m.Inputs)), distinct(m.Citations)
	return m
}

func distinct[T comparable](values []T) []T {
	seen := map[T]bool{}
	return slices.DeleteFunc(values, func(v T) bool {
		again := seen[v]
		seen[v] = true
		return again
	})
}

// abridged groups inputs by role, and lets one stand for all but the first of each.
func abridged(inputs []Input) (kept []Input) {
	var roles []string
	listed, rest := map[string][]Input{}, map[string][]Input{}
	for _, input := range inputs {
		group := listed
		if input.Kind == Many || len(listed[input.Role]) == maxInputs {
			group = rest
		}
		roles, group[input.Role] = append(roles, input.Role), append(group[input.Role], input)
	}
	for _, role := range distinct(roles) {
		if kept = append(kept, listed[role]...); len(rest[role]) <= 1 {
			kept = append(kept, rest[role]...)
			continue
		}
		more := Input{Role: role, Kind: Many}
		var sums []string
		for _, input := range rest[role] {
			sums, more.Count = append(sums, input.SHA256), more.Count+max(1, input.Count)
		}
		more.Name, more.SHA256 = fmt.Sprintf("%d more", more.Count), Digest(sums...)
		kept = append(kept, more)
	}
	return kept
}

// Digest is the SHA-256 of some lines, sorted: what "sort | sha256sum" prints.
func Digest(lines ...string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(slices.Sorted(slices.Values(lines)), "\n")+"\n")))
}
