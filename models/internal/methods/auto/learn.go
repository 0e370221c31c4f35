package auto

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/kmeans"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/head"
	"github.com/lcnb-go/landcover/models/internal/priors"
	"github.com/lcnb-go/landcover/models/internal/unlabelled"
)

// learnDates trains each date's heads.
func (f *fitter) learnDates(ctx context.Context, task contract.Task) error {
	if f.kind == mixtures && f.Embedding == nil && len(f.settings.Fine) == 0 {
		f.Learners = nil // Heads on colour alone would only repeat the clusters.
		return nil
	}
	advance, end := fitting.Track(ctx, "Learning", len(f.byDate))
	defer end()
	for i, date := range f.dates() {
		if err := f.learn(ctx, task, date); err != nil {
			return err
		}
		advance(i + 1)
	}
	return nil
}

func (f *fitter) learn(ctx context.Context, task contract.Task, date string) error {
	l := f.Learners[date]
	reader := sampler{&l.extractor, f.Embedding, uint64(f.settings.Seed)}
	s, err := reader.gather(ctx, f.sampled[date], f.cell, f.settings.Samples, f.teacherOf(ctx, date))
	if err == nil {
		s.marks, err = f.marksOf(ctx, reader, date)
	}
	if err != nil {
		return err
	}
	r := recipeFor(f.kind, f.Embedding != nil)
	l.learnScales(s.pixels, r.colourScale)
	l.Smoothing, l.Epsilon = r.smoothing*f.zoom(task), smoothingEpsilon
	raw := slices.Clone(s.marks)
	for i := range raw {
		raw[i].rows = slices.Clone(raw[i].rows)
	}
	s.eachRows(l.standardise)
	if f.kind == absent {
		return f.findClusters(ctx, l, s.pixels)
	}
	o := objective{r, f.kind, l.depth(), f.Scheme.Shares(), f.classesIn(s)}
	if l.Classes = o.classes; len(l.Classes) == 0 {
		return priors.NoTargetClass(task)
	}
	if len(s.marks) > 0 {
		odd, err := o.oddPoints(ctx, s, f.Scheme.Target(), uint64(f.settings.Seed))
		if err != nil {
			return err
		}
		s.marks, raw = without(s.marks, odd), without(raw, odd)
	}
	if len(s.marks) > 0 && f.kind == mixtures {
		f.Clusters[date].Correct(knownPixels(raw, l, len(f.Scheme.Target().Classes)))
		again, err := reader.gather(ctx, f.sampled[date], f.cell, f.settings.Samples, f.teacherOf(ctx, date)) // The same pixels.
		if err != nil {
			return err
		}
		s.taught = again.taught
	}
	return f.trainHeads(ctx, l, o, s)
}

// teacherOf returns the map of a date's clusters, or nil if there are none.
func (f *fitter) teacherOf(ctx context.Context, date string) teacher {
	if f.Clusters[date] == nil {
		return nil
	}
	return func(b block) (*lcnb.Block[float32], error) {
		p, err := f.Predict(ctx, *b.Example) // The date has no heads yet.
		if err != nil {
			return nil, err
		}
		return p.Read(b.Rectangle)
	}
}

// marksOf samples a date's fine labels, and its own labels if they are sparse.
func (f *fitter) marksOf(ctx context.Context, reader sampler, date string) ([]mark, error) {
	blocks, err := labelledBlocks(ctx, f.fineByDate[date], mostSurveyedBlocks, f.random)
	if err != nil {
		return nil, err
	}
	if f.kind == sparse {
		blocks = append(blocks, f.labelled[date]...)
	}
	most := mostSampledBlocks
	if areSparse(blocks) {
		if most = len(blocks); most >= mostSurveyedBlocks {
			fitting.Note(ctx, "%s: the points and polygons lie in many places, and only those in %d random squares of %d px are learnt from", blocks[0].Labels.Name(), most, blockSide)
		}
	}
	if blocks, err = withImage(ctx, blocks, most); err != nil {
		return nil, err
	}
	return reader.marksIn(ctx, blocks)
}

func without(marks []mark, positions []int) (kept []mark) {
	for i, m := range marks {
		if !slices.Contains(positions, i) {
			kept = append(kept, m)
		}
	}
	return kept
}

