// Package imagenet loads a ResNet's weights from PyTorch's naming and layout into ours.
package imagenet

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/hub"
	"github.com/lcnb-go/landcover/models/internal/tensorfile"
)

var layersInName = regexp.MustCompile(`(?i)resnet-?(\d+)`)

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
	return hub.IsName(source) && !strings.HasSuffix(source, ".safetensors")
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
	path, err := hub.File(ctx, source, hub.Weights, tensorfile.Verify)
	if err != nil {
		return "", fmt.Errorf("%w; a safetensors file may be given instead", err)
	}
	return path, nil
}
