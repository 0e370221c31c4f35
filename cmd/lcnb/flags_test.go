package main

import (
	"flag"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/models"
)

var update = flag.Bool("update", false, "add new commands, flags and settings to their listing")

func TestTheCommandLineKeepsItsPromises(t *testing.T) {
	var lines []string
	for _, c := range commands {
		flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
		c.declare(flags)
		lines = append(lines, "lcnb "+c.name)
		flags.VisitAll(func(f *flag.Flag) { lines = append(lines, "lcnb "+c.name+" --"+f.Name) })
	}
	for _, method := range models.Methods() {
		lines = append(lines, "method "+method.Name())
		for key := range testkit.Must(settingsOf(method)) {
			lines = append(lines, "method "+method.Name()+" "+key)
		}
	}
	testkit.KeepsPromises(t, "../../internal/api/commands.txt", lines, *update)
}
