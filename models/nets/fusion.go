package nets

import (
	"cmp"

	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/layers"
	"github.com/gomlx/gomlx/ml/layers/activation"
	"github.com/gomlx/gomlx/ml/model"
)

// Fusion returns the Fusion-FCN of DFC2018's winners. The first bands go to one branch, the next to another, and so on,
// by the counts given. A branch is Depth (3) convolutions of Width (64) filters, each followed by a 2 x 2 mean
// that keeps the image's size, and it gives the sum of those. Any bands that remain go straight to the 1 x 1 head.
func Fusion(branches ...int) Net {
	return func(scope *model.Scope, images *Node, size Size) *Node {
		var parts []*Node
		first := 0
		for i, bands := range branches {
			x, branch := SliceAxis(images, 3, AxisRange(first, first+bands)), scope.In("branch%d", i+1)
			var merged *Node
			for layer := range cmp.Or(size.Depth, 3) {
				x = meanOfFour(activation.Relu(Conv(branch.In("conv%d", layer+1), x, cmp.Or(size.Width, 64), 3)), layer%2 == 0)
				if layer == 0 {
					merged = x
				} else {
					merged = Add(merged, x)
				}
			}
			parts, first = append(parts, merged), first+bands
		}
		if first < channels(images) {
			parts = append(parts, SliceAxis(images, 3, AxisRangeToEnd(first)))
		}
		return Conv(scope.In("head"), Concatenate(parts, -1), size.Classes, 1)
	}
}

// meanOfFour pads with zeros on one side. Taking the sides in turn keeps the features over their pixels.
func meanOfFour(x *Node, padEnd bool) *Node {
	for axis := 1; axis <= 2; axis++ {
		length, zero := x.Shape().Dim(axis), ZerosLike(SliceAxis(x, axis, AxisRange(0, 1)))
		if padEnd {
			x = Add(x, SliceAxis(Concatenate([]*Node{x, zero}, axis), axis, AxisRangeToEnd(1)))
		} else {
			x = Add(x, SliceAxis(Concatenate([]*Node{zero, x}, axis), axis, AxisRange(0, length)))
		}
	}
	return MulScalar(x, 0.25)
}

// Shallow sees one pixel, through a layer of Width (128) units and one of half as many.
func Shallow(scope *model.Scope, images *Node, size Size) *Node {
	width := cmp.Or(size.Width, 128)
	x := activation.Relu(Conv(scope.In("hidden1"), images, width, 1))
	x = activation.Relu(Conv(scope.In("hidden2"), x, max(1, width/2), 1))
	return Conv(scope.In("head"), x, size.Classes, 1)
}

// SpatialSpectral returns the CNN of DFC2018's runners-up, which sees 5 x 5 pixels. It has two convolutions
// along the spectrum, six of Width (64) filters across the image and the channels, and two dense layers with
// dropout between. The last bands, so many as are late, join only at those.
func SpatialSpectral(late int) Net {
	return func(scope *model.Scope, images *Node, size Size) *Node {
		width, d := cmp.Or(size.Width, 64), images.Shape().Dimensions
		x := Reshape(SliceAxis(images, 3, AxisRange(0, d[3]-late)), d[0], d[1], d[2], -1, 1)
		for i := range 2 {
			x = alongSpectrum(scope.In("spectral%d", i+1), x, max(2, width/8)<<i)
		}
		x = Reshape(x, d[0], d[1], d[2], -1)
		for i, kernel := range []int{1, 3, 1, 3, 1, 1} {
			x = convNormRelu(scope.In("conv%d", i+1), x, width, kernel, 1)
		}
		if late > 0 {
			x = Concatenate([]*Node{x, SliceAxis(images, 3, AxisRangeToEnd(d[3]-late))}, -1)
		}
		x = layers.DropoutStatic(scope, activation.Relu(Conv(scope.In("dense1"), x, 2*width, 1)), 0.25)
		return Conv(scope.In("head"), activation.Relu(Conv(scope.In("dense2"), x, width, 1)), size.Classes, 1)
	}
}

// alongSpectrum convolves [batch, height, width, bands, channels] over three bands at a stride of three.
func alongSpectrum(scope *model.Scope, x *Node, filters int) *Node {
	d := x.Shape().Dimensions
	for x.Shape().Dim(3)%3 != 0 {
		x = Concatenate([]*Node{x, ZerosLike(SliceAxis(x, 3, AxisRange(0, 1)))}, 3)
	}
	y := Conv(scope, Reshape(x, d[0], 1, -1, 3*d[4]), filters, 1)
	return Reshape(activation.Relu(y), d[0], d[1], d[2], -1, filters)
}
