// Package refine improves labels, probabilities and change maps, one step at a time.
//
// Each step returns a lazy raster on the grid of its first argument, and a window of it
// equals that window of the step run on the whole map. Sizes are in pixels. Pass a
// result through Remember if it will be read more than once.
package refine
