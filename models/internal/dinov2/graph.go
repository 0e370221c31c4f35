package dinov2

import (
	"math"

	. "github.com/gomlx/gomlx/core/graph"
)

// The network is three graphs, each of which takes its weights as inputs. One layer is compiled, and run once
// for each layer's weights. Tokens are shaped [count, width], and matrices [out, in] as in PyTorch.

// inputs hands out a graph's inputs in order.
type inputs []*Node

func (in *inputs) next() *Node {
	first := (*in)[0]
	*in = (*in)[1:]
	return first
}

// row is the next input, a vector, shaped to apply to every token.
func (in *inputs) row() *Node { return ExpandAxes(in.next(), 0) }

func (in *inputs) linear(x *Node) *Node {
	product := Einsum("ni,oi->no", x, in.next())
	return Add(product, in.row())
}

func (in *inputs) norm(x *Node, epsilon float64) *Node {
	x = Sub(x, ReduceAndKeep(x, ReduceMean, 1))
	x = Mul(x, Rsqrt(AddScalar(ReduceAndKeep(Square(x), ReduceMean, 1), epsilon)))
	x = Mul(x, in.row())
	return Add(x, in.row())
}

// embed takes pixels shaped [height, width, 3], the patches' filters and bias, the patches' position
// embeddings, and the tokens that go before the patches.
func (c Config) embed(all []*Node) *Node {
	pixels, filters, bias, positions, leading := all[0], all[1], all[2], all[3], all[4]
	rows, columns := pixels.Shape().Dim(0)/c.Patch, pixels.Shape().Dim(1)/c.Patch
	patches := TransposeAllAxes(Reshape(pixels, rows, c.Patch, columns, c.Patch, 3), 0, 2, 4, 1, 3)
	in := inputs{Reshape(filters, c.Width, -1), bias}
	return Concatenate([]*Node{leading, Add(in.linear(Reshape(patches, rows*columns, -1)), positions)}, 0)
}

// layer takes the tokens, and then [Config.layerWeights].
func (c Config) layer(all []*Node) *Node {
	x, in := all[0], inputs(all[1:])
	attended := in.linear(c.attend(in.linear(in.norm(x, c.Epsilon))))
	x = Add(x, Mul(attended, in.row()))
	fed := in.linear(c.activate(in.linear(in.norm(x, c.Epsilon))))
	return Add(x, Mul(fed, in.row()))
}

// attend takes each token's query, key and value, side by side.
func (c Config) attend(qkv *Node) *Node {
	parts, heads := Split(qkv, 1, 3*c.Heads), make([]*Node, c.Heads)
	for h := range heads {
		query, key, value := parts[h], parts[c.Heads+h], parts[2*c.Heads+h]
		scores := Einsum("qd,kd->qk", MulScalar(query, 1/math.Sqrt(float64(c.Width/c.Heads))), key)
		shares := Exp(Sub(scores, ReduceAndKeep(scores, ReduceMax, 1)))
		heads[h] = Div(Einsum("qk,kd->qd", shares, value), ReduceAndKeep(shares, ReduceSum, 1))
	}
	return Concatenate(heads, 1)
}

func (c Config) activate(x *Node) *Node {
	if c.SwiGLU {
		halves := Split(x, 1, 2)
		return Mul(Mul(halves[0], Sigmoid(halves[0])), halves[1])
	}
	return Mul(MulScalar(x, 0.5), AddScalar(Erf(MulScalar(x, 1/math.Sqrt2)), 1))
}

// finish takes the tokens and [Config.finalWeights], and returns the patches' tokens alone.
func (c Config) finish(all []*Node) *Node {
	in := inputs(all[1:])
	return in.norm(Slice(all[0], AxisRange(1+c.Registers), AxisRange()), c.Epsilon)
}
