package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

func manifest(flags *flag.FlagSet) action {
	asJSON := flags.Bool("json", false, "print JSON")
	return func(_ context.Context, args []string, out io.Writer) error {
		if len(args) != 1 {
			return misuse("manifest needs one file: a map, probabilities or a model")
		}
		m, err := manifestOf(args[0])
		if err != nil {
			return err
		}
		if *asJSON {
			return json.NewEncoder(out).Encode(m)
		}
		_, err = fmt.Fprintln(out, m)
		return err
	}
}

func manifestOf(path string) (lcnb.Manifest, error) {
	if isModelFile(path) {
		return models.ReadManifest(path)
	}
	raster, err := lcnb.OpenImage(path)
	if err != nil {
		return lcnb.Manifest{}, err
	}
	m, err := raster.Manifest()
	// A stored manifest names the software that wrote it.
	if err == nil && len(m.Versions) == 0 {
		err = fmt.Errorf("%s: stores no manifest; it was exported, or saved by another program or an earlier release", download.Redact(path))
	}
	return m, err
}

// isModelFile goes by the content too, since a model may have any name. It is a zip that starts with its header.
func isModelFile(path string) bool {
	file, err := os.Open(paths.Expand(path))
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 64))
	return filepath.Ext(path) == ".lcnb" || strings.HasPrefix(string(head), "PK") && strings.Contains(string(head), "model.json")
}
