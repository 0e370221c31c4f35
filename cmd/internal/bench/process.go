package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/janpfeifer/must"
)

// A usage is what one process took and printed.
type usage struct {
	seconds, megabytes float64
	output             []byte
}

// number reads a field of the output's JSON.
func (u usage) number(key string) float64 {
	var fields map[string]any
	must.M(json.Unmarshal(u.output, &fields))
	return fields[key].(float64)
}

// lcnb runs the command from an empty cache.
func (b bench) lcnb(args ...string) usage {
	return b.run(filepath.Join(b.clone, "bin/lcnb"), args, "LCNB_CACHE="+must.M1(os.MkdirTemp(b.dir, "cache")))
}

func (b bench) python(script string, args ...string) usage {
	return b.run(os.Getenv("LCNB_PYTHON"), append([]string{filepath.Join(b.clone, "peers", script)}, args...))
}

// run watches the peak of memory itself, since the kernel's account of a child starts from its parent's.
func (b bench) run(program string, args []string, env ...string) (u usage) {
	var out, errOut bytes.Buffer
	command := exec.CommandContext(b.ctx, program, args...)
	command.Stdout, command.Stderr, command.Env = &out, &errOut, append(os.Environ(), env...)
	start, ended := time.Now(), make(chan error)
	must.M(command.Start())
	go func() { ended <- command.Wait() }()
	for tick := time.Tick(10 * time.Millisecond); ; {
		select {
		case err := <-ended:
			if err != nil {
				panic(fmt.Sprint(command, err, errOut.String()))
			}
			u.seconds, u.output = time.Since(start).Seconds(), out.Bytes()
			return u
		case <-tick:
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", command.Process.Pid))
			_, peak, _ := bytes.Cut(status, []byte("VmHWM:"))
			var kibibytes float64
			_, _ = fmt.Sscan(string(peak), &kibibytes) // The process may just have ended.
			u.megabytes = max(u.megabytes, kibibytes*1024/1e6)
		}
	}
}
