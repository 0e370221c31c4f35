// Package features derives lazy images from images: spectral indices, textures, filters and differences.
//
// Bands are named as for [lcnb.Image.Band]. Nodata stays nodata.
package features
