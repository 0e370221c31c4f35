package encoder

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/engine"
)

// withoutHub is [EmptyHub], with the engine left in place.
func withoutHub(t *testing.T, server string) {
	t.Setenv("LCNB_ENGINE", Must(engine.Plugin()))
	EmptyHub(t, server)
}

func TestANamedModelIsDownloadedAndRecorded(t *testing.T) {
	server := httptest.NewServer(http.StripPrefix("/lab/tiny/resolve/main", http.FileServer(http.Dir(tiny))))
	defer server.Close()
	withoutHub(t, server.URL)
	e, sum := Must(Open(t.Context(), "lab/tiny")), Must(cache.Checksum(tiny+"/model.safetensors"))
	if e.Weights() != (Weights{"lab/tiny", sum}) || e.Width() != 8 {
		t.Errorf("it has %v, and a width of %d", e.Weights(), e.Width())
	}
	tokens := Must(e.Tokens(t.Context(), pattern(9, 9), Options{}))
	if Must(tokens.Fingerprint()) != Must(tokensOf(t.Context(), pattern(9, 9), Options{}).Fingerprint()) {
		t.Error("the same weights in a folder have another key")
	}
	WantText(t, Must(tokens.Manifest()).String(), "lab/tiny", sum[:8], "Oquab", "image in memory")
}

func TestAbsentWeightsAreUnavailableAndDamagedOnesAreNot(t *testing.T) {
	withoutHub(t, "")
	folder := func(files ...string) string {
		dir := t.TempDir()
		for _, name := range files {
			WriteFile(dir, name, string(Must(os.ReadFile(tiny+"/config.json"))))
		}
		return dir
	}
	for _, c := range []struct {
		name, cause string
		unavailable bool
	}{
		{"", "HF_HUB_OFFLINE", true},
		{filepath.Join(folder(), "gone"), "gone does not exist", true},
		{folder("config.json"), "model.safetensors does not exist", true},
		{folder("config.json", "model.safetensors"), "not a whole safetensors file", false},
		{folder("config.json", "model.safetensors.index.json"), "shards", false},
		{tiny + "/model.safetensors", "is a file", false},
	} {
		_, err := Open(t.Context(), c.name)
		if WantError(t, err, c.name, c.cause); errors.Is(err, ErrUnavailable) != c.unavailable {
			t.Errorf("%v: is unavailable: %t", err, !c.unavailable)
		}
	}
}

func TestAnAbsentEngineIsUnavailable(t *testing.T) {
	EmptyHub(t, "")
	t.Setenv("LCNB_ENGINE", "")
	if _, err := engine.Plugin(); err == nil {
		t.Skip("GoMLX has installed an engine")
	}
	if _, err := Open(t.Context(), tiny); !errors.Is(err, ErrUnavailable) {
		t.Errorf("got %v", err)
	}
}
