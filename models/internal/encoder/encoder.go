// Package encoder gives an image's DINOv2 features as a lazy image that is remembered in the cache.
package encoder

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/dinov2"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/hub"
	"github.com/lcnb-go/landcover/models/internal/papers"
	"github.com/lcnb-go/landcover/models/internal/tensorfile"
)

//go:embed *[^t].go
var source embed.FS

var codeVersion = version.Register("models/internal/encoder", source)

const (
	// Default names the weights that are used unless others are named.
	Default = "facebook/dinov2-small"
	// DefaultSHA256 is the checksum of the default weights that lcnb was measured with. Others are not refused.
	DefaultSHA256 = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
)

// ErrUnavailable reports that the weights or the engine cannot be had. Damaged weights are another error.
var ErrUnavailable = errors.New("the encoder is unavailable")

// Weights identify an encoder in models and manifests.
type Weights struct {
	// Name is the model's on Hugging Face, or the last element of its folder's path.
	Name string `json:"name"`
	// SHA256 is the checksum of its model.safetensors.
	SHA256 string `json:"sha256"`
}

// An Encoder may be used from several goroutines.
type Encoder struct {
	weights Weights
	path    string
	network *dinov2.Network
	// identity covers the weights and the config.
	identity string
	recent   recent

	mu     sync.Mutex
	window *dinov2.Window
	size   image.Point
}

// networks holds a *dinov2.Network for each path and identity, so that a program loads and compiles each once.
var networks sync.Map

// Open finds an encoder by its name on Hugging Face, or in a folder; "" is [Default]. It downloads weights that
// this machine lacks. The engine and the weights are not loaded until a window has to be encoded.
func Open(ctx context.Context, name string) (*Encoder, error) {
	if _, err := engine.Plugin(); errors.Is(err, engine.ErrMissing) {
		return nil, fmt.Errorf("%w: %w", ErrUnavailable, err)
	} else if err != nil {
		return nil, err
	}
	return open(ctx, name)
}

// Fetch finds the weights as [Open] does, with no need of the engine, and describes them in a line.
func Fetch(ctx context.Context, name string) (string, error) {
	e, err := open(ctx, name)
	if err != nil {
		return "", err
	}
	about := fmt.Sprintf("%s, SHA-256 %s, in %s", e.weights.Name, version.Short(e.weights.SHA256), filepath.Dir(e.path))
	if e.weights.Name == Default && e.weights.SHA256 != DefaultSHA256 {
		about += "; these are not the weights that lcnb was measured with"
	}
	return about, nil
}

func open(ctx context.Context, name string) (*Encoder, error) {
	files, err := locate(ctx, name)
	if err != nil {
		return nil, err
	}
	network, err := dinov2.Open(files.config, files.weights)
	if err != nil {
		return nil, err
	}
	sum, err := cache.Checksum(files.weights)
	if err != nil {
		return nil, err
	}
	identity := cache.Key(sum, fmt.Sprint(network.Config))
	shared, _ := networks.LoadOrStore(files.weights+identity, network)
	return &Encoder{weights: Weights{files.name, sum}, path: files.weights, network: shared.(*dinov2.Network), identity: identity}, nil
}

// modelFiles are a model's name, as in [Weights], and the paths of its files.
type modelFiles struct{ name, config, weights string }

func locate(ctx context.Context, name string) (modelFiles, error) {
	if name != "" && !hub.IsName(name) {
		return inFolder(name)
	}
	files := modelFiles{name: cmp.Or(name, Default)}
	var err error
	// The config comes first, so that a model of another kind is refused before its weights are downloaded.
	if files.config, err = hub.File(ctx, files.name, hub.Config, func(path string) error {
		_, err := dinov2.ReadConfig(path)
		return err
	}); err == nil {
		files.weights, err = hub.File(ctx, files.name, hub.Weights, tensorfile.Verify)
	}
	if errors.Is(err, hub.ErrUnavailable) {
		err = fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	return files, err
}

func inFolder(name string) (modelFiles, error) {
	dir, err := filepath.Abs(paths.Expand(name))
	if err != nil {
		return modelFiles{}, err
	}
	const cure = "give a name such as " + Default + ", or a folder that holds " + hub.Config + " and " + hub.Weights
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return modelFiles{}, fmt.Errorf("%s: is a file; %s", name, cure)
	}
	files := modelFiles{filepath.Base(dir), filepath.Join(dir, hub.Config), filepath.Join(dir, hub.Weights)}
	for _, path := range []string{dir, files.config, files.weights} {
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			if _, err := os.Stat(path + ".index.json"); err == nil {
				return modelFiles{}, fmt.Errorf("%s: its weights are in shards; save them as one %s, with a larger max_shard_size", name, hub.Weights)
			}
			return modelFiles{}, fmt.Errorf("%w: %s does not exist; %s", ErrUnavailable, path, cure)
		}
	}
	return files, nil
}

// Weights says which weights the encoder has.
func (e *Encoder) Weights() Weights { return e.weights }

// Width is the number of values in a token.
func (e *Encoder) Width() int { return e.network.Width }

// Layers is the number of the last layer.
func (e *Encoder) Layers() int { return e.network.Layers }

// Origin names the weights and their paper, for the manifest of whatever depends on them.
func (e *Encoder) Origin() *lineage.Origin {
	return lineage.Known(lineage.Manifest{
		Inputs:    []lineage.Input{{Role: "weights", Name: e.weights.Name, Kind: lineage.File, SHA256: e.weights.SHA256}},
		Citations: []string{papers.DINOv2},
	})
}

// windowOf keeps the last size's position embeddings, which serve every window of an image.
func (e *Encoder) windowOf(size image.Point) *dinov2.Window {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.size != size {
		e.window, e.size = e.network.Window(size), size
	}
	return e.window
}