// knownPixels returns the colour and texture of marks that are not standardised.
func knownPixels(marks []mark, l *learner, classes int) (known appearance.Pixels) {
	for _, m := range marks {
		worths := make([]float32, classes)
		worths[m.class] = float32(m.worth) / float32(len(m.rows)/l.depth())
		for row := range slices.Chunk(m.rows, l.depth()) {
			known.Features, known.Priors = append(known.Features, row[:l.Depth()]...), append(known.Priors, worths...)
		}
	}
	return known
}

// learnScales gives each feature of colour a mean of 0 and a standard deviation of scale.
func (l *learner) learnScales(rows []float32, scale float64) {
	column := make([]float64, len(rows)/l.depth())
	for feature := range l.Depth() {
		for i := range column {
			column[i] = float64(rows[i*l.depth()+feature])
		}
		mean, std := stat.PopMeanStdDev(column, nil)
		l.Centre, l.Scale = append(l.Centre, float32(mean)), append(l.Scale, float32(scale/max(std, 1e-3)))
	}
}

// classesIn lists the positions in the target of the classes that the labels support.
func (f *fitter) classesIn(s sample) (classes []int) {
	target, shares := f.Scheme.Target(), f.Scheme.Shares()
	for class := range target.Classes {
		inCells := f.kind == commonest && slices.ContainsFunc(s.cells, func(c cellSample) bool { return leads(shares[c.label]) == class })
		if inCells || slices.Contains(f.Prior.Classes, target.Classes[class].Code) || slices.ContainsFunc(s.marks, func(m mark) bool { return m.class == class }) {
			classes = append(classes, class)
		}
	}
	return classes
}

// leads returns the class with the greatest share, or -1 for a label that has no counterpart in the target.
func leads(shares []float64) int {
	if floats.Sum(shares) == 0 {
		return -1
	}
	return floats.MaxIdx(shares)
}

func (f *fitter) trainHeads(ctx context.Context, l *learner, o objective, s sample) error {
	training, errs := o.training(s), make([]error, len(o.heads))
	losses := make([][]float64, len(o.heads))
	l.Heads = make([]*head.Head, len(o.heads))
	parallel.For(len(o.heads), func(i int) {
		inputs := l.depth()
		if o.heads[i].colourOnly {
			inputs = l.Depth()
		}
		l.Heads[i] = head.New(inputs, o.heads[i].hidden, len(l.Classes))
		losses[i], errs[i] = training.Fit(ctx, l.Heads[i], rand.New(rand.NewPCG(uint64(f.settings.Seed), uint64(i))))
		if f.kind == sparse && errs[i] == nil {
			adaptToShares(l.Heads[i], s.pixels, l.depth())
			l.Heads[i].ScaleLogits(sparseLogitScale)
		}
	})
	f.summary.Loss = append(f.summary.Loss, losses[0])
	l.PriorPower, l.PriorFloor, l.ClusterWeight, l.Boosts = o.priorPower, priorFloor, o.clusterWeight, o.boosts(s)
	return cmp.Or(errs...)
}

// adaptToShares corrects a head that has seen every class equally often, by the classes' shares among some random
// pixels. It estimates those by the EM of Saerens, Latinne and Decaestecker (2002).
func adaptToShares(h *head.Head, rows []float32, depth int) {
	const rounds, leastShare = 4, 0.01
	p, shares := head.Mean([]*head.Head{h}, rows, depth), slices.Repeat([]float64{1}, h.Classes)
	for range rounds {
		next := slices.Repeat([]float64{leastShare}, h.Classes)
		for row := range slices.Chunk(p, h.Classes) {
			var sum float64
			for class, v := range row {
				sum += float64(v) * shares[class]
			}
			for class, v := range row {
				next[class] += float64(v) * shares[class] / sum / float64(len(p)/h.Classes)
			}
		}
		shares = next
	}
	for class, share := range shares {
		h.Bias[class] += float32(math.Log(share))
	}
}

// findClusters makes a head of the centres of k-means, the largest cluster first.
func (f *fitter) findClusters(ctx context.Context, l *learner, rows []float32) error {
	count := len(f.Scheme.Classes)
	centres := kmeans.Seed(rows, l.depth(), count, f.random)
	clusters, err := centres.Fit(ctx, rows, 50)
	if err != nil {
		return err
	}
	var squares float64
	for i, v := range rows {
		squares += math.Pow(float64(v-centres[clusters[i/l.depth()]][i%l.depth()]), 2)
	}
	l.Heads = []*head.Head{head.Nearest(centres, float32(max(1e-3, 4*squares/float64(len(rows)))))}
	l.Classes, l.Boosts = unlabelled.BySize(clusters, count), slices.Repeat([]float32{1}, count)
	return nil
}
