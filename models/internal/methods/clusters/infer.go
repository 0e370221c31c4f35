package clusters

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/models/internal/gaussian"
)

// negligible is how far below the likeliest a log-probability counts as none. Most are, which saves most of the work.
const negligible = 11

// tables are a model laid out for inference, each row by row.
type tables struct {
	bands, classes, colours, bags int

	gaussians            []float64 // By power, then colour.
	ofClass              []float64 // p(s|l), by colour, then class.
	bagsOfColour         []float64 // The pull times log p(s|b), by colour, then bag.
	coloursOfBag, logBag []float64 // The same by bag, then colour; and log p(b).
}

func (m Model) tables(bands, classes int) *tables {
	t := &tables{bands: bands, classes: classes, colours: len(m.Means) / bands, bags: len(m.Bags)}
	t.gaussians, t.coloursOfBag = make([]float64, (2*bands+1)*t.colours), make([]float64, t.bags*t.colours)
	for s := range t.colours {
		for i, weight := range gaussian.Weights(nil, m.Means[s*bands:(s+1)*bands], m.Variances[s*bands:]) {
			t.gaussians[i*t.colours+s] = float64(weight)
		}
		for l := range classes {
			t.ofClass = append(t.ofClass, float64(m.ByClass[l*t.colours+s]))
		}
		for b := range t.bags {
			t.coloursOfBag[b*t.colours+s] = float64(m.Pull) * math.Log(float64(m.ByBag[b*t.colours+s]))
			t.bagsOfColour = append(t.bagsOfColour, t.coloursOfBag[b*t.colours+s])
		}
	}
	for _, p := range m.Bags {
		t.logBag = append(t.logBag, math.Log(float64(p)))
	}
	return t
}

// counts are what the next model comes from, each by colour first.
type counts struct {
	moments, ofClass, ofBag, bags []float64
	bound                         float64
}

func (t *tables) newCounts() *counts {
	return &counts{
		moments: make([]float64, t.colours*(2*t.bands+1)), ofClass: make([]float64, t.colours*t.classes),
		ofBag: make([]float64, t.colours*t.bags), bags: make([]float64, t.bags),
	}
}

func (c *counts) add(other *counts) {
	floats.Add(c.moments, other.moments)
	floats.Add(c.ofClass, other.ofClass)
	floats.Add(c.ofBag, other.ofBag)
	floats.Add(c.bags, other.bags)
	c.bound += other.bound
}

// A field is one chip, with its posteriors. All are zero at nodata.
type field struct {
	*tables
	side           int
	pixels, priors []float32
	// ofColours lasts from round to round.
	ofColours        []float32
	ofBags, ofLabels []float64
	// byBags is the bags' log-likelihood of each colour.
	byBags, spare []float64
}

func (t *tables) newField(side int) *field {
	area := side * side
	return &field{
		tables: t, side: side, ofBags: make([]float64, area*t.bags), ofLabels: make([]float64, area*t.classes),
		byBags: make([]float64, area*t.colours), spare: make([]float64, area*max(t.bags, t.colours)),
	}
}

func row[T any](table []T, i, length int) []T { return table[i*length : (i+1)*length] }

func (f *field) isPresent(i int) bool { return f.pixels[i*f.bands] == f.pixels[i*f.bands] }

// sumWindows replaces each pixel's values by their sums over its window.
func (f *field) sumWindows(values []float64) {
	depth := len(values) / f.side / f.side
	line, across := f.side*depth, f.spare[:len(values)]
	copy(across, values)
	for y := range f.side {
		sums, own := row(across, y, line), row(values, y, line)
		for shift := depth; shift <= window/2*depth && shift < line; shift += depth {
			floats.Add(sums[shift:], own[:line-shift])
			floats.Add(sums[:line-shift], own[shift:])
		}
	}
	for y := range f.side {
		clear(row(values, y, line))
		for near := max(0, y-window/2); near <= min(f.side-1, y+window/2); near++ {
			floats.Add(row(values, y, line), row(across, near, line))
		}
	}
}

// updateBags is the first half of a round of coordinate ascent. It adds to the counts unless those are nil.
func (f *field) updateBags(c *counts) {
	clear(f.ofBags)
	clear(f.byBags)
	for i := range f.side * f.side {
		for s, q := range row(f.ofColours, i, f.colours) {
			if q > 0 {
				floats.AddScaled(row(f.ofBags, i, f.bags), float64(q), row(f.bagsOfColour, s, f.bags))
			}
		}
	}
	f.sumWindows(f.ofBags)
	for i := range f.side * f.side {
		posterior := row(f.ofBags, i, f.bags)
		if !f.isPresent(i) {
			clear(posterior)
			continue
		}
		floats.Add(posterior, f.logBag)
		top, sum, surprise := floats.Max(posterior), 0.0, 0.0
		for b, logit := range posterior {
			if posterior[b] = 0; logit > top-negligible {
				posterior[b] = math.Exp(logit - top)
				sum, surprise = sum+posterior[b], surprise+posterior[b]*(f.logBag[b]-logit+top)
			}
		}
		floats.Scale(1/sum, posterior)
		for b, q := range posterior {
			if q > 0 {
				floats.AddScaled(row(f.byBags, i, f.colours), q, row(f.coloursOfBag, b, f.colours))
			}
		}
		if c != nil { // What the bags say of the colours is counted with those.
			floats.Add(c.bags, posterior)
			c.bound += surprise/sum + math.Log(sum)
		}
	}
	f.sumWindows(f.byBags)
}

// updateColours is the second half, in which a pixel's colour and class are taken together.
func (f *field) updateColours(c *counts) {
	clear(f.ofLabels)
	if c != nil {
		f.sumWindows(f.ofBags)
	}
	powers, prior := make([]float64, 2*f.bands+1), make([]float64, f.classes)
	weights, expected := make([]float64, f.colours), make([]float64, f.colours)
	for i := range f.side * f.side {
		posterior, labels := row(f.ofColours, i, f.colours), row(f.ofLabels, i, f.classes)
		if clear(posterior); !f.isPresent(i) {
			continue
		}
		powers[0] = 1
		for b, v := range row(f.pixels, i, f.bands) {
			powers[1+b], powers[1+f.bands+b] = float64(v), float64(v)*float64(v)
		}
		for l, p := range row(f.priors, i, f.classes) {
			prior[l] = float64(p)
		}
		copy(weights, row(f.byBags, i, f.colours))
		for k, power := range powers {
			floats.AddScaled(weights, power, row(f.gaussians, k, f.colours))
		}
		top, sum := floats.Max(weights), 0.0
		for s, logit := range weights {
			if weights[s] = 0; logit > top-negligible {
				weights[s], expected[s] = math.Exp(logit-top), floats.Dot(prior, row(f.ofClass, s, f.classes))
				sum += weights[s] * expected[s]
			}
		}
		for s, weight := range weights {
			if weight == 0 {
				continue
			}
			q := weight * expected[s] / sum
			if posterior[s] = float32(q); c == nil {
				floats.AddScaled(labels, weight/sum, row(f.ofClass, s, f.classes))
				continue
			}
			floats.AddScaled(row(c.moments, s, len(powers)), q, powers)
			floats.AddScaled(row(c.ofClass, s, f.classes), weight/sum, prior)
			floats.AddScaled(row(c.ofBag, s, f.bags), q, row(f.ofBags, i, f.bags))
		}
		if floats.Mul(labels, prior); c != nil {
			c.bound += top + math.Log(sum)
		}
	}
}
