// Package topics is multimodal latent Dirichlet allocation, by variational EM. A document has one mixture
// of topics, and a topic has a distribution over each modality's words.
package topics

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/lcnb-go/landcover/internal/parallel"
)

const (
	alpha = 0.1 // The Dirichlet prior of a document's topics.
	eta   = 0.01
)

// A Model holds, for each word of each modality in turn, its probability under each topic.
type Model [][]float64

// Validate fails unless there are so many words, and some topics.
func (m Model) Validate(words int) error {
	if len(m) != words || words == 0 || slices.ContainsFunc(m, func(row []float64) bool { return len(row) == 0 || len(row) != len(m[0]) }) {
		return errors.New("its topics do not fit its words")
	}
	return nil
}

// Fit learns from documents that count each word. Vocabularies gives each modality's number of words.
func Fit(ctx context.Context, documents [][]float64, vocabularies []int, topics, rounds int, seed uint64) (Model, error) {
	random, words := rand.New(rand.NewPCG(seed, 0)), len(documents[0])
	counts := make([]float64, words*topics)
	for k := range topics {
		for w, n := range documents[random.IntN(len(documents))] {
			counts[w*topics+k] = n + 1 + random.Float64()
		}
	}
	for round := 0; ; round++ {
		m := modelOf(counts, vocabularies, topics)
		if round == rounds || ctx.Err() != nil {
			return m, ctx.Err()
		}
		const span = 128
		parts := make([][]float64, (len(documents)+span-1)/span)
		parallel.Spans(len(documents), span, func(from, to int) {
			parts[from/span] = make([]float64, len(counts))
			for _, document := range documents[from:to] {
				m.infer(document, parts[from/span])
			}
		})
		counts = slices.Repeat([]float64{eta}, len(counts))
		for _, part := range parts {
			floats.Add(counts, part)
		}
	}
}

func modelOf(counts []float64, vocabularies []int, topics int) Model {
	m := Model(slices.Collect(slices.Chunk(counts, topics)))
	first := 0
	for _, size := range vocabularies {
		sums := make([]float64, topics)
		for _, row := range m[first : first+size] {
			floats.Add(sums, row)
		}
		for _, row := range m[first : first+size] {
			floats.Div(row, sums)
		}
		first += size
	}
	return m
}

// Mixture returns a document's expected share of each topic.
func (m Model) Mixture(document []float64) []float64 {
	gamma := m.infer(document, nil)
	floats.Scale(1/floats.Sum(gamma), gamma)
	return gamma
}

// infer returns the posterior Dirichlet, and adds each word's expected topics to counts unless that is nil.
func (m Model) infer(document, counts []float64) []float64 {
	const passes = 12
	topics := len(m[0])
	gamma, weights := slices.Repeat([]float64{1}, topics), make([]float64, topics)
	for pass := range passes {
		for k, g := range gamma {
			weights[k], gamma[k] = math.Exp(mathext.Digamma(g)), 0
		}
		for w, n := range document {
			if n == 0 {
				continue
			}
			share := n / floats.Dot(weights, m[w])
			floats.AddScaled(gamma, share, m[w])
			for k := 0; counts != nil && pass == passes-1 && k < topics; k++ {
				counts[w*topics+k] += share * weights[k] * m[w][k]
			}
		}
		floats.Mul(gamma, weights)
		floats.AddConst(alpha, gamma)
	}
	return gamma
}
