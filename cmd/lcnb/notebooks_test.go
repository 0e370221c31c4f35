package main

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
)

func TestCheckPassesOnlyWithinTheTolerance(t *testing.T) {
	t.Chdir(t.TempDir())
	scoring := func(row string) string {
		return fmt.Sprintf(`{"nbformat": 4, "cells": [{"outputs": [{"data": {"text/markdown": "| map | IoU |\n|:--|--:|\n| %s |"}}]}]}`, row)
	}
	for name, row := range map[string]string{"same": "a | 0.500", "near": "a | 0.510", "far": "a | 0.700", "other": "b | 0.500"} {
		testkit.WriteFile(".", name, scoring(row))
	}
	rerun := func(context.Context, string) ([]byte, error) { return []byte(scoring("a | 0.500")), nil }
	var out strings.Builder
	testkit.Check(checkNotebooks(t.Context(), []string{"same", "near"}, 0.02, rerun, &out))
	testkit.WantText(t, out.String(), "same: all 1 scores agree\n", "near: all 1 scores agree within 0.02")
	testkit.WantError(t, checkNotebooks(t.Context(), []string{"far", "other"}, 0.02, rerun, &out), "far: 1 of 1 scores moved", "other: ", "vanished: 2")
	testkit.WantText(t, out.String(), "published 0.700, now 0.500")
	testkit.WriteFile(".", "bare", `{"nbformat": 4, "cells": [{}]}`)
	wantRefusals(t, map[string]string{
		"run --check same bare":            "bare: stores no outputs",
		"run --check --save same":          "writes nothing",
		"run --check --tolerance NaN same": "0 or more",
		"run --tolerance 1 same":           "needs --check",
	})
}
