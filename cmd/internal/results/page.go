package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

const preface = `# Results

This page scores every [method](models.md), with its default settings, on real and generated scenes. Each method is fitted on the scenes that it maps, using only their [coarse labels](terms.md#labels-and-classes), and is then scored against their fine labels. None of these figures is a contest score. [Data sets](datasets.md#real-test-data) describes and credits the real data.

` + "```sh\nLCNB_DATA=DIR make results   # writes this page, in about %.1f hours of CPU time\n```" + `

Mean IoU is over the classes that occur in the fine labels, and accuracy is overall accuracy. Where the map has DFC2021's four classes, barren ground counts as impervious. Seeds is the number of training runs, with seeds from 1, and ± is the standard deviation over them. Seconds is the CPU time on an AMD EPYC to fit, map and score with an empty cache. [How ` + "`auto`" + ` was tuned](default-method.md#how-it-was-tuned) says which of these scenes influenced its defaults.
`

// rows holds the trials of one set, a row for each method.
type rows [][]*trial

func page(results map[string]rows) string {
	var body strings.Builder
	var seconds float64
	for _, set := range sets {
		fmt.Fprintf(&body, "\n## %s\n\n%s\n\n%s", set.name, set.about, results[set.name].table())
		for _, t := range slices.Concat(results[set.name]...) {
			seconds += t.Seconds
		}
	}
	return fmt.Sprintf(preface, seconds/3600) + body.String()
}

func meanIoU(t *trial) float64 { return t.MeanIoU }

func spread(trials []*trial, value func(*trial) float64) (mean, deviation float64) {
	var values []float64
	for _, t := range trials {
		values = append(values, value(t))
	}
	return stat.MeanStdDev(values, nil)
}

func cell(trials []*trial, value func(*trial) float64) string {
	mean, deviation := spread(trials, value)
	if len(trials) == 1 {
		return fmt.Sprintf("%.3f", mean)
	}
	return fmt.Sprintf("%.3f ± %.3f", mean, deviation)
}

// table ranks the methods, and names below it those that refused the set.
func (r rows) table() string {
	slices.SortStableFunc(r, func(a, b []*trial) int {
		first, _ := spread(a, meanIoU)
		second, _ := spread(b, meanIoU)
		return cmp.Compare(second, first)
	})
	header := []string{"Method", "Mean IoU", "Accuracy", "Seeds", "Seconds"}
	if len(r) > 0 && r[0][0].Change != nil {
		header = slices.Insert(header, 3, "Mean IoU of change")
	}
	lines, refusals := []string{"| " + strings.Join(header, " | ") + " |", strings.Repeat("|---", len(header)) + "|"}, ""
	for _, trials := range r {
		name := "`" + trials[0].Method + "`"
		if at := slices.IndexFunc(trials, func(t *trial) bool { return t.Failure != "" }); at >= 0 {
			refusals += fmt.Sprintf("\n%s cannot run here: %s.\n", name, trials[at].Failure)
			continue
		}
		cells := []string{name, cell(trials, meanIoU), cell(trials, func(t *trial) float64 { return t.Accuracy })}
		if trials[0].Change != nil {
			cells = append(cells, cell(trials, func(t *trial) float64 { return *t.Change }))
		}
		seconds, _ := spread(trials, func(t *trial) float64 { return t.Seconds })
		lines = append(lines, fmt.Sprintf("| %s | %d | %.1f |", strings.Join(cells, " | "), len(trials), seconds))
	}
	return strings.Join(lines, "\n") + "\n" + refusals
}
