// Package version identifies the code that made a remembered result.
//
// The module is used from a clone, where a pull changes the code and no version
// number. So each package that affects results embeds its source and puts the
// digest of it in its cache keys.
package version

import (
	"cmp"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"fmt"
	"io/fs"
	"runtime/debug"
	"strings"
	"sync"
)

// Of returns a function that digests the source, tests aside, on its first call.
func Of(source embed.FS) func() string {
	return sync.OnceValue(func() string {
		digest := sha256.New()
		// Reading an embedded file cannot fail.
		_ = fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, _ error) error {
			if !entry.IsDir() && !strings.HasSuffix(name, "_test.go") {
				content, _ := source.ReadFile(name)
				fmt.Fprintf(digest, "%s %d %s", name, len(content), content)
			}
			return nil
		})
		return hex.EncodeToString(digest.Sum(nil))
	})
}

var published sync.Map

// Publish is [Of] for a package whose version others need, as [Named].
func Publish(name string, source embed.FS) func() string {
	digest := Of(source)
	published.Store(name, digest)
	return digest
}

// Named joins the versions of packages that the caller imports.
func Named(names ...string) (versions string) {
	for _, name := range names {
		if digest, ok := published.Load(name); ok {
			versions += digest.(func() string)()
		}
	}
	return versions
}

// Short abridges a digest for people to compare.
func Short(digest string) string { return fmt.Sprintf("%.12s", digest) }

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
