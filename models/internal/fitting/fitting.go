// Package fitting holds what methods of every kind need: checks of settings, small files, notes and progress.
package fitting

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

// MaxSamples bounds a setting that counts pixels held in memory.
const MaxSamples = 100_000_000

// Paper names the preset that has a paper's own sizes. The default preset, "", suits a laptop.
const Paper = "paper"

// CheckPreset fails unless a preset is one of the two.
func CheckPreset(preset string) error {
	if preset != "" && preset != Paper {
		return fmt.Errorf("unknown preset %q; choose %q, or none", preset, Paper)
	}
	return nil
}

// OrPreset fills each zero field of a struct of settings, and of the structs within it.
func OrPreset[T any](settings, preset T) T {
	fill(reflect.ValueOf(&settings).Elem(), reflect.ValueOf(preset))
	return settings
}

func fill(own, preset reflect.Value) {
	for i := range own.NumField() {
		if field := own.Field(i); field.Kind() == reflect.Struct {
			fill(field, preset.Field(i))
		} else if field.IsZero() {
			field.Set(preset.Field(i))
		}
	}
}

// Within fails unless a setting lies between two limits.
func Within[T int | float64](name string, value, lo, hi T) error {
	if value < lo || value > hi || math.IsNaN(float64(value)) {
		return fmt.Errorf("%s is %v, but must be from %v to %v", name, value, lo, hi)
	}
	return nil
}

// WriteJSON writes one of a fit's files.
func WriteJSON(dir, name string, value any) error {
	encoded, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, name), encoded, 0o666)
}

// MaxItems bounds the values, other than numbers, in a JSON file of a model. Decoding one can take fifty times its text.
const MaxItems = 1_000_000

// CheckJSON fails if a file has more than [MaxItems].
func CheckJSON(encoded []byte) error {
	count := func(text string) int { return bytes.Count(encoded, []byte(text)) }
	if count("{")+count("[")+count("null")+count(`"`)/2 > MaxItems {
		return fmt.Errorf("it has more than the limit of %d objects, lists and strings; fit the model again", MaxItems)
	}
	return nil
}

// ReadJSON reads one back, and then checks it.
func ReadJSON(files fs.FS, name string, value any, validate func() error) error {
	encoded, err := fs.ReadFile(files, name)
	if err == nil {
		err = CheckJSON(encoded)
	}
	if err == nil {
		err = json.Unmarshal(encoded, value)
	}
	if err == nil {
		err = validate()
	}
	if err != nil {
		return fmt.Errorf("is damaged: %s: %w", name, err)
	}
	return nil
}

// EachFile visits the files below root in the order of their names.
func EachFile(files fs.FS, root string, visit func(name string, content []byte) error) error {
	return fs.WalkDir(files, root, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(files, name)
		if err != nil {
			return err
		}
		return visit(name, content)
	})
}

// Note tells the user of a choice that was made for them.
func Note(ctx context.Context, format string, args ...any) {
	lcnb.ReporterOf(ctx).Note(fmt.Sprintf(format, args...))
}

// Track starts to report a task's progress. Call end however the task turns out.
func Track(ctx context.Context, task string, total int) (advance func(done int), end func()) {
	progress := lcnb.Progress{Task: task, Total: total}
	advance = func(done int) {
		progress.Done = done
		lcnb.ReporterOf(ctx).Progress(progress)
	}
	advance(0)
	return advance, func() {
		progress.Ended = true
		advance(progress.Done)
	}
}

type networkName struct{}

// Naming gives a name, in progress reports, to the networks that are trained under the context.
func Naming(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, networkName{}, name)
}

// NameOr returns the name that [Naming] gave, if any.
func NameOr(ctx context.Context, name string) string {
	given, _ := ctx.Value(networkName{}).(string)
	return cmp.Or(given, name)
}

// Mapping names the task of mapping an image, and only counts the layers that are stacked on its first.
func Mapping(im *lcnb.Image) string {
	layers := strings.Split(filepath.Base(im.Name()), " + ")
	if len(layers) > 2 {
		return fmt.Sprintf("Mapping %s and %d more layers", layers[0], len(layers)-1)
	}
	return "Mapping " + strings.Join(layers, " + ")
}
