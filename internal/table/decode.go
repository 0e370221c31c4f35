package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/lcnb-go/landcover/internal/paths"
)

const maxBytes = 256 << 20

func readText(path string) (string, error) {
	file, err := open(path)
	if err != nil {
		return "", paths.Error(path, err)
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return "", paths.Error(path, err)
	}
	if len(raw) > maxBytes {
		return "", fmt.Errorf("%s: over %d MB, too large for a table", path, maxBytes>>20)
	}
	text, err := decode(raw)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

var plainText = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "", "\x1a", "",
	// Windows puts direction marks round a path that is copied from a dialog.
	"\u200e", "", "\u200f", "", "\u202a", "", "\u202c", "")

func decode(raw []byte) (string, error) {
	if len(raw) == 0 {
		return "", errors.New("the file is empty")
	}
	if bytes.HasPrefix(raw, []byte("PK\x03\x04")) || bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")) {
		return "", errors.New("this is a workbook or an archive; save the table as CSV")
	}
	var unmarked transform.Transformer = transform.Nop
	if len(raw) > 3 && raw[1] == 0 && raw[3] == 0 {
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	} else if len(raw) > 3 && raw[0] == 0 && raw[2] == 0 {
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(unmarked), raw)
	if err != nil {
		return "", fmt.Errorf("cannot decode the text: %w", err)
	}
	lines := strings.Split(plainText.Replace(string(decoded)), "\n")
	for i, line := range lines {
		if strings.ContainsRune(line, 0) {
			return "", fmt.Errorf("line %d is not UTF-8 or UTF-16 text; save the table as \"CSV UTF-8\"", i+1)
		}
		// One legacy code page cannot be told from another by its bytes, so none is guessed.
		if !utf8.ValidString(line) {
			return "", fmt.Errorf("line %d is not UTF-8 but probably in a legacy encoding such as Windows-1252, which Excel's plain \"CSV\" uses; save the table as \"CSV UTF-8\"", i+1)
		}
	}
	blankOutsideFences(lines)
	return strings.Join(lines, "\n"), nil
}

// blankOutsideFences keeps only what Markdown code fences enclose, if there are any.
// The other lines stay as blanks, so that messages give the file's line numbers.
func blankOutsideFences(lines []string) {
	var fences []int
	for i, line := range lines {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "```") || strings.HasPrefix(line, "~~~") {
			fences = append(fences, i)
			lines[i] = ""
		}
	}
	if len(fences) == 0 || len(fences)%2 == 1 {
		return // A fence left over from a partial copy does not say which side is the table.
	}
	start := 0
	for i := 0; i < len(fences); i += 2 {
		clear(lines[start:fences[i]])
		start = fences[i+1]
	}
	clear(lines[start:])
}
