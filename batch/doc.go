// Package batch maps many tiles into a folder: here, or as a Slurm job array where Slurm is installed.
//
// Core names:
//
//   - [Run] maps the tiles of a [Job], and returns a [Result].
//   - [Scenes] says where the tiles are.
//   - [Slurm] holds the settings for a cluster.
//
// For example:
//
//	result, err := batch.Run(ctx, batch.Job{
//		Scenes: batch.Scenes{Dataset: "dfc2021", Folders: []string{"maryland"}},
//		Method: models.Auto{}, Out: "maps", Mosaic: true,
//	})
//
// A run skips the maps that an earlier one finished from the same inputs, and carries on past a bad scene.
// No file in the folder is ever half written.
package batch
