// Package datasets supplies scenes.
//
//   - The contests' data, in folders or zips: [OpenDataset].
//   - Your own files: [Open], [ReadList], and [Reader] to correct them.
//   - Generated scenes with exact truth, for use offline: [MSD], [Sentinel] and [Urban].
//   - A few small real scenes to download: [Samples].
//
// Nothing here reads a pixel until one is asked for.
package datasets
