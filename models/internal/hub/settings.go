package hub

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/paths"
)

// The variables, their older names and their defaults are those of huggingface_hub.

const (
	defaultEndpoint = "https://huggingface.co"
	defaultPatience = 10 * time.Second
	// connectLimit outlasts the five seconds after which a resolver turns to its second name server.
	connectLimit = 7 * time.Second
)

func endpoint() string {
	return strings.TrimRight(cmp.Or(os.Getenv("HF_ENDPOINT"), defaultEndpoint), "/")
}

// offline returns the variable that forbids downloads, or "".
func offline() string {
	for _, name := range []string{"HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE"} {
		if value := os.Getenv(name); slices.Contains([]string{"1", "ON", "YES", "TRUE"}, strings.ToUpper(value)) {
			return name
		} else if value != "" {
			break
		}
	}
	return ""
}

// sharedCache is the folder in which Hugging Face's own libraries keep models.
func sharedCache() string {
	root := cmp.Or(os.Getenv("HF_HOME"), filepath.Join(cmp.Or(os.Getenv("XDG_CACHE_HOME"), "~/.cache"), "huggingface"))
	return os.ExpandEnv(paths.Expand(cmp.Or(os.Getenv("HF_HUB_CACHE"), os.Getenv("HUGGINGFACE_HUB_CACHE"), filepath.Join(root, "hub"))))
}

func downloadOptions() download.Options {
	o := download.Options{Patience: defaultPatience, Connect: connectLimit}
	o.Token = strings.TrimSpace(cmp.Or(os.Getenv("HF_TOKEN"), os.Getenv("HUGGING_FACE_HUB_TOKEN")))
	if seconds, err := strconv.ParseInt(strings.TrimSpace(os.Getenv("HF_HUB_DOWNLOAD_TIMEOUT")), 10, 32); err == nil && seconds > 0 {
		o.Patience = time.Duration(seconds) * time.Second
	}
	return o
}
