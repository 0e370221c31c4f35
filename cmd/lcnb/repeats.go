package main

import (
	"flag"
	"fmt"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/notes"
)

var (
	// listFlags take values with commas between, so repeating one adds to its list.
	listFlags = strings.Fields("image labels fine mask masks bands layer pred truth split without sensors seeds")
	// singleFlags name an input of which a command takes one, so repeating one is a mistake.
	singleFlags = strings.Fields("scenes dataset model names map maps before after sample")
)

// handleRepeats keeps a flag that is given twice from losing its first value in silence.
func handleRepeats(f *flag.Flag) {
	if _, isSwitch := f.Value.(interface{ IsBoolFlag() bool }); !isSwitch && !strings.Contains(f.Usage, "may be repeated") {
		f.Value = &repeatable{Value: f.Value, name: f.Name}
	}
}

type repeatable struct {
	flag.Value
	name   string
	values []string
}

func (r *repeatable) Set(value string) error {
	switch {
	case len(r.values) == 0 || value == r.values[len(r.values)-1]:
		r.values = append(r.values[:max(0, len(r.values)-1)], value)
	case slices.Contains(listFlags, r.name):
		r.values = append(r.values, value)
	case slices.Contains(singleFlags, r.name):
		return fmt.Errorf("it was already given as %q, and takes one value", r.values[0])
	default:
		notes.Say("--"+r.name, "is given twice, and %q replaces %q", value, r.values[0])
		r.values = []string{value}
	}
	return r.Value.Set(strings.Join(r.values, ","))
}

// String is also called on the zero value, by package flag.
func (r *repeatable) String() string {
	if r.Value == nil {
		return ""
	}
	return r.Value.String()
}
