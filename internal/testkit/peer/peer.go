// Package peer gives a benchmark its data, and runs the same work in Python.
package peer

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// Bands is how many values a row of [Pixels] has.
const Bands = 15

// Pixels returns every so many pixels of a generated Sentinel scene, from an offset, and each one's coarse class from 0.
func Pixels(t testing.TB, size, offset, every int) (rows []float32, labels []uint8) {
	for _, scene := range Must(Must(datasets.Sentinel{Seed: 1, Size: size}.Dataset(t.Context())).Scenes(t.Context())) {
		whole := scene.Image.Grid().Bounds()
		pixels, codes := Must(scene.Image.Read(whole)), Must(Must(scene.Labels.To(lcnb.DFC2020)).Read(whole))
		for i := offset; i < len(codes.Pix); i += every {
			rows, labels = append(rows, pixels.Pix[i*Bands:(i+1)*Bands]...), append(labels, codes.Pix[i]-1)
		}
	}
	return rows, labels
}

// Classical writes the arrays and runs peers/classical.py on them. It returns nil unless
// $LCNB_PYTHON names a Python that has scikit-learn.
func Classical(t testing.TB, method string, arrays map[string]any, settings ...int) (results map[string]float64) {
	python, dir := os.Getenv("LCNB_PYTHON"), t.TempDir()
	if python == "" {
		t.Log("LCNB_PYTHON is not set, so scikit-learn is not run")
		return nil
	}
	for name, values := range arrays {
		WriteFile(dir, name, string(Must(binary.Append(nil, binary.NativeEndian, values))))
	}
	_, here, _, _ := runtime.Caller(0)
	args := []string{filepath.Join(here, "../../../../peers/classical.py"), method, dir, fmt.Sprint(Bands)}
	for _, setting := range settings {
		args = append(args, fmt.Sprint(setting))
	}
	command := exec.CommandContext(t.Context(), python, args...)
	command.Stderr = os.Stderr
	Check(json.Unmarshal(Must(command.Output()), &results))
	return results
}
