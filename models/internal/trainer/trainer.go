// Package trainer fits a network to sampled chips. It knows nothing of screens or caches.
package trainer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/nets"
)

// Config has no defaults: its caller resolves them.
type Config struct {
	Network      engine.Network
	Loss         nets.Loss
	LossName     string    // If set, it stands for Loss, as Network.Name does.
	ClassWeights []float32 // Nil weighs every class as 1.
	Steps        int
	LearningRate float64
	ConstantRate bool
	WeightDecay  float64
	Seed         int64
	// Shares, if not nil, is the labels' table. The network then gives the target's classes, and the sources have priors.
	Shares [][]float64
	// Start, if not nil, replaces the random first weights.
	Start engine.Variables
	// Encoder replaces the first weights that it has.
	Encoder engine.Variables
	// RefineEvery, if not 0, is how many steps a teacher lasts. Targets says which classes count as the same to it.
	RefineEvery int
	Targets     []uint8
	// Window, if not 0, is the side of the windows in which the network must map.
	Window int

	// Task names the fit in progress reports.
	Task string
	// Checkpoint is a file that Run resumes from, if it exists, and keeps up to date.
	Checkpoint string
}

// Run trains, and returns the network's variables and each step's loss.
func Run(ctx context.Context, c Config, sampler *chips.Sampler) (weights engine.Variables, losses []float64, err error) {
	err = engine.Guard(func() error {
		s, err := takeStepper(c, sampler.Options.Batch, sampler.Chip)
		if err != nil {
			return err
		}
		defer s.release()
		if c.Start != nil {
			if err := c.Start.Import(s.store, engine.InNet); err != nil {
				return fmt.Errorf("the model to start from does not fit the network: %w", err)
			}
		}
		if err := c.Encoder.Import(s.store, func(path string) bool { return c.Encoder[path] != nil }); err != nil {
			return err
		}
		s.teacher = &teacher{}
		defer s.teacher.close()
		if losses, err = s.restore(ctx); err != nil {
			return err
		}
		if losses, err = s.loop(ctx, sampler, losses); err != nil {
			return err
		}
		weights, err = engine.Export(s.store, engine.InNet)
		return err
	})
	return weights, losses, err
}

// loop takes the steps that losses does not yet cover.
func (s *stepper) loop(ctx context.Context, sampler *chips.Sampler, losses []float64) ([]float64, error) {
	preview := &previewer{ctx: ctx, stepper: s, sampler: sampler}
	defer preview.close()
	report := func(ended bool) {
		lcnb.ReporterOf(ctx).Progress(lcnb.Progress{
			Task: s.Task, Done: len(losses), Total: s.Steps, Loss: losses[:len(losses):len(losses)], Preview: preview.draw, Ended: ended,
		})
	}
	report(false)
	defer report(true)
	batches, stop := sampler.Prefetch(ctx, len(losses), s.Steps)
	defer stop()
	const shortestPause = 2 * time.Second
	nextCheckpoint := time.Now().Add(shortestPause)
	for len(losses) < s.Steps {
		batch := <-batches
		if ctx.Err() != nil {
			return nil, errors.Join(ctx.Err(), s.checkpoint(losses))
		}
		if batch.Err != nil {
			return nil, batch.Err
		}
		if err := s.refine(len(losses), batch.Batch); err != nil {
			return nil, err
		}
		loss, err := s.step(len(losses), batch.Batch)
		if err != nil {
			return nil, err
		}
		if math.IsNaN(loss) || math.IsInf(loss, 0) {
			return nil, fmt.Errorf("the loss became %v at step %d; lower the learning rate, or check the loss", loss, len(losses)+1)
		}
		losses = append(losses, loss)
		if started := time.Now(); started.After(nextCheckpoint) || len(losses) == s.Steps {
			if err := s.checkpoint(losses); err != nil {
				return nil, err
			}
			// However large the network or slow the disk, this takes a fiftieth of the time.
			nextCheckpoint = time.Now().Add(max(shortestPause, 50*time.Since(started)))
		}
		report(false)
	}
	return losses, nil
}
