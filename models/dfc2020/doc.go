// Package dfc2020 holds the winning methods of the 2020 IEEE GRSS Data Fusion Contest, from sections
// IV and V of Robinson et al., IEEE JSTARS 14 (2021), and DeepLabv3+ with label refinement.
//
// Core names:
//
//   - [Track1] learns from coarse labels alone.
//   - [Track2] also learns from fine labels of other places.
//   - [DeepLabRefine] ignores the labels that its network disagrees with.
//
// Each is a method for [models.Fit], and a composition of steps that can also be called one by one,
// which recalls the same fits from the cache. All work on any bands and scheme: a step whose bands or
// classes are missing is left out, and says so in a note. The contest's baselines are in package models.
//
// Importing the package registers "dfc2020-track1", "dfc2020-track2" and "deeplab-refine".
package dfc2020

import "github.com/lcnb-go/landcover/models/internal/fitting"

// Paper is the preset with the papers' sizes, which needs a cluster. The default preset, "", suits a laptop.
const Paper = fitting.Paper
