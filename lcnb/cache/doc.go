// Package cache remembers heavy results on disk.
//
// Core names:
//
//   - [Remember] returns the folder for a [Key], and fills it the first time.
//   - [Dir], [List] and [Clear] find, inspect and empty the cache.
//
// GoNB runs a new program for every cell, so nothing in memory outlives one. An
// entry here is a folder named by a digest of everything that its content
// depends on. It appears whole or not at all, and programs that share a cache
// wait for each other instead of repeating work. Beyond its [Limit], the oldest entries go,
// but none that a running program may still read.
package cache
