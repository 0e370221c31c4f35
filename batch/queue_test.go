package batch

import (
	"strings"
	"testing"
)

func FuzzSlurmsAnswers(f *testing.F) {
	f.Add("CLUSTER: far\n7_0|CANCELLED by 0|2030-01-01T10:00:00|N/A\n7_[1-3]|PENDING\n")
	f.Add("--clusters\nfar\n-M")
	f.Fuzz(func(t *testing.T, printed string) {
		clustersOf(strings.Split(printed, "\n"))
		tasks := parseTasks(printed)
		if wasCancelled(tasks) && len(active(tasks)) == len(tasks) {
			t.Errorf("%v were cancelled, and none has ended", tasks)
		}
	})
}
