package engine

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gomlx/compute/dtypes"
	"github.com/gomlx/compute/shapes"
	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/model"

	"github.com/lcnb-go/landcover/models/nets"
)

const (
	// NetScope holds the network's variables, apart from the optimiser's.
	NetScope  = "net"
	maxStride = 32
)

// InNet reports whether a variable belongs to the network.
func InNet(path string) bool { return strings.HasPrefix(path, "/"+NetScope+"/") }

// A Network is a [nets.Net] with all that fixes its shape.
type Network struct {
	Net   nets.Net
	Size  nets.Size
	Bands int
	// Name, if set, stands for Net: networks of one name and shape share what was compiled.
	Name string
}

// Key is equal for networks that build the same graph, and "" if that cannot be known.
func (n Network) Key() string {
	if n.Name == "" {
		return ""
	}
	return fmt.Sprint(n.Name, n.Size, n.Bands)
}

// Logits builds the network, and panics as graph code does if its output is misshapen.
func (n Network) Logits(root *model.Scope, images *graph.Node) *graph.Node {
	logits := n.Net(root.In(NetScope), images, n.Size)
	want := append(slices.Clone(images.Shape().Dimensions[:3]), n.Size.Classes)
	if logits == nil {
		panic("the network returned nil")
	}
	if !slices.Equal(logits.Shape().Dimensions, want) {
		panic(fmt.Sprintf("the network must return logits shaped %v for images shaped %v, but returned %v",
			want, images.Shape().Dimensions, logits.Shape().Dimensions))
	}
	return logits
}

// A Trace is a graph that was built to be looked at, and never compiled.
type Trace struct {
	Store *model.Store
	// Stride is the largest factor by which the network shrinks the image.
	Stride int
	text   string
}

// GoMLX prints only small constants, but a trace must show an edit to a large one too. Every graph that is
// being built reads this limit, so it can be set only before there is any.
func init() { graph.MinConstValueSizeToKeep = math.MaxInt }

// Trace builds the network in a new store, and then whatever extend adds.
func (n Network) Trace(seed int64, training bool, extend func(images, logits *graph.Node)) (*Trace, error) {
	backend, err := Open()
	if err != nil {
		return nil, err
	}
	// No kernel is this wide, so the batch axis tells feature maps from weights.
	const batch, side = 38, 8 * maxStride
	trace := &Trace{Store: model.NewStore(), Stride: 1}
	err = Guard(func() error {
		if err := trace.Store.SetRNGStateFromSeed(seed); err != nil {
			return err
		}
		g := graph.NewGraph(backend, "trace")
		defer g.Finalize()
		model.SetStore(g, trace.Store)
		trace.Store.SetTraining(g, training)
		images := graph.Parameter(g, "images", shapes.Make(dtypes.Float32, batch, side, side, n.Bands))
		logits := n.Logits(trace.Store.RootScope(), images)
		for _, node := range g.Nodes() {
			if node.NumOutputs() != 1 {
				continue
			}
			if d := node.Shape().Dimensions; len(d) == 4 && d[0] == batch && d[1] == d[2] && d[1] >= side/maxStride && side%d[1] == 0 {
				trace.Stride = max(trace.Stride, side/d[1])
			}
		}
		if extend != nil {
			extend(images, logits)
		}
		trace.text = fmt.Sprint(g, logits.Id())
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("cannot build the graph: %w", err)
	}
	return trace, nil
}

// GraphDigest changes whenever the traced computation does.
func (t *Trace) GraphDigest() string {
	sum := sha256.Sum256([]byte(t.text))
	return hex.EncodeToString(sum[:])
}

// StartDigest covers what the graph does not show: each variable's first value, and
// whether it is trained.
func (t *Trace) StartDigest() (string, error) {
	backend, err := Open()
	if err != nil {
		return "", err
	}
	digest := sha256.New()
	err = Guard(func() error {
		if err := t.Store.InitializeVariables(backend, nil); err != nil {
			return err
		}
		variables, err := Export(t.Store, InNet)
		for _, path := range slices.Sorted(maps.Keys(variables)) {
			fmt.Fprintf(digest, "%s %t %s", path, t.Store.GetVariable(path).Trainable, variables[path])
		}
		return err
	})
	return hex.EncodeToString(digest.Sum(nil)), err
}

// Parameters counts the network's trained values.
func (t *Trace) Parameters() (count int) {
	for v := range t.Store.IterVariables() {
		if v.Trainable && InNet(v.Path()) {
			count += v.Shape().Size()
		}
	}
	return count
}
