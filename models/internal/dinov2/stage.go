package dinov2

import (
	"sync"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"

	"github.com/lcnb-go/landcover/models/internal/engine"
)

// An executor loads the engine, and returns a graph that is compiled once for each shape of its inputs.
type executor func() (*graph.Exec, error)

func compiled(build func([]*graph.Node) []*graph.Node) executor {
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

// A stage is a graph with its weights, which go to the device when it first runs.
type stage struct {
	exec    executor
	weights func() ([]any, error)
}

func newStage(exec executor, read func() ([]engine.Array, error)) stage {
	return stage{exec, sync.OnceValues(func() (held []any, err error) {
		backend, err := engine.Open()
		if err != nil {
			return nil, err
		}
		arrays, err := read()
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

// run passes the inputs and then the weights to the graph.
func (s stage) run(inputs ...*tensors.Tensor) ([]*tensors.Tensor, error) {
	exec, err := s.exec()
	if err != nil {
		return nil, err
	}
	weights, err := s.weights()
	if err != nil {
		return nil, err
	}
	var args []any
	for _, input := range inputs {
		args = append(args, input)
	}
	return exec.Call(append(args, weights...)...)
}
