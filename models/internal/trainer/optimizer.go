package trainer

import (
	"math"

	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/model"
	"github.com/gomlx/gomlx/ml/model/initializer"
)

const beta1, beta2, epsilon = 0.9, 0.999, 1e-8

// adamW applies one step of AdamW with AMSGrad, as PyTorch defines it. GoMLX's Adam
// has no AMSGrad. Count is the step's number, from 1.
func adamW(root *model.Scope, loss, rate, count *Node, weightDecay float64) {
	g, store := loss.Graph(), root.Store()
	var trained []*model.Variable
	var values []*Node
	for v := range store.IterVariables() {
		if v.Trainable && v.InUseByGraph(g) {
			trained, values = append(trained, v), append(values, v.NodeValue(g))
		}
	}
	if len(trained) == 0 {
		panic("the network has no variable to train")
	}
	bias := func(beta float64) *Node { return OneMinus(Exp(MulScalar(count, math.Log(beta)))) }
	for i, gradient := range Gradient(loss, values...) {
		v := trained[i]
		update := func(name string, next func(*Node) *Node) *Node {
			state := store.VariableWithShape("/optimizer/"+name+v.Path(), v.Shape(), initializer.Zero).SetTrainable(false)
			state.SetNodeValue(next(state.NodeValue(g)))
			return state.NodeValue(g)
		}
		mean := update("mean", func(m *Node) *Node { return blend(m, gradient, beta1) })
		square := update("square", func(s *Node) *Node { return blend(s, Square(gradient), beta2) })
		peak := update("peak", func(p *Node) *Node { return Max(p, square) })
		direction := Div(Div(mean, bias(beta1)), AddScalar(Sqrt(Div(peak, bias(beta2))), epsilon))
		v.SetNodeValue(Sub(values[i], Mul(rate, Add(direction, MulScalar(values[i], weightDecay)))))
	}
}

func blend(old, next *Node, keep float64) *Node {
	return Add(MulScalar(old, keep), MulScalar(next, 1-keep))
}

// rateAt rises over the first twentieth of the steps, then falls to zero along a cosine.
func (c Config) rateAt(step int) float64 {
	if c.ConstantRate {
		return c.LearningRate
	}
	warmUp := min(1, float64(step+1)/math.Ceil(float64(c.Steps)/20))
	return c.LearningRate * warmUp * (1 + math.Cos(math.Pi*float64(step)/float64(c.Steps))) / 2
}
