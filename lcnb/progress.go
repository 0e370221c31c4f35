package lcnb

import "context"

// Progress is the state of a long task.
type Progress struct {
	// Task describes the work, and is the same in each report of it.
	Task        string
	Done, Total int
	// Loss is the training loss of every step so far, if the task is a fit. A
	// reporter may keep it but must not change it.
	Loss []float64
	// Preview, if not nil, maps a small part of the training data with the model as it
	// now stands. It may be called only before the report returns.
	Preview func() (*Image, *Labels, error)
	// Ended is set in a task's last report, whether or not it succeeded.
	Ended bool
}

// A Reporter shows progress. Tasks report one after another, and often: a reporter
// decides how often to draw.
type Reporter interface {
	Progress(Progress)
	// Note tells of a choice that was made on the user's behalf.
	Note(message string)
}

type reporterKey struct{}

// WithReporter returns a context whose long tasks report to r.
func WithReporter(ctx context.Context, r Reporter) context.Context {
	return context.WithValue(ctx, reporterKey{}, r)
}

// ReporterOf returns the context's reporter, or one that shows nothing.
func ReporterOf(ctx context.Context) Reporter {
	if r, ok := ctx.Value(reporterKey{}).(Reporter); ok {
		return r
	}
	return silent{}
}

type silent struct{}

func (silent) Progress(Progress) {}
func (silent) Note(string)       {}
