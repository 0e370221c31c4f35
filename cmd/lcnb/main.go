// Command lcnb installs the notebook kernel, runs notebooks, and fits, maps and scores
// in batch with the same defaults as the notebooks. "lcnb help" lists its commands.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/display"
)

// A command declares its flags and returns what to run once they are parsed.
type command struct {
	name, usage, summary string
	takesArgs            bool
	declare              func(flags *flag.FlagSet) action
}

type action func(ctx context.Context, args []string, out io.Writer) error

var commands = []command{
	{"install", "[--source DIR]", "install the XLA engine, JupyterLab and the kernel", false, install},
	{"uninstall", "", "remove what install added", false, uninstall},
	{"doctor", "", "check the installation, and say how to fix any problem", false, doctor},
	{"lab", "[NOTEBOOK] [-- JUPYTER_OPTION...]", "open JupyterLab", true, lab},
	{"run", "NOTEBOOK... ([--html DIR] [--save] | --check [--tolerance T])", "execute notebooks, or check that they reproduce their stored scores", true, runNotebooks},
	{"methods", "", "list the methods and their settings", false, methods},
	{"cache", "(list|clear)", "list or delete cached models and maps", true, cacheCommand},
	{"generate", "--kind msd|sentinel|urban [--seed N] [--size PX] --out DIR", "write a synthetic scene with exact reference labels", false, generate},
	{"datasets", "[NAME[:DIR]]", "describe the contests' data sets, or list which of their files a folder has", true, describeDatasets},
	{"samples", "[NAME]", "list the real samples, or download one", true, samples},
	{"composite", "(IMAGE... | --scenes LIST.csv) [--mask quality | --masks A,B...] --out IMAGE.tif", "make one cloud-free image from several masked images of a place", true, composite},
	{"fit", "[--method M] (--image A[,B...] [--labels L] | --scenes LIST.csv | --dataset NAME:DIR) [--scheme S] --out MODEL", "train a model on images and their coarse labels, or find clusters if there are none", false, fit},
	{"name", "--model MODEL --names TABLE.csv [--target S] --out MODEL", "give classes to the clusters of a model that was fitted with no labels", false, nameClusters},
	{"shares", "(--image A --labels L | --scenes LIST.csv | --dataset NAME:DIR) --fine F --scheme S --out TABLE.csv", "estimate from fine labels what fraction of each coarse class is each target class", false, shares},
	{"predict", "--model MODEL (--image A[,B...] [--labels L] [--confidence FILE.tif] --out MAP.tif | --scenes LIST.csv --out DIR | --dataset NAME:DIR --out DIR)", "make land-cover maps with a fitted model", false, predict},
	{"batch", "(--model MODEL | --method M --scheme S) (--scenes LIST.csv | --dataset NAME:DIR) [--mosaic] [--sbatch OPTION]... --out DIR", "fit, map and score many tiles, on Slurm if it is installed", false, batchCommand},
	{"task", "FILE", "run one task of a batch; Slurm calls this", true, task},
	{"change", "--before MAP --after MAP --out CHANGE.tif", "make a change map by comparing two maps", false, change},
	{"detect", "--before IMAGE --after IMAGE [--method auto|cva|irmad] [--strength FILE.tif] --out MASK.tif", "find where the land changed between two images, with no labels", false, detect},
	{"score", "--pred MAP --truth MAP [--truth-scheme S] [--strength FILE] [--pairs] [--json]", "score maps, or masks and strengths of change, against reference labels", false, scoreMaps},
	{"compare", "--method M... [--seeds N,N...] ((--image A --labels L | --scenes LIST.csv) --truth T --scheme S | --dataset NAME:DIR) [--out GALLERY.png|.html]", "fit and score several methods", false, compare},
	{"manifest", "FILE [--json]", "print the inputs, settings and versions that made a map or a model", true, manifest},
	{"points", "--map MAP [--points N] [--seed N] --out FILE.geojson|.csv", "draw a stratified random sample of points, to assess a map's accuracy", false, points},
	{"areas", "--map MAP [--sample FILE] [--json]", "measure each class's area, and optionally correct it from checked points", false, areas},
	{"polygons", "--map MAP [--min-hectares HA] --out FILE.gpkg", "export a map or a change map as polygons", false, polygons},
	{"submit", "--dataset NAME:DIR (--maps DIR --out FILE.zip | --check FILE.zip)", "write or check a contest submission", false, submit},
	{"show", "--image A [--labels L] --out FIGURE.png|.html", "draw an image and its labels", false, show},
}

