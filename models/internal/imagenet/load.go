package imagenet

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gomlx/gomlx/core/tensors"
	"github.com/gomlx/gomlx/core/tensors/numpy"
	"github.com/gomlx/gomlx/ml/model"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/tensorfile"
)

const encoderScope = "/" + engine.NetScope + "/encoder/"

// Load returns a value for each variable of the store's encoder, for images with the bands of like.
func Load(ctx context.Context, source string, store *model.Store, like *lcnb.Image) (engine.Variables, error) {
	path, err := fetch(ctx, source)
	if err != nil {
		return nil, err
	}
	file, err := tensorfile.Open(path)
	if err != nil {
		return nil, paths.Error(source, err)
	}
	defer file.Close()
	variables, taken := engine.Variables{}, map[string]bool{}
	for v := range store.IterVariables() {
		own, inEncoder := strings.CutPrefix(v.Path(), encoderScope)
		if !inEncoder {
			continue
		}
		name := torchName(own)
		values, err := valuesOf(file, name, v.Shape().Dimensions, like)
		if err != nil {
			return nil, fmt.Errorf("%s: %w; these must be the weights of a ResNet as deep as the network's, whose width must be 64", source, err)
		}
		var encoded bytes.Buffer
		tensor := tensors.FromFlatDataAndDimensions(values, v.Shape().Dimensions...)
		err = numpy.ToNpyWriter(tensor, &encoded)
		if engine.Free(tensor); err != nil {
			return nil, err
		}
		variables[v.Path()], taken[name] = encoded.Bytes(), true
	}
	if len(variables) == 0 {
		return nil, fmt.Errorf("%s: the network has no ResNet to take these weights; unet, deeplab and deeplabv3plus have one", source)
	}
	// A ResNet-34 holds every name of a ResNet-18. A U-Net may stop early, but not within a stage.
	for _, name := range file.Names() {
		if stage, _, _ := strings.Cut(name, "."); taken[stage+".0.conv1.weight"] && strings.HasSuffix(name, "conv1.weight") && !taken[name] {
			return nil, fmt.Errorf("%s: has %s, so it is of a deeper ResNet than the network's; set depth to match", source, name)
		}
	}
	return variables, nil
}

var (
	normOfConv = regexp.MustCompile(`conv(\d)/batch_normalization`)
	respell    = strings.NewReplacer("downsample/batch_normalization", "downsample.1", "downsample/weights", "downsample.0.weight", "/weights", ".weight",
		"/scale", ".weight", "/offset", ".bias", "/mean", ".running_mean", "/variance", ".running_var", "/", ".")
)

func torchName(path string) string {
	return respell.Replace(normOfConv.ReplaceAllString(strings.Replace(path, "stem/", "conv1/", 1), "bn$1"))
}

func valuesOf(file *tensorfile.File, name string, dims []int, like *lcnb.Image) ([]float32, error) {
	if strings.HasSuffix(name, ".avg_weight") { // GoMLX counts the batches behind its running statistics.
		return slices.Repeat([]float32{1000}, dims[0]), nil
	}
	want := dims
	if len(dims) == 4 {
		want = []int{dims[3], dims[2], dims[0], dims[1]}
	}
	if name == "conv1.weight" {
		want[1] = 3
	}
	values, err := file.Read(name, want...)
	if err != nil || len(dims) != 4 {
		return values, err
	}
	// From [out, in, y, x] to [y, x, in, out].
	outs, ins, area := want[0], want[1], want[2]*want[3]
	turned := make([]float32, len(values))
	for i, v := range values {
		turned[(i%area*ins+i/area%ins)*outs+i/area/ins] = v
	}
	if name == "conv1.weight" {
		return widen(turned, outs, like), nil
	}
	return turned, nil
}

// widen gives each band a filter. A grey image then gets the response that its three colours would.
func widen(filters []float32, outs int, like *lcnb.Image) (wide []float32) {
	bands := len(like.Bands())
	mixes := slices.Repeat([][3]float32{{1.0 / 3, 1.0 / 3, 1.0 / 3}}, bands)
	var at []int
	for _, colour := range []string{"red", "green", "blue"} {
		if band, found := like.Band(colour); found && !slices.Contains(at, band) {
			at = append(at, band)
		}
	}
	for colour := 0; colour < 3 && len(at) == 3; colour++ {
		mixes[at[colour]] = [3]float32{}
		mixes[at[colour]][colour] = 1
	}
	for tap := range slices.Chunk(filters, 3*outs) {
		for _, mix := range mixes {
			for out := range outs {
				wide = append(wide, (mix[0]*tap[out]+mix[1]*tap[outs+out]+mix[2]*tap[2*outs+out])*3/float32(bands))
			}
		}
	}
	return wide
}
