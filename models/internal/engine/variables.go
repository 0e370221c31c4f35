package engine

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"

	"github.com/gomlx/gomlx/core/tensors"
	"github.com/gomlx/gomlx/core/tensors/numpy"
	"github.com/gomlx/gomlx/ml/model"
)

// Variables maps each variable's path to its value in NumPy's .npy format, which
// does not change with GoMLX.
type Variables map[string][]byte

// Export copies the variables that keep accepts out of a store.
func Export(store *model.Store, keep func(path string) bool) (Variables, error) {
	variables := Variables{}
	for v := range store.IterVariables() {
		if !keep(v.Path()) {
			continue
		}
		value, err := v.Value()
		if err != nil {
			return nil, err
		}
		var encoded bytes.Buffer
		if err := numpy.ToNpyWriter(value, &encoded); err != nil {
			return nil, fmt.Errorf("variable %s: %w", v.Path(), err)
		}
		variables[v.Path()] = encoded.Bytes()
	}
	return variables, nil
}

// Import sets every variable of the store that keep accepts. It fails unless
// those are exactly the ones in variables, so none is left random.
func (variables Variables) Import(store *model.Store, keep func(path string) bool) error {
	for path := range variables {
		if store.GetVariable(path) == nil {
			return fmt.Errorf("the network has no variable %s", path)
		}
	}
	for v := range store.IterVariables() {
		if !keep(v.Path()) {
			continue
		}
		encoded, ok := variables[v.Path()]
		if !ok {
			return fmt.Errorf("no value was saved for the variable %s", v.Path())
		}
		if claimedValues(encoded) > float64(len(encoded)) {
			return fmt.Errorf("the variable %s claims more values than were saved", v.Path())
		}
		value, err := numpy.FromNpyReader(bytes.NewReader(encoded))
		if err != nil {
			return fmt.Errorf("variable %s: %w", v.Path(), err)
		}
		if !value.Shape().Equal(v.Shape()) {
			return fmt.Errorf("the variable %s is %s, but was saved as %s", v.Path(), v.Shape(), value.Shape())
		}
		if err := v.SetValue(value); err != nil {
			return err
		}
	}
	return nil
}

var (
	npyShape = regexp.MustCompile(`'shape'\s*:\s*\([^)]*`)
	digits   = regexp.MustCompile(`\d+`)
)

// claimedValues is the size in a .npy file's header, which its reader allocates on trust.
func claimedValues(encoded []byte) float64 {
	values := 1.0
	for _, side := range digits.FindAll(npyShape.Find(encoded), -1) {
		length, _ := strconv.ParseFloat(string(side), 64) // Too many digits give infinity.
		values *= max(1, length)
	}
	return values
}

// Free releases tensors now. Their memory is invisible to the garbage collector,
// which would let it pile up.
func Free(all ...*tensors.Tensor) {
	for _, t := range all {
		_ = t.FinalizeAll() // It fails only for a tensor that is already gone.
	}
}
