package home

import (
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/checksum"
)

// The plugin that "lcnb install" unpacks. Before changing these, check the structures in
// models/internal/winograd/xla.c against the new plugin's headers.
const (
	EngineSHA256 = "88c3f28c5900f48ad4a82cab9e79bba9537809743395e341485f8794268820dc"
	EngineBytes  = 259284552
)

// EngineSums is where the plugin's checksum is remembered.
func (d Dir) EngineSums() string { return filepath.Join(filepath.Dir(d.Engine()), checksum.Folder) }
