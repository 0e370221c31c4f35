package batch

import (
	"path/filepath"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/nets"
)

// Whole runs, with their kills and their Slurm, are tested through the command.

func TestMain(m *testing.M) { Main(m) }

func generated(t *testing.T) Scenes {
	dir := t.TempDir()
	Check(datasets.MSD{Size: 128}.Write(t.Context(), dir))
	return Scenes{Dataset: "dfc2021", Folders: []string{dir}}
}

func TestOnlyWhatFilesCanCarryGoesToSlurm(t *testing.T) {
	scenes := generated(t)
	send := func(method models.Method) error {
		return ErrorOf(Must(newRun(t.Context(), Job{Scenes: scenes, Method: method})).writeOrder(t.TempDir(), nil, 1))
	}
	for _, method := range append(models.Methods(), &models.FCN{Steps: 3, ClassWeights: map[uint8]float64{11: 2}}) {
		Check(send(method))
	}
	for _, method := range []models.Method{models.Network{Net: nets.FCN}, models.FCN{Loss: nets.QR}, models.Auto{Fine: []lcnb.Scene{{}}}} {
		WantError(t, send(method), "cannot be sent to Slurm")
	}
}

func TestBadJobsAreRefused(t *testing.T) {
	scenes, busy := generated(t), t.TempDir()
	defer Must(claim(busy))()
	for cause, job := range map[string]Job{
		"needs a folder":             {Scenes: scenes},
		"either a List or a Dataset": {Out: busy},
		"needs the scheme":           {Out: busy, Scenes: Scenes{List: "scenes.csv"}},
		"another run":                {Out: busy, Scenes: scenes},
		"one of the inputs":          {Out: filepath.Join(scenes.Folders[0], "naip-2013"), Scenes: scenes},
	} {
		WantError(t, ErrorOf(Run(t.Context(), job)), cause)
	}
}

func TestATaskOfAnotherVersionRefusesItsOrder(t *testing.T) {
	r := Must(newRun(t.Context(), Job{Scenes: generated(t), Out: t.TempDir()}))
	r.recipe = "older"
	order := Must(r.writeOrder(t.TempDir(), Must(r.plan(t.Context())), 1))
	t.Setenv("SLURM_ARRAY_TASK_ID", "0")
	WantError(t, RunTask(t.Context(), order), "another version", "lcnb install")
	WantError(t, RunTask(t.Context(), WriteFile(t.TempDir(), "order.json", "[]")), "order.json", "not the order")
}
