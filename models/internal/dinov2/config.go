package dinov2

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"

	"github.com/lcnb-go/landcover/models/internal/fitting"
)

const (
	plain         = "dinov2"
	withRegisters = "dinov2_with_registers"
)

// A Config is what a model's config.json says of its shape.
type Config struct {
	Type       string  `json:"model_type"`
	Width      int     `json:"hidden_size"`
	Layers     int     `json:"num_hidden_layers"`
	Heads      int     `json:"num_attention_heads"`
	MLPRatio   float64 `json:"mlp_ratio"`
	Activation string  `json:"hidden_act"`
	Epsilon    float64 `json:"layer_norm_eps"`
	ImageSize  int     `json:"image_size"`
	Patch      int     `json:"patch_size"`
	Channels   int     `json:"num_channels"`
	QKVBias    bool    `json:"qkv_bias"`
	SwiGLU     bool    `json:"use_swiglu_ffn"`
	Registers  int     `json:"num_register_tokens"`
}

// ReadConfig reads a config.json. Its errors follow the file's name.
func ReadConfig(path string) (Config, error) {
	encoded, err := os.ReadFile(path)
	if err != nil {
		return Config{}, err
	}
	return parseConfig(encoded)
}

// parseConfig gives what the file leaves out the defaults of transformers.
func parseConfig(encoded []byte) (Config, error) {
	encoded = bytes.TrimPrefix(encoded, []byte("\ufeff"))
	var kind struct {
		Type string `json:"model_type"`
	}
	if err := json.Unmarshal(encoded, &kind); err != nil {
		return Config{}, fmt.Errorf("is not a model's settings, as JSON in UTF-8: %w", err)
	}
	c := Config{Width: 768, Layers: 12, Heads: 12, MLPRatio: 4, Activation: "gelu", Epsilon: 1e-6, ImageSize: 224, Patch: 14, Channels: 3, QKVBias: true}
	if kind.Type == withRegisters {
		c.Patch, c.Registers = 16, 4
	} else if kind.Type != plain {
		return Config{}, fmt.Errorf("its model_type is %.40q, and only %s and %s can be run", kind.Type, plain, withRegisters)
	}
	if err := json.Unmarshal(encoded, &c); err != nil {
		return Config{}, fmt.Errorf("has a setting of the wrong type: %w", err)
	}
	if c.Type == plain {
		c.Registers = 0
	}
	return c, c.validate()
}

func (c Config) validate() error {
	err := cmp.Or(
		fitting.Within("hidden_size", c.Width, 1, 1<<14),
		fitting.Within("num_hidden_layers", c.Layers, 1, 256),
		fitting.Within("num_attention_heads", c.Heads, 1, c.Width),
		fitting.Within("mlp_ratio", c.MLPRatio, 1, 64),
		fitting.Within("layer_norm_eps", c.Epsilon, 1e-30, 1),
		fitting.Within("patch_size", c.Patch, 1, 64),
		fitting.Within("image_size", c.ImageSize, c.Patch, 1<<14),
		fitting.Within("num_register_tokens", c.Registers, 0, 256),
	)
	switch {
	case err != nil:
		return err
	case c.Width%c.Heads != 0:
		return fmt.Errorf("its hidden_size of %d is not a multiple of its %d heads", c.Width, c.Heads)
	case c.Channels != 3:
		return fmt.Errorf("its num_channels is %d, and only a model of red, green and blue can be run", c.Channels)
	case c.Activation != "gelu" && !c.SwiGLU:
		return fmt.Errorf("its hidden_act is %.40q, and only gelu can be run", c.Activation)
	}
	return nil
}

// hidden is the width within a layer's feed-forward network.
func (c Config) hidden() int {
	width := int(float64(c.Width) * c.MLPRatio)
	if c.SwiGLU {
		return (width*2/3 + 7) / 8 * 8
	}
	return width
}

// trainedSide is the side, in tokens, of the square that the position embeddings cover.
func (c Config) trainedSide() int { return c.ImageSize / c.Patch }
