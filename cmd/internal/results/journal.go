package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/atomicfile"
)

// A trial is one method on one set with one seed.
type trial struct {
	Set, Method string
	Seed        int64

	MeanIoU, Accuracy, Seconds float64
	Change                     *float64 `json:",omitempty"`
	Failure                    string   `json:",omitempty"`
}

func (t *trial) String() string { return fmt.Sprintf("%s_%s_%d", t.Set, t.Method, t.Seed) }

// A journal is a folder with a file for each finished trial, so several runs may share it.
type journal string

func (j journal) path(t *trial) string { return filepath.Join(string(j), t.String()+".json") }

// recall fills in a trial's results, if it has been run.
func (j journal) recall(t *trial) (found bool, err error) {
	encoded, err := os.ReadFile(j.path(t))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err == nil {
		err = json.Unmarshal(encoded, t)
	}
	if err != nil {
		return false, fmt.Errorf("%s: %w", j.path(t), err)
	}
	return true, nil
}

func (j journal) keep(t *trial) error {
	encoded, err := json.Marshal(t)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(j.path(t), encoded)
}
