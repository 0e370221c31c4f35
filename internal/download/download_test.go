package download

import (
	"context"
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func init() { FirstPause = time.Millisecond }

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

func whole(w http.ResponseWriter, _ *http.Request) { Must(io.WriteString(w, "content")) }

func truncated(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Length", "100")
	Must(io.WriteString(w, "a longer start"))
}

func stalled(w http.ResponseWriter, r *http.Request) {
	truncated(w, r)
	Check(http.NewResponseController(w).Flush())
	<-r.Context().Done()
}

// serve gives each answer in turn, and then repeats the last.
func serve(t *testing.T, answers ...http.HandlerFunc) (address string, requests *atomic.Int64) {
	requests = new(atomic.Int64)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answers[min(int(requests.Add(1)), len(answers))-1](w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL + "/a.tif?sig=SECRET", requests
}

// wantFailure checks that a download fails, tells no secret and leaves no file.
func wantFailure(t *testing.T, cause string, download func(path string) error) {
	t.Helper()
	dir := t.TempDir()
	err := download(filepath.Join(dir, "a.tif"))
	WantError(t, err, cause)
	if left := Must(os.ReadDir(dir)); len(left) != 0 || err != nil && strings.Contains(err.Error(), "SECRET") {
		t.Errorf("%v, leaving %v", err, left)
	}
}

func TestPassingFailuresAreRetried(t *testing.T) {
	address, _ := serve(t, status(503), status(429), truncated, whole)
	path, done := filepath.Join(t.TempDir(), "a.tif"), 0.0
	Check(To(t.Context(), address, path, func(fraction float64) { done = fraction }, nil))
	if got := string(Must(os.ReadFile(path))); got != "content" || done != 1 {
		t.Errorf("got %q, with progress at %v", got, done)
	}
}

func TestLastingFailuresLeaveNothing(t *testing.T) {
	refuse := func(string) error { return errors.New("wrong checksum") }
	for cause, c := range map[string]struct {
		answer   http.HandlerFunc
		requests int64
	}{"404": {status(404), 1}, "206": {status(206), 1}, "500": {status(500), attempts}, "unexpected EOF": {truncated, attempts}, "wrong checksum": {whole, 1}} {
		address, requests := serve(t, c.answer)
		wantFailure(t, cause, func(path string) error { return To(t.Context(), address, path, nil, refuse) })
		if requests.Load() != c.requests {
			t.Errorf("%s: asked %d times", cause, requests.Load())
		}
	}
}

func TestASilentServerIsGivenUp(t *testing.T) {
	defer func(usual time.Duration) { Patience = usual }(Patience)
	Patience = 30 * time.Millisecond
	for _, answer := range []http.HandlerFunc{stalled, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }} {
		address, _ := serve(t, answer)
		wantFailure(t, "silent", func(path string) error { return To(t.Context(), address, path, nil, nil) })
	}
}

func TestCancellingStopsADownload(t *testing.T) {
	address, _ := serve(t, stalled)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	wantFailure(t, "canceled", func(path string) error { return To(ctx, address, path, func(float64) { cancel() }, nil) })
}

func TestAnUntrustedCertificateIsNotRetried(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(whole))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	wantFailure(t, "a.tif: tls: ", func(path string) error { return To(t.Context(), server.URL+"/a.tif?sig=SECRET", path, nil, nil) })
}

func TestRedact(t *testing.T) {
	for address, want := range map[string]string{
		"https://me:SECRET@example.test/a b.tif?sig=SECRET": "https://example.test/a b.tif",
		"https://me:SEC@RET%@example.test/a@2.tif#SECRET":   "https://example.test/a@2.tif",
		"/vsicurl/https://me:SECRET@example.test/a.tif?x":   "/vsicurl/https://example.test/a.tif",
		"maps/why? #1.tif": "maps/why? #1.tif",
	} {
		if got := Redact(address); got != want {
			t.Errorf("%s became %s", address, got)
		}
	}
}

func FuzzRedact(f *testing.F) {
	for _, seed := range []string{"a.tif", "%zz", "a b/é", "a@b", "x://y", "\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, path string) {
		plain := Redact("https://example.test/" + path)
		if got := Redact("https://me:SECRET@example.test/" + path + "?sig=SECRET"); got != plain || Redact(plain) != plain {
			t.Errorf("got %q, want %q", got, plain)
		}
	})
}
