package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A queuedTask is what Slurm says of one task. A time that it does not know is zero.
type queuedTask struct {
	job, state string
	start, end time.Time
}

// list returns the array's tasks, with those that ended in the last few minutes. It needs no accounting store.
func (a array) list(ctx context.Context) ([]queuedTask, error) {
	printed, err := slurm(ctx, "squeue", append(a.onClusters(), "--noheader", "--all", "--array", "--states=all", "--name="+a.name, "--format=%i|%T|%S|%e")...)
	return parseTasks(printed), err
}

// accounted returns the tasks of a job that the queue has forgotten, if there is an accounting store.
func (a array) accounted(ctx context.Context, job string) []queuedTask {
	printed, _ := slurm(ctx, "sacct", append(a.onClusters(), "--noheader", "--parsable2", "--allocations", "--jobs="+job, "--format=JobID,State,Start,End")...)
	return parseTasks(printed)
}

func (a array) onClusters() []string {
	if a.clusters == "" {
		return nil
	}
	return []string{"--clusters=" + a.clusters}
}

var clustersOption = regexp.MustCompile(`^(?:--clusters?(?:[= ]|$)|-M)(.*)`)

// clustersOf returns the clusters that sbatch would submit to, or "" for the usual one.
func clustersOf(options []string) string {
	clusters := os.Getenv("SBATCH_CLUSTERS")
	for i, option := range options {
		if parts := clustersOption.FindStringSubmatch(option); parts != nil {
			if clusters = strings.TrimSpace(parts[1]); clusters == "" && i+1 < len(options) {
				clusters = options[i+1]
			}
		}
	}
	return clusters
}

var jobNumber = regexp.MustCompile(`^\d+`)

// parseTasks skips the lines that are of no task, such as those that name a cluster.
func parseTasks(printed string) (tasks []queuedTask) {
	for line := range strings.Lines(printed) {
		fields := append(strings.Split(strings.TrimSpace(line), "|"), "", "", "")
		if task := (queuedTask{job: jobNumber.FindString(fields[0])}); task.job != "" {
			task.state, _, _ = strings.Cut(fields[1], " ") // As in "CANCELLED by 1000".
			task.start, _ = time.Parse("2006-01-02T15:04:05", fields[2])
			task.end, _ = time.Parse("2006-01-02T15:04:05", fields[3])
			tasks = append(tasks, task)
		}
	}
	return tasks
}

const cancelled = "CANCELLED"

var endStates = []string{cancelled, "BOOT_FAIL", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}

// active returns the tasks that are waiting or running.
func active(tasks []queuedTask) []queuedTask {
	return slices.DeleteFunc(slices.Clone(tasks), func(t queuedTask) bool { return slices.Contains(endStates, t.state) })
}

// wasCancelled reports whether a job ended by being cancelled. If other tasks went on after one was, only that one was meant.
func wasCancelled(tasks []queuedTask) bool {
	return slices.ContainsFunc(tasks, func(stopped queuedTask) bool {
		return stopped.state == cancelled && (stopped.end.IsZero() || !slices.ContainsFunc(tasks, func(t queuedTask) bool {
			return t.state != cancelled && (t.end.After(stopped.end) || !t.start.Before(stopped.end))
		}))
	})
}

func slurm(ctx context.Context, command string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, command, args...)
	if command != "sbatch" { // The user's own defaults could hide the tasks, or change how times are written.
		cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
			return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SLURM_TIME_FORMAT=")
		})
	}
	printed, err := cmd.Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok && ctx.Err() == nil {
		err = fmt.Errorf("%s failed: %s", command, strings.Join(strings.Fields(string(failed.Stderr)), " "))
	}
	return string(printed), cmp.Or(ctx.Err(), err)
}
