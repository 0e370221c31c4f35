package network

import (
	"fmt"
	"slices"

	"github.com/lcnb-go/landcover/models/internal/imagenet"
	"github.com/lcnb-go/landcover/models/internal/papers"
	"github.com/lcnb-go/landcover/models/nets"
)

// SkipFCN is the network of DFC2021's winners.
var SkipFCN = Architecture{
	Name: "skipfcn", summary: "the FCN with batch normalisation and skip connections; Siamese with paired=true", citation: papers.DFC2021Outcome,
	net:      nets.SkipFCN,
	defaults: Settings{Steps: 400, Batch: 16, Chip: 32, Width: 32, Depth: 5, LearningRate: 0.003}, maxDepth: 64,
}

// HRNet is HRNetV2.
var HRNet = Architecture{
	Name: "hrnet", summary: "HRNetV2, by default a very small one", citation: papers.DFC2021Outcome,
	net: nets.HRNet, windowed: true,
	defaults: Settings{Steps: 400, Batch: 8, Chip: 64, Width: 8, Depth: 1, LearningRate: 0.003}, maxDepth: 8,
	check: func(s Settings) error { return checkStride(s.Chip, 32) },
}

// DeepLab is DeepLabv3, and DeepLabPlus is DeepLabv3+.
var (
	DeepLab     = deepLab("deeplab", "DeepLabv3", papers.DFC2020Outcome, nets.DeepLab)
	DeepLabPlus = deepLab("deeplabv3plus", "DeepLabv3+", papers.DFC2021Outcome, nets.DeepLabPlus)
)

func deepLab(name, title, citation string, net nets.Net) Architecture {
	return Architecture{
		Name: name, summary: title + " on a ResNet, by default a very small one", citation: citation,
		net: net, windowed: true,
		defaults: Settings{Steps: 400, Batch: 8, Chip: 64, Width: 8, Depth: 10, LearningRate: 0.003}, maxDepth: 101,
		pretrainedDefaults: func(source string) Settings {
			return Settings{Width: 64, Depth: imagenet.Layers(source), LearningRate: 0.001}
		},
		check: func(s Settings) error {
			if !slices.Contains([]int{10, 18, 34, 50, 101}, s.Depth) {
				return fmt.Errorf("a ResNet's depth is 10, 18, 34, 50 or 101, not %d", s.Depth)
			}
			return checkStride(s.Chip, 16)
		},
	}
}
