package trainer

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/engine"
)

// A checkpoint needs no version: it lives under a cache key that holds the library's.
type checkpoint struct {
	Losses             []float64
	Variables, Teacher engine.Variables
}

func everyVariable(string) bool { return true }

func (s *stepper) checkpoint(losses []float64) error {
	variables, err := engine.Export(s.store, everyVariable)
	if err != nil {
		return err
	}
	return atomicfile.Write(s.Checkpoint, func(w io.Writer) error {
		return gob.NewEncoder(w).Encode(checkpoint{losses, variables, s.teacher.weights})
	})
}

// restore returns the losses of the steps that an earlier run took.
func (s *stepper) restore(ctx context.Context) ([]float64, error) {
	file, err := os.Open(s.Checkpoint)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var saved checkpoint
	if err := gob.NewDecoder(file).Decode(&saved); err != nil {
		lcnb.ReporterOf(ctx).Note(s.Task + ": its checkpoint is damaged, so it starts again")
		return nil, nil
	}
	if err := saved.Variables.Import(s.store, everyVariable); err != nil {
		return nil, fmt.Errorf("%s: %w; run \"lcnb cache clear\"", s.Checkpoint, err)
	}
	s.teacher.weights = saved.Teacher
	lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%s: resuming at step %d of %d", s.Task, len(saved.Losses), s.Steps))
	return saved.Losses, nil
}
