// Package dfc2021 holds the two winning methods of the 2021 IEEE GRSS Data Fusion Contest,
// track MSD, from sections IV and V of Li et al., IEEE JSTARS 15 (2022).
//
// Core names:
//
//   - [First] improves the labels in stages, and averages three networks.
//   - [Second] filters the labels, and removes false change in four steps.
//
// Each is a method for [models.Fit], and a composition of steps that can also be called one by one,
// which recalls the same fits from the cache. A step that needs a layer that the scenes lack leaves
// them as they are, and says so in a note.
//
// Importing the package registers "dfc2021-first" and "dfc2021-second".
package dfc2021
