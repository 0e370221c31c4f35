// Package features derives lazy images from images: spectral indices, textures, filters and differences.
//
// Core names:
//
//   - [NDVI], [NDWI] and [NormalizedDifference] compute one spectral index, and [Indices] a set of them.
//   - [Textures] computes grey-level co-occurrence statistics.
//   - [Blur], [Median] and [Despeckle] filter an image.
//   - [Distance] measures how much two images differ at each pixel.
//
// Bands are named as for [lcnb.Image.Band]. Nodata stays nodata.
package features
