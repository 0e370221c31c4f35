package hub

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func echo(w http.ResponseWriter, r *http.Request) {
	fmt.Fprint(w, r.URL.Path, r.Header.Get("Authorization"))
}

func contentOf(t *testing.T, model string) string {
	return string(Must(os.ReadFile(Must(File(t.Context(), model, Config, nil)))))
}

func TestConcurrentDownloadsLeaveOneFileThatOutlivesTheCache(t *testing.T) {
	EmptyHub(t, serve(t, echo)+"/mirror/")
	var programs sync.WaitGroup
	for range 4 {
		programs.Go(func() { WantText(t, contentOf(t, "lab/net"), "/mirror/lab/net/resolve/main/config.json") })
	}
	programs.Wait()
	FreshCache(t)
	t.Setenv("HF_HUB_OFFLINE", "yes")
	if files := Must(os.ReadDir(filepath.Dir(Must(File(t.Context(), "lab/net", Config, nil))))); len(files) != 1 {
		t.Errorf("it left %v", files)
	}
}

func TestAHomeThatCannotBeWrittenLeavesTheCache(t *testing.T) {
	EmptyHub(t, serve(t, echo))
	FreshCache(t)
	t.Setenv("LCNB_HOME", WriteFile(t.TempDir(), "a file", ""))
	first := contentOf(t, "lab/net")
	t.Setenv("HF_HUB_OFFLINE", "1")
	WantText(t, contentOf(t, "lab/net"), first)
}

func TestHuggingFacesOwnCacheIsRead(t *testing.T) {
	revision := strings.Repeat("ab", 20)
	for variable, below := range map[string]string{"HF_HUB_CACHE": "", "HF_HOME": "hub", "XDG_CACHE_HOME": "huggingface/hub", "HOME": ".cache/huggingface/hub"} {
		EmptyHub(t, "")
		t.Setenv("HF_HOME", "")
		t.Setenv("XDG_CACHE_HOME", "")
		t.Setenv(variable, t.TempDir())
		dir := filepath.Join(os.Getenv(variable), below, "models--lab--net")
		WriteFile(dir, "refs/main", revision)
		blob, snapshot := WriteFile(dir, "blobs/1", variable), filepath.Join(dir, "snapshots", revision)
		Check(errors.Join(os.MkdirAll(snapshot, 0o777), os.Symlink("../../blobs/1", filepath.Join(snapshot, Config))))
		WantText(t, contentOf(t, "lab/net"), variable)
		Check(os.Remove(blob))
		WantError(t, ErrorOf(File(t.Context(), "lab/net", Config, nil)), "HF_HUB_OFFLINE")
	}
}

func TestTheTokenGoesOnlyToTheHub(t *testing.T) {
	storage := serve(t, echo)
	EmptyHub(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch strings.Split(r.URL.Path, "/")[2] {
		case "renamed":
			http.Redirect(w, r, "/lab/net", http.StatusTemporaryRedirect)
		case "large":
			http.Redirect(w, r, storage+"/blob", http.StatusFound)
		case "gated":
			w.WriteHeader(http.StatusForbidden)
		default:
			echo(w, r)
		}
	}))
	t.Setenv("HF_TOKEN", "made-up\n")
	if same, other := contentOf(t, "lab/renamed"), contentOf(t, "lab/large"); same != "/lab/netBearer made-up" || other != "/blob" {
		t.Errorf("the hub got %q, and the storage %q", same, other)
	}
	for _, token := range []string{"made-up", "made-up\nbadly"} {
		t.Setenv("HF_TOKEN", token)
		if _, err := File(t.Context(), "lab/gated", Config, nil); err == nil || strings.Contains(err.Error(), "made-up") {
			t.Errorf("got %v", err)
		}
	}
}

func TestFailureIsQuickAndRecognisable(t *testing.T) {
	var asked atomic.Int64
	for cause, handler := range map[string]http.HandlerFunc{
		"check the name":  http.NotFound,
		"HF_TOKEN":        func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) },
		"silent for 1s":   func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
		"EOF":             func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"is a login page": echo,
	} {
		EmptyHub(t, serve(t, func(w http.ResponseWriter, r *http.Request) { asked.Add(1); handler(w, r) }))
		t.Setenv("HF_HUB_DOWNLOAD_TIMEOUT", "1")
		start := time.Now()
		_, err := File(t.Context(), "lab/net", Config, func(string) error { return errors.New("is a login page") })
		if WantError(t, err, "lab/net", cause); !errors.Is(err, ErrUnavailable) || asked.Swap(0) != 1 || time.Since(start) > 5*time.Second {
			t.Errorf("%v, after %v", err, time.Since(start))
		}
		WantError(t, ErrorOf(os.Stat(ownPath("lab/net", Config))), "no such file")
	}
}

func TestCancellingIsNotUnavailability(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	EmptyHub(t, serve(t, func(_ http.ResponseWriter, r *http.Request) { cancel(); <-r.Context().Done() }))
	if _, err := File(ctx, "lab/net", Config, nil); !errors.Is(err, context.Canceled) || errors.Is(err, ErrUnavailable) {
		t.Errorf("got %v", err)
	}
}

func TestANameIsNotAPath(t *testing.T) {
	EmptyHub(t, "")
	for _, name := range []string{"", "net", "../net", "lab/..", "/lab/net", "lab/net/more"} {
		WantError(t, ErrorOf(File(t.Context(), name, Config, nil)), "owner/model")
	}
}
