// Package display draws rasters, maps, scores and progress in a notebook.
//
// Core names:
//
//   - [Show] draws any value of this library.
//   - [Context] returns a context that shows progress, and ends when the kernel is interrupted.
//   - [Image] and [Labels] make a [Panel] from a raster, and [Draw] from a call that returns one.
//   - [Row], [Swipe] and [Slider] lay panels out in a [Figure].
//   - [Compare] scores maps against the truth, as a [Table].
//
// For example:
//
//	display.Show(scene)
//	display.Show(display.Swipe(display.Image(scene.Image), display.Labels(pred)))
//	err := display.Row(display.Overlay(scene.Image, pred)).Save("map.html")
//
// Panels, figures and charts are plain values: their methods return changed copies, and
// nothing is read until they are shown or saved, which is also when mistakes are reported.
//
// A figure appears as a PNG with its titles and legend. Where scripts run, a viewer
// takes its place. The viewer holds its own pixels, so it needs no kernel, server or network.
package display
