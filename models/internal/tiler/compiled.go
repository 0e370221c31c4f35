package tiler

import (
	"slices"
	"sync"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"
	"github.com/gomlx/gomlx/ml/model"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/tuned"
)

// A Tiler is a trained network. It is safe for concurrent use.
type Tiler struct {
	*compiled
	weights *engine.Variables
}

// compiled is a graph that the tilers of one architecture take turns to use, since
// loading weights is far quicker than compiling.
type compiled struct {
	network engine.Network
	stride  int

	mu    sync.Mutex
	store *model.Store
	exec  *model.Exec
	// plain is exec by XLA alone, whose rounding errors do not spread beyond the network's reach.
	plain  *model.Exec
	loaded *engine.Variables
}

var shared = struct {
	sync.Mutex
	byKey map[string]*compiled
}{byKey: map[string]*compiled{}}

// New loads weights into a network, whose logits it turns into probabilities.
func New(network engine.Network, weights engine.Variables) (*Tiler, error) {
	return newTiler(network, weights, func(logits *graph.Node) *graph.Node { return graph.Softmax(logits, -1) })
}

// NewRaw is New for a network whose output is wanted as it is. Its name must be its own.
func NewRaw(network engine.Network, weights engine.Variables) (*Tiler, error) {
	return newTiler(network, weights, graph.Identity)
}

func newTiler(network engine.Network, weights engine.Variables, finish func(*graph.Node) *graph.Node) (*Tiler, error) {
	shared.Lock()
	defer shared.Unlock()
	t := &Tiler{compiled: shared.byKey[network.Key()]}
	if t.compiled != nil {
		return t, t.Load(weights)
	}
	trace, err := network.Trace(0, false, nil)
	if err != nil {
		return nil, err
	}
	backend, err := engine.Open()
	if err != nil {
		return nil, err
	}
	t.compiled = &compiled{network: network, stride: trace.Stride, store: trace.Store}
	build := func(root *model.Scope, images *graph.Node) *graph.Node { return finish(network.Logits(root, images)) }
	if t.exec, err = model.NewExec(backend, t.store, build); err != nil {
		return nil, err
	}
	if t.plain, err = model.NewExec(backend, t.store, build); err != nil {
		return nil, err
	}
	t.exec.WithName(tuned.Forward)
	t.plain.WithName(tuned.Plain)
	t.exec.SetMaxCache(-1) // Each size of small image is a graph of its own.
	if network.Key() != "" {
		shared.byKey[network.Key()] = t.compiled
	}
	return t, t.Load(weights)
}

// Load replaces the weights, and keeps what has been compiled.
func (t *Tiler) Load(weights engine.Variables) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.weights = &weights
	return engine.Guard(t.takeTurn)
}

// takeTurn needs the lock.
func (t *Tiler) takeTurn() error {
	if t.loaded == t.weights {
		return nil
	}
	t.loaded = nil
	if err := t.weights.Import(t.store, engine.InNet); err != nil {
		return err
	}
	t.loaded = t.weights
	return nil
}

// Close frees the engine's memory, unless other tilers may use it.
func (t *Tiler) Close() {
	if t.network.Key() == "" {
		t.exec.Finalize()
		t.plain.Finalize()
		t.store.Finalize()
	}
}

// forward shows use the output for one standardised window. Its memory lasts only until use returns.
func (t *Tiler) forward(exec *model.Exec, window *lcnb.Block[float32], use func(*lcnb.Block[float32])) error {
	return t.run(exec, window.Pix, 1, window.Rect.Dy(), window.Rect.Dx(), func(pix []float32) {
		use(&lcnb.Block[float32]{Pix: pix, Rect: window.Rect, Depth: t.network.Size.Classes})
	})
}

// Batch returns the output for standardised chips.
func (t *Tiler) Batch(pix []float32, count, height, width int) (out []float32, err error) {
	err = t.run(t.exec, pix, count, height, width, func(pix []float32) { out = slices.Clone(pix) })
	return out, err
}

func (t *Tiler) run(exec *model.Exec, pix []float32, count, height, width int, use func([]float32)) error {
	return engine.Guard(func() error {
		input := tensors.FromFlatDataAndDimensions(pix, count, height, width, t.network.Bands)
		defer engine.Free(input)
		output, err := t.call(exec, input)
		if err != nil {
			return err
		}
		defer engine.Free(output)
		return tensors.ConstFlatData(output, use)
	})
}

func (t *Tiler) call(exec *model.Exec, input *tensors.Tensor) (*tensors.Tensor, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if err := t.takeTurn(); err != nil {
		return nil, err
	}
	return exec.Call1(input)
}
