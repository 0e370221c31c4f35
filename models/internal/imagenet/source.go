// Package imagenet loads a ResNet's weights from PyTorch's naming and layout into ours.
package imagenet

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

const (
	defaultHub  = "https://huggingface.co"
	weightsFile = "model.safetensors"
)

var (
	hubName      = regexp.MustCompile(`^\w[\w-]*/\w[\w.-]*$`)
	layersInName = regexp.MustCompile(`(?i)resnet-?(\d+)`)
)

// Layers guesses a ResNet's depth from the name of its weights.
func Layers(source string) int {
	names := layersInName.FindAllStringSubmatch(source, -1)
	if names == nil {
		return 18
	}
	layers, _ := strconv.Atoi(names[len(names)-1][1]) // Too many digits give a depth that is refused.
	return layers
}

func onHub(source string) bool {
	_, err := os.Stat(source)
	return err != nil && hubName.MatchString(source) && !strings.HasSuffix(source, ".safetensors")
}

// Identify digests a file. A name on the hub stands for itself, since it is downloaded only once.
func Identify(source string) (string, error) {
	if onHub(source) {
		return source, nil
	}
	sum, err := cache.Checksum(paths.Expand(source))
	if err != nil {
		return "", fmt.Errorf("its pretrained weights: %w", paths.Error(source, err))
	}
	return sum, nil
}

// fetch returns the path of the weights.
func fetch(ctx context.Context, source string) (string, error) {
	if !onHub(source) {
		return paths.Expand(source), nil
	}
	hub := strings.TrimSuffix(cmp.Or(os.Getenv("HF_ENDPOINT"), defaultHub), "/")
	dir, err := cache.Remember(ctx, cache.Key("weights", source), "weights "+source, func(dir string) error {
		advance, end := fitting.Track(ctx, "Downloading "+source, 100)
		defer end()
		return download.To(ctx, hub+"/"+source+"/resolve/main/"+weightsFile, filepath.Join(dir, weightsFile),
			func(fraction float64) { advance(int(100 * fraction)) }, func(path string) error {
				_, err := readTensors(path)
				return err
			})
	})
	if err != nil {
		return "", fmt.Errorf("cannot download the weights %s; give a safetensors file instead, or a mirror in HF_ENDPOINT: %w", source, err)
	}
	return filepath.Join(dir, weightsFile), nil
}
