package dinov2

import (
	"fmt"
	"slices"

	"github.com/lcnb-go/landcover/models/internal/tensorfile"
)

// A weight is one input of a graph: the file's tensors of some names, each with these dimensions, joined along
// their first axis. With no names, it is zeros.
type weight struct {
	names []string
	dims  []int
	// matrix turns PyTorch's [out, in...] into [in, out].
	matrix bool
}

func named(name string, dims ...int) weight { return weight{names: []string{name}, dims: dims} }

func normWeights(name string, width int) []weight {
	return []weight{named(name+".weight", width), named(name+".bias", width)}
}

func linearWeights(name string, dims ...int) []weight {
	return []weight{{[]string{name + ".weight"}, dims, true}, named(name+".bias", dims[0])}
}

// patchWeights turn a patch into a token.
func (c Config) patchWeights() []weight {
	return linearWeights("embeddings.patch_embeddings.projection", c.Width, 3, c.Patch, c.Patch)
}

// tokenWeights are the position embeddings, the class token, and any registers.
func (c Config) tokenWeights() []weight {
	all := []weight{named("embeddings.position_embeddings", 1, 1+c.trainedSide()*c.trainedSide(), c.Width), named("embeddings.cls_token", 1, 1, c.Width)}
	if c.Registers > 0 {
		all = append(all, named("embeddings.register_tokens", 1, c.Registers, c.Width))
	}
	return all
}

func layerName(layer int) string { return fmt.Sprintf("encoder.layer.%d.", layer) }

// projectWeights are those of a layer, counted from 0, that come before its attention.
func (c Config) projectWeights(layer int) []weight {
	qkv := func(kind string) []string {
		in := layerName(layer) + "attention.attention."
		return []string{in + "query." + kind, in + "key." + kind, in + "value." + kind}
	}
	bias := weight{dims: []int{3 * c.Width}}
	if c.QKVBias {
		bias = weight{names: qkv("bias"), dims: []int{c.Width}}
	}
	return append(normWeights(layerName(layer)+"norm1", c.Width), weight{qkv("weight"), []int{c.Width, c.Width}, true}, bias)
}

// feedWeights are those that come after it.
func (c Config) feedWeights(layer int) []weight {
	in := layerName(layer)
	up, down := linearWeights(in+"mlp.fc1", c.hidden(), c.Width), linearWeights(in+"mlp.fc2", c.Width, c.hidden())
	if c.SwiGLU {
		up, down = linearWeights(in+"mlp.weights_in", 2*c.hidden(), c.Width), linearWeights(in+"mlp.weights_out", c.Width, c.hidden())
	}
	return slices.Concat(
		linearWeights(in+"attention.output.dense", c.Width, c.Width), []weight{named(in+"layer_scale1.lambda1", c.Width)},
		normWeights(in+"norm2", c.Width), up, down, []weight{named(in+"layer_scale2.lambda1", c.Width)},
	)
}

// finalWeights are those of the last layer norm.
func (c Config) finalWeights() []weight { return normWeights("layernorm", c.Width) }

// prefixIn returns what precedes the network's names in a file. A model with a head has it below its type's name.
func (c Config) prefixIn(file *tensorfile.File) string {
	if prefix := c.Type + "."; file.Has(prefix + "embeddings.cls_token") {
		return prefix
	}
	return ""
}

// check compares a file's header with the config.
func (c Config) check(file *tensorfile.File) error {
	all, prefix := slices.Concat(c.patchWeights(), c.tokenWeights(), c.finalWeights()), c.prefixIn(file)
	for layer := range c.Layers {
		all = slices.Concat(all, c.projectWeights(layer), c.feedWeights(layer))
	}
	for _, w := range all {
		for _, name := range w.names {
			if err := file.Expect(prefix+name, w.dims...); err != nil {
				return err
			}
		}
	}
	unused := []string{layerName(c.Layers) + "norm1.weight"}
	if c.Type == plain {
		unused = append(unused, "embeddings.register_tokens")
	}
	if !c.QKVBias {
		unused = append(unused, "encoder.layer.0.attention.attention.query.bias")
	}
	if i := slices.IndexFunc(unused, func(name string) bool { return file.Has(prefix + name) }); i >= 0 {
		return fmt.Errorf("has a tensor %s, for which the network has no place", unused[i])
	}
	return nil
}

// read returns the values, and their dimensions once joined.
func (w weight) read(file *tensorfile.File, prefix string) (values []float32, dims []int, err error) {
	if w.names == nil {
		return make([]float32, w.dims[0]), w.dims, nil
	}
	for _, name := range w.names {
		part, err := file.Read(prefix+name, w.dims...)
		if err != nil {
			return nil, nil, err
		}
		values = append(values, part...)
	}
	outs := len(w.names) * w.dims[0]
	if !w.matrix {
		return values, append([]int{outs}, w.dims[1:]...), nil
	}
	ins, turned := len(values)/outs, make([]float32, len(values))
	for first := 0; first < outs; first += 16 { // A cache line at a time.
		for in := range ins {
			for out := first; out < min(outs, first+16); out++ {
				turned[in*outs+out] = values[out*ins+in]
			}
		}
	}
	return turned, []int{ins, outs}, nil
}
