package notebook_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/cmd/internal/notebook"
	"github.com/lcnb-go/landcover/display"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

type object = map[string]any

// notebookOf has the outputs in its second cell.
func notebookOf(outputs ...object) string {
	return string(Must(json.Marshal(object{"nbformat": 4, "cells": []object{{}, {"outputs": outputs}}})))
}

func shown(t *testing.T, title, header string, rows ...[]any) object {
	path := filepath.Join(t.TempDir(), "table.md")
	Check(display.Table{Title: title, Header: strings.Split(header, ","), Rows: rows}.Save(path))
	return object{"output_type": "display_data", "data": object{"text/markdown": strings.SplitAfter(string(Must(os.ReadFile(path))), "\n")}}
}

func printed(text string) object {
	return object{"output_type": "stream", "name": "stdout", "text": text}
}

func compared(t *testing.T, old, now string) notebook.Comparison {
	return Must(Must(notebook.ReadPublished(WriteFile(t.TempDir(), "a.ipynb", old))).Compare([]byte(now), 0.02))
}

func wantLines(t *testing.T, c notebook.Comparison, counts [4]int, lines ...string) {
	t.Helper()
	if got := [4]int{c.Compared, c.Moved, c.Beyond, c.Unmatched}; got != counts || !slices.Equal(c.Lines, lines) {
		t.Errorf("got %v, want %v:\n%s", got, counts, strings.Join(c.Lines, "\n"))
	}
}

func TestScoresMoveButTimesAndProgressDoNot(t *testing.T) {
	const header = "map,IoU,kappa,Fit seconds,pixels"
	old := notebookOf(printed("Training: done in 3.500 s\n"), shown(t, "Ours", header, []any{"a|b", 0.5, 0.25, 3.0, 7}, []any{"a|b", 0.4, 0.1, 1.0, 7}))
	now := notebookOf(printed("Training: done in 9.100 s\n"), shown(t, "Ours", header, []any{"a|b", 0.52, 0.25, 9.0, 8}, []any{"a|b", 0.3, "–", 2.0, 7}))
	wantLines(t, compared(t, old, old), [4]int{4, 0, 0, 0})
	wantLines(t, compared(t, old, now), [4]int{4, 3, 2, 0},
		`cell 2, table "Ours", row "a|b", column "IoU": published 0.500, now 0.520 (within the tolerance)`,
		`cell 2, table "Ours", row "a|b (2)", column "IoU": published 0.400, now 0.300`,
		`cell 2, table "Ours", row "a|b (2)", column "kappa": published 0.100, now –`)
}

func TestPercentagesHaveTheSameToleranceAsShares(t *testing.T) {
	with := func(a, b string, c float64) string {
		return notebookOf(shown(t, "", "class,a,b,c", []any{"water", a, b, c}))
	}
	wantLines(t, compared(t, with("68.3", "0.0", 2.5), with("69.9", "2.1", 2.6)), [4]int{3, 3, 2, 0},
		`cell 2, table, row "water", column "a": published 68.3, now 69.9 (within the tolerance)`,
		`cell 2, table, row "water", column "b": published 0.0, now 2.1`,
		`cell 2, table, row "water", column "c": published 2.500, now 2.600`)
	if c := compared(t, with("0.5", "", 0), with("0.9", "", 0)); c.Beyond != 1 {
		t.Errorf("a share with one decimal passed as a percentage: %q", c.Lines)
	}
}

func TestScoresWithASpreadAreCompared(t *testing.T) {
	with := func(iou, share string) string {
		markdown := "| map | by | IoU | share |\n|:--|:--|--:|--:|\n| a | fcn | " + iou + " | " + share + " |\n\nA note."
		return notebookOf(object{"data": object{"text/markdown": markdown}})
	}
	wantLines(t, compared(t, with("0.500 ± 0.010", "40.0 ± 1.5 %"), with("0.600 ± 0.020", "41.0 ± 1.5 %")), [4]int{2, 2, 1, 0},
		`cell 2, table, row "a", column "IoU": published 0.500 ± 0.010, now 0.600 ± 0.020`,
		`cell 2, table, row "a", column "share": published 40.0 ± 1.5 %, now 41.0 ± 1.5 % (within the tolerance)`)
}

