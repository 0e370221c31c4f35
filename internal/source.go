// Package internal holds the source of the packages below it that the library imports, for package version to digest.
package internal

import "embed"

// Source has a folder for each package. See package version for the form of the patterns.
//
//go:embed source.go atomicfile/*[^t].go checksum/*[^t].go dates/*[^t].go download/*[^t].go filestamp/*[^t].go home/*[^t].go inuse/*[^t].go
//go:embed lineage/*[^t].go lineage/*[^s]t.go lineage/*[^t]est.go
//go:embed notes/*[^t].go readings/*[^t].go parallel/*[^t].go parts/*[^t].go paths/*[^t].go table/*[^t].go table/*[^s]t.go version/*[^t].go
var Source embed.FS
