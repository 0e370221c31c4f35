// Package datasets supplies scenes.
//
// Core names:
//
//   - [Demo] returns one generated place at two dates, for a first try.
//   - [Load] returns the scenes of a contest's folder or zip, or of a generator.
//   - [MSD], [Sentinel] and [Urban] generate scenes with exact truth, for use offline.
//   - [Open] and [ReadList] open your own files.
//
// [OpenDataset] gives more control over a contest's data: sensors, splits and submissions. [HoldOut] splits
// scenes by place. A [Reader] corrects what your files say about themselves. [Samples] lists a few small
// real scenes to download.
//
// Nothing here reads a pixel until one is asked for.
package datasets
