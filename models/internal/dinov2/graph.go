package dinov2

import (
	"math"

	. "github.com/gomlx/gomlx/core/graph"
)

// The network is five small graphs that take their weights as inputs, so that every layer and head shares what was
// compiled. Their scratch memory is then also small enough to be reused: that of a whole layer would be mapped afresh,
// page by page, for every run. Tokens are shaped [count, width], and matrices [in, out].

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
	product := MatMul(x, in.next())
	return Add(product, in.row())
}

func (in *inputs) norm(x *Node, epsilon float64) *Node {
	x = Sub(x, ReduceAndKeep(x, ReduceMean, 1))
	x = Mul(x, Rsqrt(AddScalar(ReduceAndKeep(Square(x), ReduceMean, 1), epsilon)))
	x = Mul(x, in.row())
	return Add(x, in.row())
}

// embed takes pixels shaped [height, width, 3], the patches' position embeddings, the tokens that go
// before the patches, and [Config.patchWeights].
func (c Config) embed(all []*Node) []*Node {
	pixels, positions, leading, in := all[0], all[1], all[2], inputs(all[3:])
	rows, columns := pixels.Shape().Dim(0)/c.Patch, pixels.Shape().Dim(1)/c.Patch
	patches := TransposeAllAxes(Reshape(pixels, rows, c.Patch, columns, c.Patch, 3), 0, 2, 4, 1, 3)
	tokens := Add(in.linear(Reshape(patches, rows*columns, -1)), positions)
	return []*Node{Concatenate([]*Node{leading, tokens}, 0)}
}

// project takes the tokens and [Config.projectWeights]. It returns a query, a key and a value for each head in turn.
// Keys are transposed, which makes their product faster.
func (c Config) project(all []*Node) (parts []*Node) {
	in := inputs(all[1:])
	qkv := Split(in.linear(in.norm(all[0], c.Epsilon)), 1, 3*c.Heads)
	for h := range c.Heads {
		parts = append(parts, MulScalar(qkv[h], 1/math.Sqrt(float64(c.Width/c.Heads))), TransposeAllAxes(qkv[c.Heads+h], 1, 0), qkv[2*c.Heads+h])
	}
	return parts
}

// attend takes one head's query, key and value.
func attend(all []*Node) []*Node {
	scores := MatMul(all[0], all[1])
	shares := Exp(Sub(scores, ReduceAndKeep(scores, ReduceMax, 1)))
	return []*Node{Div(MatMul(shares, all[2]), ReduceAndKeep(shares, ReduceSum, 1))}
}

// feed takes the tokens, each head's result and [Config.feedWeights], and returns the layer's tokens.
func (c Config) feed(all []*Node) []*Node {
	x, in := all[0], inputs(all[1+c.Heads:])
	attended := in.linear(Concatenate(all[1:1+c.Heads], 1))
	x = Add(x, Mul(attended, in.row()))
	fed := in.linear(c.activate(in.linear(in.norm(x, c.Epsilon))))
	return []*Node{Add(x, Mul(fed, in.row()))}
}

func (c Config) activate(x *Node) *Node {
	if c.SwiGLU {
		halves := Split(x, 1, 2)
		return Mul(Mul(halves[0], Sigmoid(halves[0])), halves[1])
	}
	return Mul(MulScalar(x, 0.5), AddScalar(Erf(MulScalar(x, 1/math.Sqrt2)), 1))
}

// finish takes the tokens and [Config.finalWeights], and returns the patches' tokens alone.
func (c Config) finish(all []*Node) []*Node {
	in := inputs(all[1:])
	return []*Node{in.norm(Slice(all[0], AxisRange(1+c.Registers), AxisRange()), c.Epsilon)}
}
