package engine

import (
	"sync"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"
)

// An Array is values with their dimensions.
type Array struct {
	Values []float32
	Dims   []int
}

// Shaped returns values as an array.
func Shaped(values []float32, dims ...int) Array { return Array{values, dims} }

// A Program is a graph with no variables. It is compiled once for each shape of its inputs.
type Program func(inputs ...Array) ([][]float32, error)

// NewProgram loads the engine only when the program first runs.
func NewProgram(build func(inputs []*graph.Node) []*graph.Node) Program {
	open := sync.OnceValues(func() (*graph.Exec, error) {
		backend, err := Open()
		if err != nil {
			return nil, err
		}
		exec, err := graph.NewExec(backend, build)
		if err != nil {
			return nil, err
		}
		return exec.SetMaxCache(-1), nil
	})
	return func(inputs ...Array) (results [][]float32, err error) {
		exec, err := open()
		if err != nil {
			return nil, err
		}
		err = Guard(func() error {
			args := make([]any, len(inputs))
			for i, input := range inputs {
				tensor := tensors.FromFlatDataAndDimensions(input.Values, input.Dims...)
				defer Free(tensor)
				args[i] = tensor
			}
			outputs, err := exec.Call(args...)
			defer Free(outputs...)
			results = make([][]float32, len(outputs))
			for i := 0; err == nil && i < len(outputs); i++ {
				results[i], err = tensors.CopyFlatData[float32](outputs[i])
			}
			return err
		})
		return results, err
	}
}
