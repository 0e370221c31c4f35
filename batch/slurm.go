package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/home"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// Slurm holds the settings of a job array. The nodes must see the same files at the same paths.
type Slurm struct {
	// Options go to sbatch, such as "--partition=short", "--cpus-per-task=4" or "--time=2:00:00".
	Options []string
	// Tasks is the most in the array; with more tiles, each takes several. Zero means 1000, which Slurm allows by default.
	Tasks int
	// AtOnce, if set, limits how many run at a time.
	AtOnce int
	// Attempts is how often a tile is submitted before it counts as failed. Zero means 3.
	Attempts int
	// Program is the lcnb command that the tasks run. By default it is the one that "lcnb install" built.
	Program string
}

// An array is the job's presence in Slurm. Its name goes by the folder, so a later run finds it with no record.
type array struct {
	*run
	name, dir string
	clusters  string // As --clusters takes them; "" for the usual one.
}

func (r *run) mapOnSlurm(ctx context.Context, tiles []*tile) error {
	if r.Slurm.Tasks < 0 || r.Slurm.AtOnce < 0 || r.Slurm.Attempts < 0 {
		return errors.New("the numbers of tasks and attempts cannot be negative")
	}
	dir, err := filepath.Abs(filepath.Join(r.Out, "slurm"))
	if err != nil {
		return err
	}
	a := array{r, fmt.Sprintf("lcnb-%.8s", cache.Key(dir)), dir, clustersOf(r.Slurm.Options)}
	listed, err := a.list(ctx)
	if err != nil {
		return fmt.Errorf("%w; to run without Slurm, set Local or pass --local", err)
	}
	if queued := active(listed); len(queued) > 0 {
		lcnb.ReporterOf(ctx).Note("waiting for the tasks that an earlier run submitted as " + a.name)
		err = a.wait(ctx, queued[0].job, len(queued))
	}
	left := func() []*tile {
		return slices.DeleteFunc(slices.Clone(tiles), func(t *tile) bool { return len(r.unfinished(ctx, t)) == 0 })
	}
	for attempt := 1; err == nil && attempt <= cmp.Or(r.Slurm.Attempts, 3) && len(left()) > 0; attempt++ {
		err = a.attempt(ctx, left(), attempt)
	}
	if !errors.Is(err, errCancelled) {
		return err
	}
	for _, t := range tiles {
		for _, p := range r.unfinished(ctx, t) {
			p.err = err
		}
	}
	return nil
}

var errCancelled = errors.New("its Slurm job was cancelled; run the batch again to resume")

// attempt submits the tiles, waits, and gives an error to each product that is still unfinished.
func (a array) attempt(ctx context.Context, tiles []*tile, number int) error {
	tasks := min(len(tiles), cmp.Or(a.Slurm.Tasks, 1000))
	order, err := a.writeOrder(a.dir, tiles, tasks)
	if err != nil {
		return err
	}
	id, cluster, err := a.submit(ctx, order, tasks)
	if err != nil {
		return err
	}
	a.clusters = cmp.Or(cluster, a.clusters)
	lcnb.ReporterOf(ctx).Note(fmt.Sprintf("attempt %d: Slurm job %s maps %d tiles in %d tasks; %q stops it", number, id, len(tiles), tasks, a.scancel(id)))
	if err := a.wait(ctx, id, tasks); err != nil {
		return err
	}
	for i, t := range tiles {
		cause, err := os.ReadFile(failurePath(order, i))
		if err != nil {
			cause = fmt.Appendf(nil, "its task was stopped, or did not start; see %s", filepath.Join(a.dir, fmt.Sprintf("%s_%d.log", id, i%tasks)))
		}
		for _, p := range a.unfinished(ctx, t) {
			p.err = errors.New(string(cause))
		}
	}
	return nil
}

func (a array) submit(ctx context.Context, order string, tasks int) (id, cluster string, err error) {
	program := a.Slurm.Program
	if program == "" {
		installed, err := home.Find()
		if err != nil {
			return "", "", err
		}
		program = installed.Tool("lcnb")
	}
	if program, err = exec.LookPath(program); err != nil {
		return "", "", fmt.Errorf(`the tasks need the lcnb command; run "lcnb install": %w`, err)
	}
	indexes := fmt.Sprint("--array=0-", tasks-1)
	if a.Slurm.AtOnce > 0 {
		indexes += fmt.Sprint("%", a.Slurm.AtOnce)
	}
	script, logs := filepath.Join(a.dir, "task.sh"), strings.ReplaceAll(a.dir, "%", "%%")+"/%A_%a.log"
	if err := atomicfile.WriteBytes(script, []byte("#!/bin/sh\nexec \"$1\" task \"$2\"\n")); err != nil {
		return "", "", err
	}
	// Ours come last, so that they win.
	printed, err := slurm(ctx, "sbatch", append(slices.Clone(a.Slurm.Options), "--parsable", "--job-name="+a.name, indexes, "--output="+logs, script, program, order)...)
	printed = strings.TrimSpace(printed)
	id, cluster, _ = strings.Cut(printed[strings.LastIndex(printed, "\n")+1:], ";") // A site's wrapper may speak first.
	return id, cluster, err
}

func (a array) scancel(what string) string {
	return strings.Join(slices.Concat([]string{"scancel"}, a.onClusters(), []string{what}), " ")
}

// wait asks less often as time goes by, to spare the controller, and outlasts a short outage of it.
// It returns errCancelled if that is how the job ended.
func (a array) wait(ctx context.Context, job string, tasks int) error {
	const mostOutages = 10
	report, done := progressOf(ctx, "Slurm tasks", tasks), 0
	defer func() { report(done, true) }()
	var listed []queuedTask
	for started, outages := time.Now(), 0; done < tasks; {
		report(done, false)
		select {
		case <-ctx.Done():
			lcnb.ReporterOf(ctx).Note(fmt.Sprintf("the tasks go on; run the job again to gather them, or stop them with %q", a.scancel("--name="+a.name)))
			return ctx.Err()
		case <-time.After(min(time.Second+time.Since(started)/20, 30*time.Second)):
		}
		var err error
		if listed, err = a.list(ctx); err == nil {
			done, outages = tasks-len(active(listed)), 0
		} else if outages++; outages > mostOutages {
			return err
		}
	}
	own := slices.DeleteFunc(listed, func(t queuedTask) bool { return t.job != job })
	if len(own) == 0 {
		own = a.accounted(ctx, job)
	}
	if wasCancelled(own) {
		return errCancelled
	}
	return nil
}
