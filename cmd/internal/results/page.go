package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

const preface = `# Results

This page scores the [methods](models.md), with their default settings, on real and generated scenes. Each method is fitted on the scenes that it maps, using only their [coarse labels](terms.md#labels-and-classes), and is then scored against their fine labels. None of these figures is a contest score. [Data sets](datasets.md#real-test-data) describes and credits the real data.

` + "```sh\nLCNB_DATA=DIR make results   # writes this page, in about %.1f hours of CPU time\n```" + `

Mean IoU is over the classes that occur in the fine labels, and accuracy is overall accuracy. Where the map has DFC2021's four classes, barren ground counts as impervious. Seeds is the number of training runs, with seeds from 1, and ± is the standard deviation over them. Seconds is the CPU time on an AMD EPYC to fit, map and score with an empty cache. [How ` + "`auto`" + ` was tuned](default-method.md#how-it-was-tuned) says which of these scenes influenced its defaults.
`

// rows holds the trials of one set, a row for each method.
type rows [][]*trial

const aboutLand = "Three 768 px RGB scenes of Dubai, three 512 px Sentinel-2 patches of Korea in RGB, a 512 px RGB scene of Palu, and a 100 px Sentinel-2 patch of Slovenia in 13 bands. " +
	"They have four to six classes. The coarse labels are simulated, as the most common true class in each cell of 32 px (10 px in Slovenia). " +
	"The table gives mean IoU, over three seeds for `auto` and one for the rest. Networks other than these were not run here."

func page(results map[string]rows) string {
	var body strings.Builder
	fmt.Fprintf(&body, "\n## On real land\n\nMean IoU. The strongest rival is the best of the other methods on that set.\n\n%s", summary(slices.Concat(landSets, realSets), results))
	fmt.Fprintf(&body, "\n## Six landscapes\n\n%s\n\n%s", aboutLand, sideBySide(landSets, results))
	for _, set := range slices.Concat(realSets, generatedSets) {
		fmt.Fprintf(&body, "\n## %s\n\n%s\n\n%s", set.name, set.about, results[set.name].table())
	}
	var seconds float64
	for _, r := range results {
		for _, t := range slices.Concat(r...) {
			seconds += t.Seconds
		}
	}
	return fmt.Sprintf(preface, seconds/3600) + body.String()
}

func markdown(header []string, lines [][]string) string {
	text := "| " + strings.Join(header, " | ") + " |\n" + strings.Repeat("|---", len(header)) + "|\n"
	for _, cells := range lines {
		text += "| " + strings.Join(cells, " | ") + " |\n"
	}
	return text
}

// means returns each method's mean IoU.
func (r rows) means() map[string]float64 {
	means := map[string]float64{}
	for _, trials := range r {
		means[trials[0].Method], _ = spread(trials, meanIoU)
	}
	return means
}

// summary sets the default beside the coarse labels and the best other method.
func summary(sets []set, results map[string]rows) string {
	var lines [][]string
	for _, set := range sets {
		means, rival := results[set.name].means(), ""
		for _, trials := range results[set.name] {
			if name := trials[0].Method; !slices.Contains([]string{withEncoder, onColour, "coarse"}, name) && means[name] > means[rival] {
				rival = name
			}
		}
		figure := func(method string) string { return fmt.Sprintf("%.3f", means[method]) }
		lines = append(lines, []string{set.name, figure("coarse"), figure(rival) + " (`" + rival + "`)", figure(onColour), figure(withEncoder)})
	}
	return markdown([]string{"Set", "The coarse labels", "Strongest rival", "`" + onColour + "`", "`" + withEncoder + "`"}, lines)
}

// sideBySide has a column for each set, and ranks the methods by their mean over the sets.
func sideBySide(sets []set, results map[string]rows) string {
	header, overall, cells := []string{"Method", "Mean"}, map[string]float64{}, map[string][]string{}
	for _, set := range sets {
		header = append(header, set.name)
		for method, mean := range results[set.name].means() {
			overall[method] += mean / float64(len(sets))
			cells[method] = append(cells[method], fmt.Sprintf("%.3f", mean))
		}
	}
	var lines [][]string
	for _, method := range slices.SortedFunc(maps.Keys(overall), func(a, b string) int { return cmp.Or(cmp.Compare(overall[b], overall[a]), cmp.Compare(a, b)) }) {
		lines = append(lines, append([]string{"`" + method + "`", fmt.Sprintf("%.3f", overall[method])}, cells[method]...))
	}
	return markdown(header, lines)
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
	var lines [][]string
	var refusals string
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
		lines = append(lines, append(cells, fmt.Sprint(len(trials)), fmt.Sprintf("%.1f", seconds)))
	}
	return markdown(header, lines) + refusals
}
