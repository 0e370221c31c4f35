package setup

import (
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestWeightsAreInstalledCheckedAndRemoved(t *testing.T) {
	var asked atomic.Int64
	files := http.StripPrefix("/facebook/dinov2-small/resolve/main", http.FileServer(http.Dir("../../../models/internal/dinov2/testdata/plain")))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked.Add(1)
		files.ServeHTTP(w, r)
	}))
	defer server.Close()
	FreshCache(t)
	EmptyHub(t, server.URL)
	t.Setenv("JUPYTER_DATA_DIR", t.TempDir())
	doctor := func() (report, broken string) {
		var out strings.Builder
		err := Doctor(t.Context(), &out)
		return out.String(), err.Error()
	}
	if report, broken := doctor(); !strings.Contains(report, "note  encoder") || strings.Contains(broken, "encoder") || asked.Load() != 0 {
		t.Errorf("with no weights, it asked %d times and said: %s", asked.Load(), report)
	}
	var log strings.Builder
	Check(installWeights(t.Context(), &log))
	Check(installWeights(t.Context(), &log))
	if WantText(t, log.String(), os.Getenv("LCNB_HOME"), "SHA-256"); asked.Load() != 2 {
		t.Errorf("two files took %d requests", asked.Load())
	}
	report, _ := doctor()
	WantText(t, report, "ok    encoder", "not the weights that lcnb was measured with")

	damaged := WriteFile(os.Getenv("LCNB_HOME"), "hub-weights/facebook/dinov2-small/model.safetensors", "")
	report, _ = doctor()
	WantText(t, report, "FAIL  encoder", damaged, "delete")

	Check(Uninstall(&log))
	WantError(t, ErrorOf(os.Stat(os.Getenv("LCNB_HOME"))), "no such file")
}

func TestAnInstallGoesOnWithoutWeights(t *testing.T) {
	EmptyHub(t, "")
	var log strings.Builder
	Check(installWeights(t.Context(), &log))
	if WantText(t, log.String(), "colour alone", "HF_HUB_OFFLINE"); strings.Count(log.String(), "\n") != 1 {
		t.Errorf("it said: %s", &log)
	}
}
