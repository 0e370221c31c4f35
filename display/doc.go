// Package display draws rasters, maps, scores and progress in a notebook.
//
// [Show] takes any value of this library. For more control, build a [Panel] from a
// raster, lay panels out in a [Figure], and show or save that:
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
