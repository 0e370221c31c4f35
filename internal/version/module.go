package version

import (
	"cmp"
	"runtime/debug"
)

// Module returns the version of a dependency, or "" if the program does not record it.
func Module(path string) string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range info.Deps {
			if module.Path == path {
				return cmp.Or(module.Replace, module).Version
			}
		}
	}
	return ""
}
