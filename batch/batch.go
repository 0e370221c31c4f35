package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
)

// A Job says what to map, and how.
type Job struct {
	Scenes Scenes
	// Model maps every scene. If it is nil, Method is fitted on each tile, and saved under Out/models.
	// If that is nil too, it is the default method.
	Model  *models.Model
	Method models.Method

	// Out is the folder of maps. Each takes its image's file name.
	Out string
	// Change maps the dates of each tile together, by [models.Model.PredictSeries], and writes the change from the first to the last.
	// With three dates or more, it also writes that from each date to the next, and the date of change. For dfc2021 it is always set.
	Change bool
	// Mosaic joins the maps of each date, and the change, under Out/mosaics.
	Mosaic bool
	// NoScores leaves the truth unread.
	NoScores bool

	// Local runs the job here even where Slurm is installed.
	Local bool
	Slurm Slurm

	// Confidence, if set, is another folder than Out, for the probability of each pixel's class. Each file takes its map's name.
	Confidence string
}

// A Result says what is in a job's folder.
type Result struct {
	// Maps are the paths of the finished maps, change maps and files of confidence. Skipped of them were there before.
	Maps    []string
	Skipped int
	// Mosaics are made only if nothing failed.
	Mosaics []string
	// Failures has an error for each scene or map that is missing from Maps.
	Failures []error
	// Scores and Change are pooled over the finished maps that have a truth, or are nil. Change is from each tile's first date to its last.
	Scores, Change *score.Report

	periods string // A line for each span of dates that change is mapped over.
}

func (r *Result) String() string {
	text := fmt.Sprintf("Maps: %d finished, of which %d were there before; %d failed", len(r.Maps), r.Skipped, len(r.Failures)) + r.periods
	for _, path := range r.Mosaics {
		text += "\nMosaic: " + path
	}
	if r.Scores != nil {
		text += "\n\nScores of the maps\n" + r.Scores.String()
	}
	if r.Change != nil {
		text += "\n\nScores of the change\n" + r.Change.String()
	}
	for _, failure := range r.Failures {
		text += "\nFailed: " + failure.Error()
	}
	return text
}

// Run does the job, and waits for it. If only some scenes fail, it returns both a result and an error.
//
// If the context ends, tasks on Slurm go on, and the next Run into the same folder waits for them.
func Run(ctx context.Context, job Job) (*Result, error) {
	if job.Out == "" {
		return nil, errors.New("the job needs a folder, Out, for its maps")
	}
	r, err := newRun(ctx, job)
	if err != nil {
		return nil, err
	}
	if r.Confidence != "" && paths.SameFolder(r.Out, r.Confidence) {
		return nil, fmt.Errorf("%s: is the folder of the maps, whose names the files of confidence take; give those another folder", r.Confidence)
	}
	tiles, err := r.plan(ctx)
	if err == nil {
		err = r.checkDates(ctx, tiles)
	}
	if err != nil {
		return nil, err
	}
	release, err := claim(r.Out)
	if err != nil {
		return nil, err
	}
	defer release()
	result := new(Result)
	var left []*product
	for _, t := range tiles {
		unfinished := r.unfinished(ctx, t)
		result.Skipped, left = result.Skipped+len(t.products)-len(unfinished), append(left, unfinished...)
	}
	if err := r.checkWritable(left); err != nil {
		return nil, err
	}
	if _, noSlurm := exec.LookPath("sbatch"); job.Local || noSlurm != nil {
		err = r.mapHere(ctx, tiles)
	} else {
		err = r.mapOnSlurm(ctx, tiles)
	}
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	result.periods = periodsOf(tiles)
	if err := r.gather(ctx, tiles, result); err != nil {
		return result, err
	}
	if failed := len(result.Failures); failed > 0 {
		return result, fmt.Errorf("%d of %d maps failed; the first: %w", failed, failed+len(result.Maps), result.Failures[0])
	}
	return result, nil
}

// claim keeps a second run out of the folder. The kernel lets go of it if the program dies.
func claim(dir string) (release func(), err error) {
	_, absent := os.Stat(dir)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, paths.Error(dir, err)
	}
	folder, err := os.Open(dir)
	if err != nil {
		return nil, paths.Error(dir, err)
	}
	// Some clusters' file systems have no such locks, and the run then goes without.
	if errors.Is(syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		folder.Close()
		return nil, fmt.Errorf("%s: another run is writing into it", dir)
	}
	return func() {
		if absent != nil {
			os.Remove(dir) // Only if nothing came of the run.
		}
		folder.Close()
	}, nil
}

func (r *run) mapHere(ctx context.Context, tiles []*tile) error {
	report := progressOf(ctx, "Mapping tiles", len(tiles))
	done := 0
	defer func() { report(done, true) }()
	quiet := lcnb.WithReporter(ctx, &notesOnly{Reporter: lcnb.ReporterOf(ctx)})
	if len(tiles) == 1 {
		quiet, report = ctx, func(int, bool) {}
	}
	for ; done < len(tiles) && ctx.Err() == nil; done++ {
		report(done, false)
		r.mapTile(quiet, tiles[done])
	}
	return ctx.Err()
}

func progressOf(ctx context.Context, task string, total int) func(done int, ended bool) {
	return func(done int, ended bool) {
		lcnb.ReporterOf(ctx).Progress(lcnb.Progress{Task: task, Done: done, Total: total, Ended: ended})
	}
}

// notesOnly keeps thousands of tiles from drawing a bar each, and from each repeating a note under its own name.
type notesOnly struct {
	lcnb.Reporter
	said notes.Kinds
}

func (*notesOnly) Progress(lcnb.Progress) {}

func (n *notesOnly) Note(message string) {
	if n.said.IsNew(message) {
		n.Reporter.Note(message)
	}
}
