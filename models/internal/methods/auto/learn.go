package auto

import (
	"cmp"
	"context"
	"image"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/internal/readings"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/head"
	"github.com/lcnb-go/landcover/models/internal/priors"
)

// learnDates trains each date's heads.
func (f *fitter) learnDates(ctx context.Context) error {
	defer maps.DeleteFunc(f.Learners, func(_ string, l *learner) bool { return l.Heads == nil })
	checked := map[string]int{}
	for key := range f.checks {
		checked[key.date] = 1
	}
	dates := slices.DeleteFunc(f.dates(), func(date string) bool {
		d := f.byDate[date]
		return d.kind == mixtures && f.Embedding == nil && len(d.fine)+len(d.drawn)+checked[date] == 0 // Heads on colour alone would only repeat the clusters.
	})
	if len(dates) == 0 {
		return nil
	}
	slices.SortStableFunc(dates, func(a, b string) int { return checked[a] - checked[b] }) // The others teach those that were checked.
	advance, end := fitting.Track(ctx, "Learning", len(dates))
	defer end()
	for i, date := range dates {
		if err := f.learn(ctx, date); err != nil {
			return err
		}
		readings.CloseIdle()
		advance(i + 1)
	}
	return nil
}

func (f *fitter) learn(ctx context.Context, date string) error {
	l, d, cell := f.Learners[date], f.byDate[date], f.cell
	if d.kind == sparse {
		cell = image.Point{}
	}
	reader := sampler{&l.extractor, f.Embedding, uint64(f.settings.Seed)}
	carried, err := f.referenceTeacher(ctx, date)
	if err != nil {
		return err
	}
	teach := combineTeachers(carried, f.teacherOf(ctx, date))
	s, err := reader.gather(ctx, d.sampled, cell, f.settings.Samples, teach)
	if err == nil {
		err = f.addMarks(ctx, reader, d, &s)
	}
	if err != nil {
		return err
	}
	r := recipeFor(d.kind, f.Embedding != nil)
	l.learnScales(s.pixels, r.colourScale)
	l.Smoothing, l.Epsilon = r.smoothing*f.zoom(), smoothingEpsilon
	raw := slices.Clone(s.marks)
	for i := range raw {
		raw[i].rows = slices.Clone(raw[i].rows)
	}
	s.eachRows(l.standardise)
	if d.kind == absent {
		return f.findClusters(ctx, l, s.pixels)
	}
	o := objective{r, d.kind, l.rowLength(), f.Scheme.Shares(), f.classesIn(d.kind, s)}
	if l.Classes = o.classes; len(l.Classes) == 0 {
		return priors.NoTargetClass(contract.Task{Examples: d.examples})
	}
	odd, err := o.oddPoints(ctx, s, f.Scheme.Target(), uint64(f.settings.Seed))
	if err != nil {
		return err
	}
	if s.marks, raw = without(s.marks, odd), without(raw, odd); len(s.marks) > 0 && d.kind == mixtures {
		f.Clusters[date].Correct(knownPixels(raw, l, len(f.Scheme.Target().Classes)))
		again, err := reader.gather(ctx, d.sampled, cell, f.settings.Samples, teach) // The same pixels.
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

// learnScales gives each feature of colour a mean of 0 and a standard deviation of scale.
func (l *learner) learnScales(rows []float32, scale float64) {
	column := make([]float64, len(rows)/l.rowLength())
	for feature := range l.Depth() {
		for i := range column {
			column[i] = float64(rows[i*l.rowLength()+feature])
		}
		mean, std := stat.PopMeanStdDev(column, nil)
		l.Centre, l.Scale = append(l.Centre, float32(mean)), append(l.Scale, float32(scale/max(std, 1e-3)))
	}
}

// classesIn lists the positions in the target of the classes that the labels support.
func (f *fitter) classesIn(kind labelKind, s sample) (classes []int) {
	target, shares := f.Scheme.Target(), f.Scheme.Shares()
	for class := range target.Classes {
		inCells := kind == commonest && slices.ContainsFunc(s.cells, func(c cellSample) bool { return largestShare(shares[c.label]) == class })
		var carried float32
		for at := class; kind != mixtures && at < len(s.taught); at += len(target.Classes) {
			carried += s.taught[at] * float32(len(target.Classes)) / float32(len(s.taught))
		}
		if inCells || carried > leastCarriedShare || kind == mixtures && slices.Contains(f.Prior.Classes, target.Classes[class].Code) || slices.ContainsFunc(s.marks, func(m mark) bool { return m.class == class }) {
			classes = append(classes, class)
		}
	}
	return classes
}

func (f *fitter) trainHeads(ctx context.Context, l *learner, o objective, s sample) error {
	training, errs := o.training(s), make([]error, len(o.heads))
	losses := make([][]float64, len(o.heads))
	l.Heads = make([]*head.Head, len(o.heads))
	parallel.For(len(o.heads), func(i int) {
		inputs := l.rowLength()
		if o.heads[i].colourOnly {
			inputs = l.Depth()
		}
		l.Heads[i] = head.New(inputs, o.heads[i].hidden, len(l.Classes))
		losses[i], errs[i] = training.Fit(ctx, l.Heads[i], rand.New(rand.NewPCG(uint64(f.settings.Seed), uint64(i))))
		if o.kind == sparse && errs[i] == nil {
			adaptToShares(l.Heads[i], s.pixels, l.rowLength())
			l.Heads[i].ScaleLogits(sparseLogitScale)
		}
	})
	f.summary.Loss = append(f.summary.Loss, losses[0])
	l.PriorPower, l.PriorFloors, l.ClusterWeight, l.Boosts = o.priorPower, o.priorFloors(s), o.clusterWeight, o.boosts(s)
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
