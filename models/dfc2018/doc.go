// Package dfc2018 holds the two winning methods of the 2018 IEEE GRSS Data Fusion Contest, from sections
// IV and V of Xu et al., IEEE JSTARS 12 (2019). They learn from sparse fine labels, and fuse hyperspectral
// imagery, LiDAR and photographs.
//
// Core names:
//
//   - [First] and [Second] are the winning methods, for [models.Fit].
//   - [FusionFCN] is the first place's network alone. [HSFCN] and [LidarFCN] each use one sensor.
//   - A [Rule] corrects a map, and [Apply] runs rules.
//
// First and Second are compositions of steps that can also be called one by one. See [Sensors] for how a
// scene's bands are told apart. A step whose sensor or classes are missing is left out, and says so in a note.
//
// Importing the package registers "fusion-fcn", "hs-fcn", "lidar-fcn", "dfc2018-first" and "dfc2018-second".
package dfc2018

import (
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// Paper is the preset with the paper's sizes and its thresholds, which were tuned to Houston. The default preset, "", suits a laptop.
const Paper = fitting.Paper

// The codes of [lcnb.DFC2018].
const (
	healthyGrass uint8 = iota + 1
	stressedGrass
	artificialTurf
	evergreenTrees
	deciduousTrees
	bareEarth
	water
	residential
	nonResidential
	roads
	sidewalks
	crosswalks
	thoroughfares
	highways
	railways
	pavedLots
	unpavedLots
	cars
	trains
	stadiumSeats
)