// usageError is a mistake in the command line itself.
type usageError struct{ error }

func misuse(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() { os.Exit(execute(display.Context(), os.Args[1:], os.Stdout, os.Stderr)) }

// execute returns the exit status.
func execute(ctx context.Context, args []string, out, errOut io.Writer) int {
	err := dispatch(ctx, args, out)
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(errOut, "lcnb: interrupted")
		return 130
	}
	fmt.Fprintln(errOut, "lcnb:", strings.ReplaceAll(err.Error(), "\n", "; "))
	if errors.As(err, new(usageError)) {
		return 2
	}
	return 1
}

func dispatch(ctx context.Context, args []string, out io.Writer) error {
	if len(args) == 2 && args[0] == "help" {
		args = []string{args[1], "--help"}
	}
	if len(args) == 0 || slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]) {
		fmt.Fprint(out, "lcnb makes fine land-cover maps from coarse labels.\n\n")
		for _, c := range commands {
			fmt.Fprintf(out, "  %-9s %s\n", c.name, c.summary)
		}
		fmt.Fprintln(out, "\n\"lcnb help COMMAND\" lists a command's flags.")
		return nil
	}
	i := slices.IndexFunc(commands, func(c command) bool { return c.name == args[0] })
	if i < 0 {
		return misuse(`unknown command %q; "lcnb help" lists them`, args[0])
	}
	c := commands[i]
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	act := c.declare(flags)
	rest, err := parse(flags, args[1:])
	switch {
	case errors.Is(err, flag.ErrHelp):
		printHelp(out, c, flags)
		return nil
	case err != nil:
		return misuse(`%s: %v; see "lcnb help %s"`, c.name, err, c.name)
	case len(rest) > 0 && !c.takesArgs:
		return misuse(`%s: unexpected argument %q; quote any pattern, and see "lcnb help %s"`, c.name, rest[0], c.name)
	}
	if slices.Contains([]string{"fit", "predict", "batch", "task", "compare"}, c.name) {
		// These make much garbage beside a small heap. Memory that is never touched spaces out the collections.
		ballast := make([]byte, 32<<20)
		defer runtime.KeepAlive(ballast)
	}
	return act(ctx, rest, out)
}

// parse lets flags follow other arguments, until "--".
func parse(flags *flag.FlagSet, args []string) (rest []string, err error) {
	var verbatim []string
	if i := slices.Index(args, "--"); i >= 0 {
		args, verbatim = args[:i], args[i+1:]
	}
	flags.VisitAll(handleRepeats)
	for {
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		if flags.NArg() == 0 {
			return append(rest, verbatim...), nil
		}
		rest, args = append(rest, flags.Arg(0)), flags.Args()[1:]
	}
}

func printHelp(out io.Writer, c command, flags *flag.FlagSet) {
	fmt.Fprintf(out, "lcnb %s: %s\n\n  lcnb %s %s\n\n", c.name, c.summary, c.name, c.usage)
	flags.VisitAll(func(f *flag.Flag) {
		if f.DefValue != "" && f.DefValue != "0" && f.DefValue != "false" {
			f.Usage += " (default " + f.DefValue + ")"
		}
		fmt.Fprintf(out, "  --%-15s %s\n", f.Name, f.Usage)
	})
}

// require fails unless each named flag has a value.
func require(flags *flag.FlagSet, names ...string) error {
	for _, name := range names {
		if f := flags.Lookup(name); f.Value.String() == "" {
			return misuse("%s needs --%s: %s", flags.Name(), name, f.Usage)
		}
	}
	return nil
}

// given reports whether a flag is on the command line.
func given(flags *flag.FlagSet, name string) (found bool) {
	flags.Visit(func(f *flag.Flag) { found = found || f.Name == name })
	return found
}
