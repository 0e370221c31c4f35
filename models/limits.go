package models

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// A model is read into memory, so a small file must not unpack to a great deal. What Save writes is not compressed,
// and counts once for each level of models within models.
const (
	maxUnpackedFactor, spareUnpackedBytes = 8, 128_000_000

	maxNesting    = 16
	maxNameLength = 1024
)

// openArchive opens a model's zip, once it is known that all of it is within the limits.
func openArchive(raw []byte) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, errNotModel
	}
	left := allowance{bytes: maxUnpackedFactor*uint64(len(raw)) + spareUnpackedBytes, values: len(raw)/2 + fitting.MaxItems}
	if err := left.spend(archive, 0); err != nil {
		return nil, fmt.Errorf("%w; it is damaged or was compressed again, so use the file that lcnb wrote", err)
	}
	return archive, nil
}

// An allowance is what a model and the models within it may still unpack to: in bytes, and in values of JSON.
type allowance struct {
	bytes  uint64
	values int
}

// spend can go by the sizes that a zip declares, since its reader fails at any byte beyond them.
func (a *allowance) spend(archive *zip.Reader, depth int) error {
	if depth > maxNesting {
		return fmt.Errorf("holds models within models beyond the limit of %d levels", maxNesting)
	}
	for _, file := range archive.File {
		if len(file.Name) > maxNameLength {
			return fmt.Errorf("holds a name that is longer than the limit of %d bytes", maxNameLength)
		}
		if file.UncompressedSize64 > a.bytes {
			return fmt.Errorf("unpacks to more than the limit of %d MB plus %d times its size", spareUnpackedBytes/1_000_000, maxUnpackedFactor)
		}
		a.bytes -= file.UncompressedSize64
	}
	for _, file := range archive.File {
		if strings.Contains(file.Name, ".json") {
			if a.values -= commas(unpack(file)); a.values < 0 {
				return fmt.Errorf("unpacks to more values than the limit of %d plus one for every two of its bytes", fitting.MaxItems)
			}
		}
		if strings.Contains(file.Name, ".lcnb") {
			content := unpack(file)
			if inner, err := zip.NewReader(bytes.NewReader(content), int64(len(content))); err == nil {
				if err := a.spend(inner, depth+1); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// unpack returns what can be read. Damage is reported when the file is read for its content.
func unpack(file *zip.File) []byte {
	reader, err := file.Open()
	if err != nil {
		return nil
	}
	defer reader.Close()
	content := make([]byte, file.UncompressedSize64)
	n, _ := io.ReadFull(reader, content)
	return content[:n]
}

func commas(text []byte) int { return bytes.Count(text, []byte(",")) }

// checkHeaderSize lets only the training losses be many.
func checkHeaderSize(encoded []byte) error {
	if err := fitting.CheckJSON(encoded); err != nil || commas(encoded) <= fitting.MaxItems {
		return err
	}
	var part struct{ Summary json.RawMessage }
	if err := json.Unmarshal(encoded, &part); err != nil {
		return err
	}
	if commas(encoded)-commas(part.Summary) > fitting.MaxItems {
		return fmt.Errorf("it has more than the limit of %d values; fit the model again", fitting.MaxItems)
	}
	return nil
}
