package main

import (
	"os"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
)

// These stand for Slurm's commands, on the clusters "home" and "far". No task runs. A job is pending when it is first
// seen, and then has the lines of the file "ending". As squeue(1) says, ended jobs are listed only if states are asked for.
const (
	mockSbatch = `echo "$@" >>submitted; rm -f seen
case "$SBATCH_CLUSTERS $*" in *far*) echo far >cluster; echo "7;far";; *) echo home >cluster; echo 7;; esac`
	mockSqueue = `asked=home; case "$*" in *--clusters=far*) asked=far; echo "CLUSTER: far";; esac
echo $asked >>asked
[ -z "$SQUEUE_PARTITION" ] && [ "$(cat cluster 2>/dev/null)" = $asked ] || exit 0
if [ ! -e seen ]; then touch seen; echo "7_0|PENDING|N/A|N/A"; exit; fi
case "$*" in *--states=all*) cat ending;; esac`
	mockSacct = `cat accounts`

	cancelledTask = "7_0|CANCELLED|2030-01-01T10:00:00|2030-01-01T10:05:00\n"
)

// onMockSlurm runs a batch that may be submitted twice, and counts how often it was.
func (d desk) onMockSlurm(options string, env ...string) (printed string, submitted int) {
	for name, script := range map[string]string{"sbatch": mockSbatch, "squeue": mockSqueue, "sacct": mockSacct} {
		d.write("bin/"+name, "#!/bin/sh\ncd '"+d.dir+"'\n"+script+"\n")
		testkit.Check(os.Chmod(d.path("bin/"+name), 0o755))
	}
	output, err := d.program("batch --model @m --scenes @list.csv --attempts 2 --out @maps "+options, append(env, "PATH="+d.path("bin")+":/usr/bin:/bin")...).CombinedOutput()
	testkit.WantError(d, err, "exit status 1")
	return string(output), strings.Count(string(testkit.Must(os.ReadFile(d.path("submitted")))), "\n")
}

func TestACancelledBatchIsNotSubmittedAgain(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		ending, accounts string
		submitted        int
	}{
		"cancelled":            {ending: cancelledTask + "7_1|COMPLETED|2030-01-01T10:00:00|2030-01-01T10:01:00\n", submitted: 1},
		"cancelled and purged": {accounts: strings.Replace(cancelledTask, "CANCELLED", "CANCELLED by 1000", 1), submitted: 1},
		"one task killed":      {ending: cancelledTask + "7_1|COMPLETED|2030-01-01T10:05:01|2030-01-01T10:09:00\n", submitted: 2},
		"out of time":          {ending: "7_0|TIMEOUT|N/A|N/A\n6_0|CANCELLED|N/A|N/A\n", submitted: 2},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.write("ending", c.ending)
			d.write("accounts", c.accounts)
			printed, submitted := d.onMockSlurm("")
			if submitted != c.submitted || strings.Contains(printed, "was cancelled") != (c.submitted == 1) {
				t.Errorf("submitted %d times: %s", submitted, printed)
			}
		})
	}
}

func TestABatchAsksTheClusterThatItWasSentTo(t *testing.T) {
	t.Parallel()
	for options, env := range map[string]string{"--sbatch --clusters=far": "SQUEUE_PARTITION=other", "--sbatch -M --sbatch far": "A=", "": "SBATCH_CLUSTERS=far"} {
		t.Run(options, func(t *testing.T) {
			d := newDesk(t)
			d.write("ending", cancelledTask)
			printed, submitted := d.onMockSlurm(options, env)
			testkit.WantText(t, printed, "scancel --clusters=far 7")
			if asked := string(testkit.Must(os.ReadFile(d.path("asked")))); submitted != 1 || strings.Contains(asked, "home") {
				t.Errorf("submitted %d times, and asked %q", submitted, asked)
			}
		})
	}
}
