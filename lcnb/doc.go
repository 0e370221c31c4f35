// Package lcnb is the vocabulary of land-cover mapping: grids, images, labels and
// their schemes, probabilities, scenes and change.
//
// Core names:
//
//   - A [Scene] is one place at one date, and a [Pair] is one place at two.
//   - An [Image] holds bands, and [Labels] hold class codes. [OpenImage] and [OpenLabels] open them.
//   - [Truth] is a reference map to score against.
//   - A [Scheme], such as [NLCD], says what the codes mean.
//   - A [Grid] says where the pixels lie.
//   - [Composite] makes one cloud-free image from several.
//   - [Change] makes a change map from two maps, and a [History] holds the maps of many dates.
//
// # Handles
//
// An [Image], [Labels], [Truth] or [Probabilities] is a cheap handle. Opening one
// reads a header, and at most a small sample of pixels to recognise an alpha band or an
// offset. Cropping, aligning, converting and differencing read nothing.
// Pixels are read by window, on demand, so memory follows the window and not the
// scene. Handles are safe for concurrent use and need no closing.
//
// # Nodata
//
// A missing pixel is NaN in every band of an image and [NoData] in labels, whatever
// the file used. So is any pixel outside the grid.
//
// # Truth
//
// Fine reference labels have their own type, [Truth]. It can be drawn and scored
// against, but it is not [Labels], which is all that a fit takes.
package lcnb