func TestWhatAppearsOrVanishesIsReported(t *testing.T) {
	old := notebookOf(shown(t, "", "map,IoU,F1", []any{"a", 0.5, 0.5}, []any{"b", 0.6, 0.6}), shown(t, "Gone", "IoU", []any{0.1}))
	now := notebookOf(shown(t, "New", "IoU", []any{0.1}), shown(t, "", "map,IoU", []any{"b", 0.6}, []any{"c", 0.5}))
	wantLines(t, compared(t, old, now), [4]int{1, 0, 0, 5}, `cell 2, table "Gone": vanished`, `cell 2, table "New": appeared`,
		`cell 2, table, column "F1": vanished`, `cell 2, table, row "a": vanished`, `cell 2, table, row "c": appeared`)
}

func TestPrintedReportsAreCompared(t *testing.T) {
	labels := func(codes ...uint8) *lcnb.Labels {
		return Must(lcnb.NewLabels(lcnb.Grid{Width: 4, Height: 1}, lcnb.MSD, codes))
	}
	truth, first := labels(0, 0, 1, 1), labels(1, 1, 1, 1)
	reports := func(pred *lcnb.Labels) string {
		text := "Scores: " + Must(score.Compare(t.Context(), pred, truth.AsTruth())).String() + "\n" +
			Must(score.Compare(t.Context(), Must(lcnb.Change(first, pred)), Must(lcnb.Change(first, truth)).AsTruth())).String()
		return notebookOf(printed(text[:70]), printed(text[70:]))
	}
	// Two classes have four scores each, and the map four. The change has a loss, a gain and their mean.
	wantLines(t, compared(t, reports(truth), reports(truth)), [4]int{15, 0, 0, 0})
	WantText(t, strings.Join(compared(t, reports(truth), reports(labels(0, 1, 1, 1))).Lines, "\n"),
		`printed report, row "water", column "recall": published 1.000, now 0.500`,
		`printed report, row "overall accuracy", column "score": published 1.000, now 0.750`,
		`printed report (2), row "tree canopy", column "loss IoU": published 1.000, now 0.500`,
		`printed report (2), row "mean IoU", column "score": published 1.000, now 0.500`)
}

func TestNotebooksThatCannotBeCheckedAreRefused(t *testing.T) {
	for content, cause := range map[string]string{
		notebookOf():                 "stores no outputs",
		notebookOf(printed("0.500")): "no scores",
		notebookOf(shown(t, "", "step,seconds,n", []any{"fit", 1.5, 3})): "no scores",
		"\ufeff" + notebookOf():                      "byte-order mark",
		"\xff\xfe{\x00}\x00":                         "as UTF-8",
		`{"nbformat": 4, "cells": [`:                 "unexpected end",
		`{"nbformat": 4, "cells": [{"outputs": 3}]}`: "not a Jupyter notebook",
	} {
		WantError(t, ErrorOf(notebook.ReadPublished(WriteFile(t.TempDir(), "a.ipynb", content))), "a.ipynb", cause)
	}
}

func TestEveryCommittedNotebookCanBeChecked(t *testing.T) {
	paths := Must(filepath.Glob("../../../notebooks/*.ipynb"))
	if len(paths) == 0 {
		t.Fatal("no notebook was found")
	}
	for _, path := range paths {
		c := Must(Must(notebook.ReadPublished(path)).Compare(Must(os.ReadFile(path)), 0))
		if t.Log(path, c.Compared); c.Compared == 0 || len(c.Lines) > 0 {
			t.Errorf("%s against itself: %+v", path, c)
		}
	}
}
