package methodtest

import (
	"context"
	"errors"
	"fmt"
	"image"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// A context that is cancelled beforehand never reaches a method, since package models checks it first.
// So these checks cancel while the method is at work.

// cancelsAFit cancels one fit when it first reads the image, and another when it first reports part of a task done.
// A method that does neither has nothing to stop.
func (c *checker) cancelsAFit(parent context.Context) error {
	ctx, cancel := context.WithCancel(c.withEmptyCache(parent))
	defer cancel()
	scene, err := callingOnRead(c.scene, cancel)
	if err != nil {
		return err
	}
	_, err = models.Fit(ctx, c.method, scene)
	if err := wantStopped(ctx, err, "when it read the image"); err != nil {
		return err
	}

	ctx, cancel = context.WithCancel(c.withEmptyCache(parent))
	defer cancel()
	_, err = models.Fit(lcnb.WithReporter(ctx, onProgress(cancel)), c.method, c.scene)
	return wantStopped(ctx, err, "part of the way through")
}

// cancelsAPrediction reads the predictor's own output, with no cache between to notice the context. The window
// that is under way when the image is first read may be finished, but the next must not be.
func (c *checker) cancelsAPrediction(parent context.Context) error {
	ctx, cancel := context.WithCancel(c.withEmptyCache(parent))
	defer cancel()
	scene, err := callingOnRead(c.scene, cancel)
	if err != nil {
		return err
	}
	p, err := c.model.StreamUnmapped(ctx, scene)
	for _, window := range []image.Rectangle{image.Rect(0, 0, width, height/2), image.Rect(0, height/2, width, height)} {
		if err == nil {
			_, err = p.Read(window)
		}
	}
	return wantStopped(ctx, err, "when it read the image")
}

func wantStopped(ctx context.Context, err error, when string) error {
	switch {
	case ctx.Err() == nil:
		return err
	case err == nil:
		return fmt.Errorf("it was cancelled %s, and ran to the end", when)
	case !errors.Is(err, context.Canceled):
		return fmt.Errorf("its error does not wrap context.Canceled: %w", err)
	}
	return nil
}

// callingOnRead returns a copy of a scene that calls a function whenever its image is read.
func callingOnRead(scene lcnb.Scene, call func()) (_ lcnb.Scene, err error) {
	im := scene.Image
	scene.Image, err = lcnb.ComputeImage(im.Grid(), im.Bands(), "methodtest", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		call()
		return im.Read(win)
	})
	return scene, err
}

// onProgress is a reporter that is called when a task has begun and has at least half of its steps to go.
type onProgress func()

func (onProgress) Note(string) {}

func (call onProgress) Progress(p lcnb.Progress) {
	if p.Done > 0 && 2*p.Done < p.Total && !p.Ended {
		call()
	}
}
