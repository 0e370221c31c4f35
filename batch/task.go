package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strconv"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// An order is what the tasks of one array read. It lasts only as long as they do, so it has no version.
type order struct {
	Scenes Scenes
	// NoNoData stands for a NoData of NaN, which JSON lacks: in the image's options, and in the labels'.
	NoNoData   [2]bool
	Out        string
	Confidence string
	Change     bool
	NoScores   bool

	Method   string // "" for the model that is saved beside the order.
	Settings json.RawMessage
	Recipe   string

	Tiles []string // Task i takes the i-th, and every Tasks-th after it.
	Tasks int
}

func (o *order) options() [2]*lcnb.Options {
	return [2]*lcnb.Options{&o.Scenes.Reader.Image, &o.Scenes.Reader.Labels}
}

func modelPath(order string) string { return filepath.Join(filepath.Dir(order), "model.lcnb") }

func failurePath(order string, tile int) string {
	return filepath.Join(filepath.Dir(order), fmt.Sprint(tile, ".failed"))
}

// writeOrder reads the job back as a task would, to refuse one that files cannot carry.
func (r *run) writeOrder(dir string, tiles []*tile, tasks int) (path string, err error) {
	path = filepath.Join(dir, "order", "order.json")
	if err := os.RemoveAll(filepath.Dir(path)); err != nil {
		return "", err
	}
	o := order{Scenes: r.Scenes, Out: r.Out, Confidence: r.Confidence, Change: r.Change, NoScores: r.NoScores, Recipe: r.recipe, Tasks: tasks}
	for _, t := range tiles {
		o.Tiles = append(o.Tiles, t.name)
	}
	for i, options := range o.options() {
		if options.NoData != nil && math.IsNaN(*options.NoData) {
			o.NoNoData[i], options.NoData = true, nil
		}
	}
	if r.Model != nil {
		err = r.Model.Save(modelPath(path))
	} else {
		o.Method = r.Method.Name()
		o.Settings, err = json.Marshal(r.Method)
	}
	if err != nil {
		return "", err
	}
	job, err := o.job(path)
	if err != nil || r.Method != nil && !reflect.DeepEqual(job.Method, reflect.Indirect(reflect.ValueOf(r.Method)).Interface()) {
		return "", errors.New("your own network, loss or method, and a method's fine labels or starting model, cannot be sent to Slurm; set Local")
	}
	encoded, err := json.Marshal(o)
	if err != nil {
		return "", err
	}
	return path, atomicfile.WriteBytes(path, encoded)
}

func (o order) job(path string) (job Job, err error) {
	for i, options := range o.options() {
		if o.NoNoData[i] {
			options.NoData = new(math.NaN())
		}
	}
	job = Job{Scenes: o.Scenes, Out: o.Out, Confidence: o.Confidence, Change: o.Change, NoScores: o.NoScores}
	if o.Method == "" {
		job.Model, err = models.Load(modelPath(path))
		return job, err
	}
	blank, err := models.FindMethod(o.Method)
	if err != nil {
		return job, err
	}
	method := reflect.New(reflect.TypeOf(blank))
	err = json.Unmarshal(o.Settings, method.Interface())
	job.Method = method.Elem().Interface().(models.Method)
	return job, err
}

// RunTask does one task of a job array, as "lcnb task FILE" does. [Run] writes the file, and Slurm numbers the task.
func RunTask(ctx context.Context, path string) error {
	var o order
	encoded, err := os.ReadFile(path)
	if err != nil {
		return paths.Error(path, err)
	}
	if err := json.Unmarshal(encoded, &o); err != nil || o.Tasks < 1 {
		return fmt.Errorf("%s: is not the order of a batch", path)
	}
	index, err := strconv.Atoi(os.Getenv("SLURM_ARRAY_TASK_ID"))
	if err != nil || index < 0 {
		return errors.New("SLURM_ARRAY_TASK_ID does not hold a task's number")
	}
	r, unable := o.start(ctx, path)
	var failures []error
	for i := index; i < len(o.Tiles) && ctx.Err() == nil; i += o.Tasks {
		err := unable
		if err == nil {
			err = r.mapNamed(ctx, o.Tiles[i])
		}
		if err != nil && ctx.Err() == nil {
			failures = append(failures, err, atomicfile.WriteBytes(failurePath(path, i), []byte(err.Error())))
		}
	}
	return errors.Join(append(failures, ctx.Err())...)
}

func (o order) start(ctx context.Context, path string) (*run, error) {
	job, err := o.job(path)
	if err != nil {
		return nil, err
	}
	r, err := newRun(ctx, job)
	if err == nil && r.recipe != o.Recipe {
		err = errors.New(`the tasks' lcnb is of another version than the program that submitted them; run "lcnb install"`)
	}
	return r, err
}

// mapNamed returns the tile's first error.
func (r *run) mapNamed(ctx context.Context, name string) error {
	t := r.open(name)
	r.mapTile(ctx, t)
	for _, p := range t.products {
		if p.err != nil {
			return p.err
		}
	}
	return errors.Join(t.unopened...)
}
