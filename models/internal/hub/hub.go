// Package hub finds the files of a model on Hugging Face, and downloads those that this machine lacks.
//
// It reads the cache of Hugging Face's own libraries, but never writes there. Downloads are kept in lcnb's home
// folder, and a file that is on the machine is never checked against the hub.
package hub

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/home"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// The usual names of a model's files.
const (
	Weights = "model.safetensors"
	Config  = "config.json"
)

// ErrUnavailable reports a file that is not on this machine and cannot be downloaded.
var ErrUnavailable = errors.New("cannot download the weights")

var (
	modelName = regexp.MustCompile(`^\w[\w-]*/\w[\w.-]*$`)
	commit    = regexp.MustCompile(`^[0-9a-f]{40}$`)
)

// IsName reports whether source has the form "owner/model", and is not the path of something that exists.
func IsName(source string) bool {
	_, err := os.Stat(source)
	return err != nil && modelName.MatchString(source)
}

// File returns the path of a file on a model's main branch. Check may refuse a download, such as a proxy's error page.
func File(ctx context.Context, model, file string, check func(path string) error) (string, error) {
	if !modelName.MatchString(model) {
		return "", fmt.Errorf("%q is not the name of a model on Hugging Face, which is owner/model", model)
	}
	own := ownPath(model, file)
	for _, path := range []string{own, sharedPath(model, file)} {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return path, nil
		}
	}
	if own != "" && atomicfile.Probe(own) == nil {
		return own, fetch(ctx, model, file, own, check)
	}
	// The home folder may be a shared installation that this user cannot write to.
	dir, err := cache.Remember(ctx, cache.Key("weights", model, file), "weights "+model, func(dir string) error {
		return fetch(ctx, model, file, filepath.Join(dir, file), check)
	})
	return filepath.Join(dir, file), err
}

// ownPath is where a download is kept, or "" if there is no home folder.
func ownPath(model, file string) string {
	dir, err := home.Find()
	if err != nil {
		return ""
	}
	return filepath.Join(dir.Weights(), model, file)
}

// sharedPath is where Hugging Face's libraries would have the file, or "" if they do not have the model.
func sharedPath(model, file string) string {
	dir := filepath.Join(sharedCache(), "models--"+strings.ReplaceAll(model, "/", "--"))
	ref, _ := os.ReadFile(filepath.Join(dir, "refs", "main"))
	revision := strings.TrimSpace(string(ref))
	if !commit.MatchString(revision) {
		return ""
	}
	return filepath.Join(dir, "snapshots", revision, file)
}

func fetch(ctx context.Context, model, file, path string, check func(path string) error) error {
	if download.Forbidden(ctx) {
		return fmt.Errorf("%w %s, as %w", ErrUnavailable, model, download.ErrForbidden)
	}
	if variable := offline(); variable != "" {
		return fmt.Errorf("%w %s, as %s is set", ErrUnavailable, model, variable)
	}
	advance, end := fitting.Track(ctx, "Downloading "+model, 100)
	defer end()
	address := endpoint() + "/" + model + "/resolve/main/" + file
	err := downloadOptions().To(ctx, address, path, func(fraction float64) { advance(int(100 * fraction)) }, check)
	if err == nil {
		advance(100)
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	cure := "check the network, or name a mirror in HF_ENDPOINT"
	switch refusal, _ := errors.AsType[download.StatusError](err); refusal.Code {
	case http.StatusUnauthorized, http.StatusForbidden:
		cure = "check the name, and set HF_TOKEN if the model is private or gated"
	case http.StatusNotFound:
		cure = "check the name, and that the model has a file " + file
	}
	return fmt.Errorf("%w %s (%w); %s", ErrUnavailable, model, err, cure)
}
