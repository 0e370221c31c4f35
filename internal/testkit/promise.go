package testkit

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// KeepsPromises compares what the program offers, a line for each thing, with the listing in a file. A line that
// has gone is a break. New lines are added to the file if update is set.
func KeepsPromises(t testing.TB, path string, offered []string, update bool) {
	t.Helper()
	listed := strings.FieldsFunc(string(Must(os.ReadFile(path))), func(r rune) bool { return r == '\n' })
	for _, line := range listed {
		if !slices.Contains(offered, line) {
			t.Errorf("%s promises this, and users' code may rely on it: %s", path, line)
		}
	}
	all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(listed, offered))))
	if update {
		Check(os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666))
		return
	}
	for _, line := range all {
		if !slices.Contains(listed, line) {
			t.Errorf("this is new; if it can be promised for good, add it to %s with \"make api\": %s", path, line)
		}
	}
}
