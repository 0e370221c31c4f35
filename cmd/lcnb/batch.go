package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/lcnb-go/landcover/batch"
	"github.com/lcnb-go/landcover/models"
)

const changeHelp = "with --scenes, map each tile's dates together and write its change, and with three dates or more the date of change; always on for the data set dfc2021"

func batchCommand(flags *flag.FlagSet) action {
	modelPath := flags.String("model", "", `a file from "lcnb fit", to use for all tiles instead of fitting a model to each`)
	chosen, sceneFlags := declareMethod(flags), declareScenes(flags)
	schemeName := flags.String("scheme", "", "the labels' class scheme, not needed with --dataset or --model: "+schemeHelp)
	truthScheme := flags.String("truth-scheme", "", "the scheme of the reference labels in a list's truth_fn column; by default the one they store, or the maps'")
	withChange := flags.Bool("change", false, changeHelp)
	mosaic := flags.Bool("mosaic", false, "also write a mosaic of each date's maps, and one of the change maps")
	local := flags.Bool("local", false, "run on this machine even if Slurm is installed")
	var slurm batch.Slurm
	flags.Func("sbatch", "an option for sbatch, such as --time=2:00:00; may be repeated", func(s string) error { slurm.Options = append(slurm.Options, s); return nil })
	flags.IntVar(&slurm.Tasks, "tasks", 1000, "the maximum number of tasks in the Slurm job array")
	flags.IntVar(&slurm.AtOnce, "at-once", 0, "the maximum number of Slurm tasks to run at once; by default no limit")
	flags.IntVar(&slurm.Attempts, "attempts", 3, "how many times to submit a tile before it counts as failed")
	output := flags.String("out", "", "the folder for the maps")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if sceneFlags.list+sceneFlags.dataset == "" {
			return misuse("batch needs --scenes or --dataset")
		}
		if err := cmp.Or(require(flags, "out"), sceneFlags.check()); err != nil {
			return err
		}
		job, err := sceneFlags.job(*output, *withChange)
		errs := []error{err, nil, nil, nil, nil}
		job.Scenes.Scheme, errs[1] = optionalScheme(*schemeName)
		job.Scenes.Reader.TruthScheme, errs[2] = optionalScheme(*truthScheme)
		slurm.Program, errs[3] = os.Executable()
		switch {
		case *modelPath == "":
			job.Method, errs[4] = chosen()
		case given(flags, "method") || given(flags, "set") || given(flags, "seed"):
			errs[4] = misuse("--model cannot be combined with --method, --set or --seed")
		default:
			job.Model, errs[4] = models.Load(*modelPath)
		}
		if err := cmp.Or(errs...); err != nil {
			return err
		}
		job.Mosaic, job.Local, job.Slurm = *mosaic, *local, slurm
		return runJob(ctx, job, out)
	}
}

func (f *sceneFlags) job(dir string, withChange bool) (job batch.Job, err error) {
	scenes := batch.Scenes{List: f.list, Reader: f.reader, Sensors: commaList(f.sensors), Split: someFiles(f.split), Without: someFiles(f.without)}
	if f.dataset != "" {
		scenes.Dataset, scenes.Folders, err = f.nameAndFolders()
	}
	return batch.Job{Scenes: scenes, Out: dir, Change: withChange}, err
}

func someFiles(list string) []string {
	if list == "" {
		return nil
	}
	return splitFiles(list)
}

func runJob(ctx context.Context, job batch.Job, out io.Writer) error {
	result, err := batch.Run(ctx, job)
	if result != nil {
		for _, path := range result.Maps {
			fmt.Fprintln(out, path)
		}
		fmt.Fprintln(out, result)
	}
	return err
}

func task(*flag.FlagSet) action {
	return func(ctx context.Context, args []string, _ io.Writer) error {
		if len(args) != 1 {
			return misuse("task takes one file")
		}
		return batch.RunTask(ctx, args[0])
	}
}
