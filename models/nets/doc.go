// Package nets holds networks and losses as GoMLX graph functions.
//
// Core names:
//
//   - A [Net] turns images into logits. [FCN] and [UNet] are two, and [Conv] is a layer for your own.
//   - A [Loss] scores a [Batch]. [CrossEntropy] is the usual one, and [LSR] and [QR] are for weak labels.
//
// Your own networks and losses have the same signatures as those here.
package nets
