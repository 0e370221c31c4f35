// Package refine improves labels, probabilities and change maps, one step at a time.
//
// Core names:
//
//   - [Majority] smooths a map.
//   - [Open], [Close] and [Sift] remove slivers, gaps and small regions from a mask or a change map.
//   - [Agree] and [Confident] keep only the labels that are likely to be right.
//   - [Prior] turns coarse labels into probabilities of the target classes.
//
// Each step returns a lazy raster on the grid of its first argument, and a window of it
// equals that window of the step run on the whole map. Sizes are in pixels. Pass a
// result through Remember if it will be read more than once.
package refine
