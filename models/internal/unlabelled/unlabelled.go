// Package unlabelled holds what a fit with no labels needs: the scheme of its clusters, their order, and their names.
//
// A method that can fit without labels sets Clusters in its description. It is then given a task that is Unlabelled,
// whose scheme has that many classes. It predicts in that scheme, and never sees the names that a user gives them.
package unlabelled

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/plot/palette"

	"github.com/lcnb-go/landcover/lcnb"
)

// MaxClusters is the highest code that a class can have.
const MaxClusters = lcnb.NoData - 1

// firstColors are Tableau 10.
var firstColors = []uint32{0x4e79a7, 0xf28e2b, 0xe15759, 0x76b7b2, 0x59a14f, 0xedc948, 0xb07aa1, 0xff9da7, 0x9c755f, 0xbab0ac}

// Scheme has the classes "cluster 1" to "cluster k", with those codes.
func Scheme(k int) *lcnb.Scheme {
	scheme := &lcnb.Scheme{Name: "clusters"}
	for i := range k {
		scheme.Classes = append(scheme.Classes, lcnb.Class{Code: uint8(i + 1), Name: fmt.Sprint("cluster ", i+1), Color: colorOf(i)})
	}
	return scheme
}

// colorOf steps round the hues by the golden ratio, once the first colours are used up.
func colorOf(i int) lcnb.Color {
	if i < len(firstColors) {
		return rgb(firstColors[i])
	}
	r, g, b, _ := palette.HSVA{H: math.Mod(float64(i)*(math.Phi-1), 1), S: 0.95, V: 1 - 0.3*float64(i%3), A: 1}.RGBA()
	return lcnb.Color{R: uint8(r >> 8), G: uint8(g >> 8), B: uint8(b >> 8)}
}

func rgb(hex uint32) lcnb.Color {
	return lcnb.Color{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex)}
}

// StandIn labels every pixel of an image as the scheme's first class, so that a sampler of labelled pixels takes any.
func StandIn(im *lcnb.Image, scheme *lcnb.Scheme) (*lcnb.Labels, error) {
	labels, err := lcnb.ComputeLabels(im.Grid(), scheme, "no labels", func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		return lcnb.NewBlock(win, 1, scheme.Classes[0].Code), nil
	})
	if err != nil {
		return nil, err
	}
	return labels.Named(im.Name()), nil
}

// BySize returns the position in the scheme of each of k clusters, the largest first, given the cluster of each pixel of a sample.
func BySize[T int | int32](sample []T, k int) (positions []int) {
	sizes, order := make([]int, k), make([]int, k)
	for _, cluster := range sample {
		sizes[cluster]++
	}
	for cluster := range order {
		order[cluster] = cluster
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	positions = make([]int, k)
	for position, cluster := range order {
		positions[cluster] = position
	}
	return positions
}

// Note tells the user that a fit found k clusters, and what to do next.
func Note(k int) string {
	return fmt.Sprintf(`there are no labels, so the model maps %d clusters; look at its map, and give each cluster a class with "lcnb name" or Model.NameClusters`, k)
}
