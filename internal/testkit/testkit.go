// Package testkit holds what the tests of several packages share.
package testkit

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// Main runs a package's tests with a cache of their own. The default method has no encoder unless a test names one.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "lcnb-test-cache-")
	if err == nil {
		err = errors.Join(os.Setenv("LCNB_CACHE", dir), os.Setenv("LCNB_ENCODER", "none"))
	}
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
	defer os.RemoveAll(dir)
	m.Run()
}

// FreshCache gives one test an empty cache.
func FreshCache(t testing.TB) { t.Setenv("LCNB_CACHE", t.TempDir()) }

// EmptyHub gives one test a machine with no downloaded weights, no installed engine and no token, and a
// server of its own in place of Hugging Face. With no server, it is offline.
func EmptyHub(t testing.TB, server string) {
	for _, name := range []string{"HF_HUB_CACHE", "HUGGINGFACE_HUB_CACHE", "HF_TOKEN", "HUGGING_FACE_HUB_TOKEN", "HF_HUB_DOWNLOAD_TIMEOUT"} {
		t.Setenv(name, "")
	}
	t.Setenv("LCNB_HOME", t.TempDir())
	t.Setenv("HF_HOME", t.TempDir())
	t.Setenv("HF_ENDPOINT", server)
	t.Setenv("HF_HUB_OFFLINE", strconv.FormatBool(server == ""))
}

// A cost is what keeps a test out of "make quick".
type cost string

// The costs of a test.
const (
	Slow         cost = "is slow"
	NeedsBrowser cost = "needs a browser"
	NeedsJupyter cost = "needs Jupyter"
	NeedsSlurm   cost = "needs Slurm"
)

// NotQuick skips the test under -short, which "make quick" passes.
func NotQuick(t testing.TB, why cost) {
	t.Helper()
	if testing.Short() {
		t.Skip("left to \"make test\", as it", why)
	}
}

// Must returns a result, and panics on an error, which fails the test at the caller's line.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Check is [Must] for a call with no result.
func Check(err error) {
	if err != nil {
		panic(err)
	}
}

// ErrorOf drops a call's result.
func ErrorOf[T any](_ T, err error) error { return err }

// WantError fails unless err mentions every part.
func WantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("got no error, want one that mentions %q", parts)
		return
	}
	WantText(t, err.Error(), parts...)
}

// WantText fails unless text holds every part.
func WantText(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from: %.2000s", part, text)
		}
	}
}

// WriteFile writes a file, and any folders that it needs, and returns its path.
func WriteFile(dir, name, content string) string {
	path := filepath.Join(dir, name)
	Check(os.MkdirAll(filepath.Dir(path), 0o777))
	Check(os.WriteFile(path, []byte(content), 0o666))
	return path
}

// Exec returns the output of a program, such as one of GDAL's.
func Exec(t testing.TB, program string, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", program, args, err, output)
	}
	return string(output)
}

// RealData returns a path below $LCNB_DATA, and skips the test if that is not set.
func RealData(t testing.TB, path string) string {
	t.Helper()
	root := os.Getenv("LCNB_DATA")
	if root == "" {
		t.Skip("LCNB_DATA is not set")
	}
	return filepath.Join(root, path)
}

// PeakMegabytes is the most memory that the process has held, GDAL's and the engine's included.
func PeakMegabytes() float64 {
	_, peak, _ := strings.Cut(string(Must(os.ReadFile("/proc/self/status"))), "VmHWM:")
	return Must(strconv.ParseFloat(strings.Fields(peak)[0], 64)) * 1024 / 1e6
}
