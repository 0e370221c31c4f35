// Package dinov2 runs the vision transformer DINOv2, from the files that the library transformers saves.
package dinov2

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"slices"
	"sync"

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
	path               string
	patch, head, final stage
	// before and after hold each layer's stages on either side of its heads.
	before, after []stage
	tokens        func() ([]engine.Array, error)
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
	stageOf := func(exec executor, weights []weight) stage {
		return newStage(exec, func() ([]engine.Array, error) { return n.read(weights) })
	}
	n.patch, n.final = stageOf(compiled(c.embed), c.patchWeights()), stageOf(compiled(c.finish), c.finalWeights())
	n.head = stageOf(compiled(attend), nil)
	project, feed := compiled(c.project), compiled(c.feed)
	for i := range c.Layers {
		n.before, n.after = append(n.before, stageOf(project, c.projectWeights(i))), append(n.after, stageOf(feed, c.feedWeights(i)))
	}
	n.tokens = sync.OnceValues(func() ([]engine.Array, error) { return n.read(c.tokenWeights()) })
	return n, nil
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

// layer returns the tokens after layer i, counted from 0.
func (n *Network) layer(i int, x *tensors.Tensor) ([]*tensors.Tensor, error) {
	parts, err := n.before[i].run(x)
	if err != nil {
		return nil, err
	}
	defer engine.Free(parts...)
	attended := []*tensors.Tensor{x}
	for qkv := range slices.Chunk(parts, 3) {
		result, err := n.head.run(qkv...)
		if err != nil {
			return nil, err
		}
		defer engine.Free(result...)
		attended = append(attended, result...)
	}
	return n.after[i].run(attended...)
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

// Tokens returns the patches' tokens, row by row, after each of some numbers of layers and then the final layer norm.
// The picture has Patch pixels a token each way, with red, green and blue side by side, from 0 to 1.
func (w *Window) Tokens(ctx context.Context, picture []float32, layers ...int) (tokens map[int][]float32, err error) {
	n := w.network
	pixels := w.size.Mul(n.Patch)
	if len(picture) != 3*pixels.X*pixels.Y || len(layers) == 0 || slices.Min(layers) < 1 || slices.Max(layers) > n.Layers {
		return nil, fmt.Errorf("cannot run %v of %d layers on %d values as %v pixels", layers, n.Layers, len(picture), pixels)
	}
	placed, err := w.placed()
	if err != nil {
		return nil, err
	}
	standard := make([]float32, len(picture))
	for i, v := range picture {
		standard[i] = (v - mean[i%3]) / deviation[i%3]
	}
	tokens = map[int][]float32{}
	err = engine.Guard(func() error {
		positions := tensors.FromFlatDataAndDimensions(placed[0], w.size.X*w.size.Y, n.Width)
		leading := tensors.FromFlatDataAndDimensions(placed[1], 1+n.Registers, n.Width)
		input := tensors.FromFlatDataAndDimensions(standard, pixels.Y, pixels.X, 3)
		defer engine.Free(input, positions, leading)
		x, err := n.patch.run(input, positions, leading)
		defer func() { engine.Free(x...) }()
		for i := 0; i < slices.Max(layers) && err == nil; i++ {
			last := x[0]
			x, err = n.layer(i, last)
			engine.Free(last)
			if err = cmp.Or(err, ctx.Err()); err == nil && slices.Contains(layers, i+1) {
				tokens[i+1], err = n.normalized(x[0])
			}
		}
		return err
	})
	return tokens, err
}

func (n *Network) normalized(x *tensors.Tensor) ([]float32, error) {
	out, err := n.final.run(x)
	if err != nil {
		return nil, err
	}
	defer engine.Free(out...)
	return tensors.CopyFlatData[float32](out[0])
}
