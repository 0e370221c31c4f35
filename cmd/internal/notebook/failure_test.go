package notebook

import (
	"fmt"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
)

func TestFailuresAreToldFromMereWarnings(t *testing.T) {
	withStderr := func(text string) error {
		return firstFailure(fmt.Appendf(nil, `{"cells": [{}, {"execution_count": 1, "outputs": [{"output_type": "stream", "name": "stderr", "text": %q}]}]}`, text))
	}
	for text, want := range map[string]string{
		"panic: no file\n\ngoroutine 1\nexit status 2\n": "cell 2, run as [1], failed: panic: no file",
		"2026/01/01 gave up\nexit status 1\n":            "gave up; exit status 1",
		"no newlineexit status 3\n":                      "exit status 3",
		"signal: killed\n":                               "signal: killed",
		"display: the image is nil\n":                    "the image is nil",
	} {
		testkit.WantError(t, withStderr(text), want)
	}
	if err := withStderr("warning: a tool gave exit status 1\nbut all is well\n"); err != nil {
		t.Error(err)
	}
}
