package display

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// terminal redraws a bar in place or, into a log, adds a line now and then.
type terminal struct {
	out     io.Writer
	columns int // 0 for a log.
}

func newTerminal(out *os.File) *terminal {
	t := &terminal{out: out}
	if size, err := unix.IoctlGetWinsize(int(out.Fd()), unix.TIOCGWINSZ); err == nil {
		t.columns = max(40, int(size.Col))
	}
	return t
}

const clearLine = "\r\x1b[K"

func (t *terminal) draw(s status) time.Duration {
	if t.columns == 0 {
		fmt.Fprintln(t.out, s)
		return 30 * time.Second
	}
	const barWidth = 20
	filled := int(barWidth * s.fraction())
	text := []rune(s.String())
	// A line that wraps cannot be redrawn, and its end says most.
	if room := t.columns - barWidth - 2; len(text) > room {
		text = append([]rune("…"), text[len(text)-room+1:]...)
	}
	fmt.Fprint(t.out, clearLine, strings.Repeat("█", filled), strings.Repeat("░", barWidth-filled), " ", string(text))
	if s.Ended {
		fmt.Fprintln(t.out)
	}
	return 200 * time.Millisecond
}

func (t *terminal) note(message string) {
	if t.columns > 0 {
		fmt.Fprint(t.out, clearLine)
	}
	fmt.Fprintln(t.out, "note:", message)
}
