package imagenet

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/gomlx/compute/dtypes/float16"
	"github.com/gomlx/gomlx/core/tensors"
	"github.com/gomlx/gomlx/core/tensors/numpy"
	"github.com/gomlx/gomlx/ml/model"
	"github.com/nlpodyssey/safetensors"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/engine"
)

const encoderScope = "/" + engine.NetScope + "/encoder/"

// Load returns a value for each variable of the store's encoder, for images with the bands of like.
func Load(ctx context.Context, source string, store *model.Store, like *lcnb.Image) (engine.Variables, error) {
	path, err := fetch(ctx, source)
	if err != nil {
		return nil, err
	}
	file, err := readTensors(path)
	if err != nil {
		return nil, paths.Error(source, err)
	}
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
	for _, name := range slices.Sorted(slices.Values(file.Names())) {
		if stage, _, _ := strings.Cut(name, "."); taken[stage+".0.conv1.weight"] && strings.HasSuffix(name, "conv1.weight") && !taken[name] {
			return nil, fmt.Errorf("%s: has %s, so it is of a deeper ResNet than the network's; set depth to match", source, name)
		}
	}
	return variables, nil
}

func readTensors(path string) (file safetensors.SafeTensors, err error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return file, err
	}
	if err := engine.Guard(func() error { file, err = safetensors.Deserialize(raw); return err }); err != nil {
		return file, fmt.Errorf("is not a whole safetensors file (%.80s)", err.Error())
	}
	return file, nil
}

var (
	normOfConv = regexp.MustCompile(`conv(\d)/batch_normalization`)
	respell    = strings.NewReplacer("downsample/batch_normalization", "downsample.1", "downsample/weights", "downsample.0.weight", "/weights", ".weight",
		"/scale", ".weight", "/offset", ".bias", "/mean", ".running_mean", "/variance", ".running_var", "/", ".")
)

func torchName(path string) string {
	return respell.Replace(normOfConv.ReplaceAllString(strings.Replace(path, "stem/", "conv1/", 1), "bn$1"))
}

func valuesOf(file safetensors.SafeTensors, name string, dims []int, like *lcnb.Image) ([]float32, error) {
	if strings.HasSuffix(name, ".avg_weight") { // GoMLX counts the batches behind its running statistics.
		return slices.Repeat([]float32{1000}, dims[0]), nil
	}
	tensor, found := file.Tensor(name)
	if !found {
		return nil, fmt.Errorf("has no tensor %s", name)
	}
	want := dims
	if len(dims) == 4 {
		want = []int{dims[3], dims[2], dims[0], dims[1]}
	}
	if name == "conv1.weight" {
		want[1] = 3
	}
	if fmt.Sprint(tensor.Shape()) != fmt.Sprint(want) {
		return nil, fmt.Errorf("its %s is shaped %v, and the network needs %v", name, tensor.Shape(), want)
	}
	values, err := decode(tensor)
	if err != nil {
		return nil, fmt.Errorf("its %s %w", name, err)
	}
	if len(dims) != 4 {
		return values, nil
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

func decode(tensor safetensors.TensorView) (values []float32, err error) {
	for raw := range slices.Chunk(tensor.Data(), int(tensor.DType().Size())) {
		var v float32
		switch tensor.DType() {
		case safetensors.F32:
			v = math.Float32frombits(binary.LittleEndian.Uint32(raw))
		case safetensors.BF16:
			v = math.Float32frombits(uint32(binary.LittleEndian.Uint16(raw)) << 16)
		case safetensors.F16:
			v = float16.Float16(binary.LittleEndian.Uint16(raw)).Float32()
		default:
			return nil, fmt.Errorf("is of type %s, not F32, F16 or BF16", tensor.DType())
		}
		if v-v != 0 {
			return nil, errors.New("holds a value that is not a number")
		}
		values = append(values, v)
	}
	return values, nil
}
