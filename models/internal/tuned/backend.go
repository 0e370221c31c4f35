package tuned

import (
	"slices"
	"strings"

	"github.com/gomlx/compute"
)

// These types only pass calls on, so that a graph's main function is ours.

type backend struct{ compute.Backend }

func (b *backend) Builder(name string) compute.Builder { return builder{b.Backend.Builder(name), b} }

type builder struct {
	compute.Builder
	owner *backend
}

func (b builder) Main() compute.Function {
	if strings.HasPrefix(b.Name(), Plain) {
		return b.Builder.Main()
	}
	if strings.HasPrefix(b.Name(), Forward) {
		return newFuser(function{Function: b.Builder.Main()})
	}
	return function{Function: b.Builder.Main()}
}

func (b builder) Compile() (compute.Executable, error) {
	compiled, err := b.Builder.Compile()
	if err != nil {
		return nil, err
	}
	return executable{compiled, b.owner}, nil
}

type executable struct {
	compute.Executable
	owner *backend
}

func (e executable) Execute(inputs []compute.Buffer, donate []bool, device compute.DeviceNum) ([]compute.Buffer, error) {
	inputs = slices.Clone(inputs)
	for i, input := range inputs {
		if ours, ok := input.(*buffer); ok {
			inputs[i] = ours.Buffer
		}
	}
	outputs, err := e.Executable.Execute(inputs, donate, device)
	for i, output := range outputs {
		outputs[i] = &buffer{output, e.owner}
	}
	return outputs, err
}

// A buffer names our backend as its own, since GoMLX refuses one from another.
type buffer struct {
	compute.Buffer
	owner *backend
}

func (b *buffer) Backend() compute.Backend { return b.owner }
