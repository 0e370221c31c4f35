package paths

import (
	"os"
	"strings"
)

// A Mask names a file that masks an image. It is written as [outside:]FILE[#BAND].
type Mask struct {
	Outside bool
	File    string
	// Band is a name, a number from 1, or "".
	Band string
}

const outside = "outside:"

// ParseMask keeps a "#" that is in a folder's name, or in that of a file that exists.
func ParseMask(text string) (m Mask) {
	m.File, m.Outside = strings.CutPrefix(text, outside)
	at := strings.LastIndex(m.File, "#")
	if at < 1 || at == len(m.File)-1 || strings.ContainsAny(m.File[at:], `/\`) {
		return m
	}
	if _, err := os.Stat(Expand(m.File)); err != nil {
		m.File, m.Band = m.File[:at], m.File[at+1:]
	}
	return m
}

func (m Mask) String() string {
	text := m.File
	if m.Outside {
		text = outside + text
	}
	if m.Band != "" {
		text += "#" + m.Band
	}
	return text
}
