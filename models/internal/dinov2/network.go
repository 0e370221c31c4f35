// Package dinov2 runs the vision transformer DINOv2, from the files that the library transformers saves.
package dinov2

import (
	"context"
	"fmt"
	"image"
	"slices"
	"sync"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/models/internal/bicubic"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/tensorfile"
)

// The statistics of ImageNet, by which DINOv2's inputs are standardised.
var (
	mean      = [3]float32{0.485, 0.456, 0.406}
	deviation = [3]float32{0.229, 0.224, 0.225}
)

// A Network may be run from several goroutines. Each part's weights go to the device when they are first needed, and stay.
type Network struct {
	Config
	path         string
	patch, final stage
	layers       []stage
	tokens       func() ([]engine.Array, error)
}

// A stage is a graph with its weights.
type stage struct {
	exec    func() (*graph.Exec, error)
	weights func() ([]any, error)
}

// Open reads the config and the header of the weights, and checks that they agree. It does not load the engine.
func Open(configPath, weightsPath string) (*Network, error) {
	c, err := ReadConfig(configPath)
	if err != nil {
		return nil, paths.Error(configPath, err)
	}
	file, err := tensorfile.Open(weightsPath)
	if err != nil {
		return nil, paths.Error(weightsPath, err)
	}
	defer file.Close()
	if err := c.check(file); err != nil {
		return nil, fmt.Errorf("%s: %w; these must be the weights that %s describes", weightsPath, err, configPath)
	}
	n := &Network{Config: c, path: weightsPath}
	n.patch, n.final = n.stageOf(compiled(c.embed), c.patchWeights()), n.stageOf(compiled(c.finish), c.finalWeights())
	layer := compiled(c.layer)
	for i := range c.Layers {
		n.layers = append(n.layers, n.stageOf(layer, c.layerWeights(i)))
	}
	n.tokens = sync.OnceValues(func() ([]engine.Array, error) { return n.read(c.tokenWeights()) })
	return n, nil
}

// compiled returns a graph that is compiled once for each shape of its inputs.
func compiled(build func([]*graph.Node) *graph.Node) func() (*graph.Exec, error) {
	return sync.OnceValues(func() (*graph.Exec, error) {
		backend, err := engine.Open()
		if err != nil {
			return nil, err
		}
		exec, err := graph.NewExec(backend, build)
		if err != nil {
			return nil, err
		}
		return exec.SetMaxCache(-1), nil
	})
}

func (n *Network) read(weights []weight) ([]engine.Array, error) {
	file, err := tensorfile.Open(n.path)
	if err != nil {
		return nil, paths.Error(n.path, err)
	}
	defer file.Close()
	arrays := make([]engine.Array, len(weights))
	for i, w := range weights {
		if arrays[i].Values, arrays[i].Dims, err = w.read(file, n.prefixIn(file)); err != nil {
			return nil, paths.Error(n.path, err)
		}
	}
	return arrays, nil
}

func (n *Network) stageOf(exec func() (*graph.Exec, error), weights []weight) stage {
	return stage{exec, sync.OnceValues(func() (held []any, err error) {
		backend, err := engine.Open()
		if err != nil {
			return nil, err
		}
		arrays, err := n.read(weights)
		if err != nil {
			return nil, err
		}
		for _, array := range arrays {
			tensor := tensors.FromFlatDataAndDimensions(array.Values, array.Dims...)
			if err := tensor.MaterializeOnDevice(backend, false, 0); err != nil {
				return nil, err
			}
			tensor.FinalizeLocal()
			held = append(held, tensor)
		}
		return held, nil
	})}
}

// run passes x, the weights and then any more inputs to the graph. It frees x.
func (s stage) run(x *tensors.Tensor, more ...any) (*tensors.Tensor, error) {
	defer engine.Free(x)
	exec, err := s.exec()
	if err != nil {
		return nil, err
	}
	weights, err := s.weights()
	if err != nil {
		return nil, err
	}
	return exec.Call1(slices.Concat([]any{x}, weights, more)...)
}

// A Window runs the network on pictures of one size.
type Window struct {
	network *Network
	size    image.Point
	// placed returns the patches' position embeddings, and the tokens that go before the patches.
	placed func() ([2][]float32, error)
}

// Window returns the network for pictures of so many tokens across and down.
func (n *Network) Window(size image.Point) *Window {
	return &Window{n, size, sync.OnceValues(func() (placed [2][]float32, err error) {
		arrays, err := n.tokens()
		if err != nil {
			return placed, err
		}
		positions, leading := arrays[0].Values, slices.Clone(arrays[1].Values)
		for i := range leading {
			leading[i] += positions[i]
		}
		if n.Registers > 0 {
			leading = append(leading, arrays[2].Values...)
		}
		trained := image.Pt(n.trainedSide(), n.trainedSide())
		return [2][]float32{bicubic.Resize(positions[n.Width:], trained, size, n.Type == withRegisters), leading}, nil
	})}
}

// Tokens returns the patches' tokens, row by row, after so many layers and then the final layer norm.
// The picture has Patch pixels a token each way, with red, green and blue side by side, from 0 to 1.
func (w *Window) Tokens(ctx context.Context, picture []float32, layers int) (tokens []float32, err error) {
	n := w.network
	pixels := w.size.Mul(n.Patch)
	if len(picture) != 3*pixels.X*pixels.Y || layers < 1 || layers > n.Layers {
		return nil, fmt.Errorf("cannot run %d of %d layers on %d values as %v pixels", layers, n.Layers, len(picture), pixels)
	}
	placed, err := w.placed()
	if err != nil {
		return nil, err
	}
	standard := make([]float32, len(picture))
	for i, v := range picture {
		standard[i] = (v - mean[i%3]) / deviation[i%3]
	}
	err = engine.Guard(func() error {
		positions := tensors.FromFlatDataAndDimensions(placed[0], w.size.X*w.size.Y, n.Width)
		leading := tensors.FromFlatDataAndDimensions(placed[1], 1+n.Registers, n.Width)
		defer engine.Free(positions, leading)
		x, err := n.patch.run(tensors.FromFlatDataAndDimensions(standard, pixels.Y, pixels.X, 3), positions, leading)
		if err != nil {
			return err
		}
		for _, s := range append(n.layers[:layers:layers], n.final) {
			if x, err = s.run(x); err != nil {
				return err
			}
			if ctx.Err() != nil {
				engine.Free(x)
				return ctx.Err()
			}
		}
		defer engine.Free(x)
		tokens, err = tensors.CopyFlatData[float32](x)
		return err
	})
	return tokens, err
}
