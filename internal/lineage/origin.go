package lineage

import (
	"errors"
	"slices"
	"strings"
	"sync"
)

// These steps change no pixel.
const Renamed, Remembered = "renamed", "remembered"

// An Origin works out a manifest when it is first asked, since that may checksum files.
type Origin struct {
	// A saved map's own manifest is the one that it stores, but what is derived from it also names the file.
	own, inherited func() (Manifest, error)
	sources        *Sources
}

// Lazy returns the origin that describe gives.
func Lazy(describe func() (Manifest, error)) *Origin {
	once := sync.OnceValues(describe)
	return &Origin{own: once, inherited: once}
}

// Known returns the origin that has a manifest.
func Known(m Manifest) *Origin {
	m.Format = Format
	return Lazy(func() (Manifest, error) { return m, nil })
}

// Stored returns the origin of a file that stores a manifest, given its origin as a plain file.
func Stored(m Manifest, file *Origin) *Origin {
	// What was made in memory and saved has no better description than the file.
	if len(m.Fits) > 0 || slices.ContainsFunc(m.Inputs, func(i Input) bool { return i.Kind != Pixels && i.Kind != Definition }) {
		file = Derive("", Known(m), file)
	}
	return &Origin{Known(m).own, file.inherited, SourcesOf(file, Recorded(Known(m).own))}
}

// Manifest returns a copy of the manifest.
func (o *Origin) Manifest() (Manifest, error) {
	if o == nil {
		return Manifest{}, errors.New("this result was not made by lcnb, so it has no manifest")
	}
	m, err := o.own()
	return clone(m), err
}

// Software holds the versions behind every step. The package lcnb sets it.
var Software = func() map[string]string { return nil }

// Derive returns the origin of what a step makes of its parents, of which any may be nil.
func Derive(step string, parents ...*Origin) *Origin {
	return Lazy(func() (Manifest, error) {
		var all []Manifest
		for _, parent := range parents {
			if parent == nil {
				continue
			}
			m, err := parent.inherited()
			if err != nil {
				return Manifest{}, err
			}
			all = append(all, m)
		}
		return Merge(readable(step), append(all, Manifest{Versions: Software()})...), nil
	}).From(SourcesOf(parents))
}

// readable drops the tables that a step spells out for the cache's sake.
func readable(step string) string {
	step, _, _ = strings.Cut(step, "\n")
	if i := strings.IndexAny(step, "[{"); i > 0 && len(step) > 72 {
		step = step[:i]
	}
	return strings.TrimSpace(step)
}

// As gives a role to the inputs that have none, or with all, to every one.
func (o *Origin) As(role string, all bool) *Origin {
	return Lazy(func() (Manifest, error) {
		m, err := o.inherited()
		m.Inputs = slices.Clone(m.Inputs)
		for i := range m.Inputs {
			if all || m.Inputs[i].Role == "" {
				m.Inputs[i].Role = role
			}
		}
		return m, err
	}).From(SourcesOf(o))
}

// From returns the same origin with more sources. Its manifest is unchanged.
func (o *Origin) From(more *Sources) *Origin { return &Origin{o.own, o.inherited, SourcesOf(o, more)} }

// A Trace identifies a raster's pixels and knows their origin. Rasters embed one, which lets
// the library's other packages reach it without adding to the public API.
type Trace struct {
	identify func() (string, error)
	origin   *Origin
}

func (t *Trace) trace() *Trace { return t }

// Traced is any raster.
type Traced interface{ trace() *Trace }

// NewTrace joins the two parts of a trace.
func NewTrace(identify func() (string, error), origin *Origin) Trace { return Trace{identify, origin} }

// Identify returns what a raster's fingerprint is made from.
func Identify(r Traced) (string, error) { return r.trace().identify() }

// Of returns a raster's origin.
func Of(r Traced) *Origin { return r.trace().origin }

// Set changes the origin of a raster that is not yet shared.
func Set(r Traced, origin *Origin) { r.trace().origin = origin }

// Note adds a step to the origin of a raster that is not yet shared.
func Note(r Traced, step string) { Set(r, Derive(step, Of(r))) }

// Watch has a raster that is not yet shared call used whenever a fingerprint comes to depend on it.
func Watch(r Traced, used func()) {
	identify := r.trace().identify
	r.trace().identify = func() (string, error) {
		used()
		return identify()
	}
}
