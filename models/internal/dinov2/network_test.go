package dinov2

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/models/internal/bicubic"
	"github.com/lcnb-go/landcover/models/internal/hub"
	"github.com/lcnb-go/landcover/models/internal/tensorfile"
)

func TestMain(m *testing.M) { Main(m) }

func openFolder(dir string) (*Network, error) {
	return Open(filepath.Join(dir, hub.Config), filepath.Join(dir, hub.Weights))
}

// openModel opens a folder of testdata, or a model on the hub.
func openModel(t testing.TB, name string) *Network {
	if !strings.Contains(name, "/") {
		return Must(openFolder(filepath.Join("testdata", name)))
	}
	NotQuick(t, Slow)
	config, configErr := hub.File(t.Context(), name, hub.Config, nil)
	weights, err := hub.File(t.Context(), name, hub.Weights, tensorfile.Verify)
	if err = errors.Join(configErr, err); errors.Is(err, hub.ErrUnavailable) {
		t.Skip(err)
	}
	Check(err)
	return Must(Open(config, weights))
}

// picture is that of peers/dinov2.py.
func picture(size image.Point) (pix []float32) {
	for y := range size.Y {
		for x := range size.X {
			for c := range 3 {
				pix = append(pix, float32((x*x/7+x*y/5+3*y+50*c)%256)/255)
			}
		}
	}
	return pix
}

// peers/dinov2.py wrote the models and the expected values.
func TestTokensAgreeWithTransformers(t *testing.T) {
	var cases []struct {
		Model                               string
		Columns, Rows, Layer, Every, Pixels int
		Values                              []float64
	}
	Check(json.Unmarshal(Must(os.ReadFile("testdata/transformers.json")), &cases))
	for _, c := range cases {
		t.Run(fmt.Sprintf("%s %dx%d layer %d from %d px", c.Model, c.Columns, c.Rows, c.Layer, c.Pixels), func(t *testing.T) {
			n, size := openModel(t, c.Model), image.Pt(c.Columns, c.Rows)
			pix := picture(size.Mul(n.Patch))
			if c.Pixels > 0 {
				pix = bicubic.Resize(picture(size.Mul(c.Pixels)), size.Mul(c.Pixels), size.Mul(n.Patch), c.Pixels > n.Patch)
			}
			got := Must(n.Window(size).Tokens(t.Context(), pix, 1, c.Layer))[c.Layer]
			var furthest, largest float64
			for i, want := range c.Values {
				furthest, largest = max(furthest, math.Abs(float64(got[i*c.Every])-want)), max(largest, math.Abs(want))
			}
			t.Logf("they differ by up to %.1e, in values up to %.1f", furthest, largest)
			if !(furthest < 1e-4*largest) || len(got) != c.Columns*c.Rows*n.Width {
				t.Fail()
			}
		})
	}
}

func TestBadFilesNameTheFileAndTheCause(t *testing.T) {
	config, weights := string(Must(os.ReadFile("testdata/plain/config.json"))), string(Must(os.ReadFile("testdata/plain/model.safetensors")))
	set := func(setting string) string { return strings.TrimRight(config, "}\n") + "," + setting + "}" }
	for _, c := range []struct{ config, weights, file, cause string }{
		{"<html>", weights, hub.Config, "JSON"},
		{set(`"model_type": "vit"`), weights, hub.Config, `"vit"`},
		{set(`"hidden_size": "8"`), weights, hub.Config, "hidden_size"},
		{set(`"num_attention_heads": 0`), weights, hub.Config, "num_attention_heads is 0"},
		{set(`"num_attention_heads": 3`), weights, hub.Config, "multiple"},
		{set(`"num_channels": 4`), weights, hub.Config, "num_channels"},
		{set(`"hidden_act": "relu"`), weights, hub.Config, "relu"},
		{set(`"hidden_size": 16`), weights, hub.Weights, "is shaped"},
		{set(`"num_hidden_layers": 3`), weights, hub.Weights, "has no tensor encoder.layer.2"},
		{set(`"num_hidden_layers": 1`), weights, hub.Weights, "encoder.layer.1"},
		{set(`"qkv_bias": false`), weights, hub.Weights, "query.bias"},
		{config, string(Must(os.ReadFile("testdata/registers/model.safetensors"))), hub.Weights, "register_tokens"},
		{config, weights[:len(weights)-1], hub.Weights, "cut short"},
		{config, "version https://git-lfs.github.com/spec/v1\n", hub.Weights, "git lfs pull"},
		{config, weights[:len(weights)-4] + "\xff\xff\xff\xff", hub.Weights, "not a number"},
	} {
		dir := t.TempDir()
		WriteFile(dir, hub.Config, c.config)
		WriteFile(dir, hub.Weights, c.weights)
		n, err := openFolder(dir)
		if err == nil {
			_, err = n.Window(image.Pt(1, 1)).Tokens(t.Context(), picture(image.Pt(4, 4)), 1)
		}
		WantError(t, err, filepath.Join(dir, c.file)+": ", c.cause)
	}
}

func TestARunStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := openModel(t, "plain").Window(image.Pt(1, 1)).Tokens(ctx, picture(image.Pt(4, 4)), 2); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func FuzzConfig(f *testing.F) {
	for _, name := range Must(filepath.Glob("testdata/*/config.json")) {
		f.Add(Must(os.ReadFile(name)))
	}
	file := Must(tensorfile.Open("testdata/plain/model.safetensors"))
	defer file.Close()
	f.Fuzz(func(t *testing.T, encoded []byte) {
		if c, err := parseConfig(encoded); err == nil && c.check(file) == nil && (c.Width != 8 || c.Layers != 2 || c.Patch != 4) {
			t.Errorf("%+v is taken to fit the weights", c)
		}
	})
}
