package lcnb

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// maxSourceCode is the largest size of code that a raster of float64 holds exactly.
const maxSourceCode = 1<<53 - 1

// SourceCode returns the code that files, messages and reports give a class. That is
// its [Class.Code], unless the scheme's SourceCodes has another.
func (s *Scheme) SourceCode(code uint8) int {
	if source, ok := s.SourceCodes[code]; ok {
		return source
	}
	return int(code)
}

func isByteCode(source int) bool { return source >= 0 && source < NoData }

// setCodes numbers the classes, given their source codes in order. One that is no byte
// gets a free number, above those in use if there is room.
func (s *Scheme) setCodes(sources []int) error {
	if len(sources) > NoData {
		return fmt.Errorf("has %d classes, and a scheme holds at most %d; remove those that the labels lack", len(sources), NoData)
	}
	var taken [NoData]bool
	next := 0
	for i, source := range sources {
		if isByteCode(source) {
			s.Classes[i].Code, taken[source], next = uint8(source), true, max(next, source)
		}
	}
	for i, source := range sources {
		if isByteCode(source) {
			continue
		}
		for next = (next + 1) % NoData; taken[next]; {
			next = (next + 1) % NoData
		}
		if s.SourceCodes == nil {
			s.SourceCodes = map[uint8]int{}
		}
		s.Classes[i].Code, taken[next], s.SourceCodes[uint8(next)] = uint8(next), true, source
	}
	return nil
}

func (s *Scheme) validateSourceCodes() error {
	seen := map[int]bool{}
	for _, code := range slices.Sorted(maps.Keys(s.SourceCodes)) {
		switch source := s.SourceCodes[code]; {
		case s.index(code) < 0:
			return fmt.Errorf("the scheme %s has a source code for the class %d, which it lacks", s.Name, code)
		case isByteCode(source):
			return fmt.Errorf("the scheme %s has the source code %d; a code from 0 to 254 must be the class's own Code", s.Name, source)
		case source > maxSourceCode || source < -maxSourceCode:
			return fmt.Errorf("the scheme %s has the code %d, which is too large for a raster to hold", s.Name, source)
		case seen[source]:
			return fmt.Errorf("the scheme %s uses the code %d twice", s.Name, source)
		default:
			seen[source] = true
		}
	}
	return nil
}

// unknownCode is what a value decodes to if it means nothing in a scheme.
const unknownCode = -1

// A codeBook gives the class of each value that a scheme's files may hold, or NoData.
type codeBook struct {
	codes map[int]uint8
	extra extraCodes
}

func (s *Scheme) codeBook() codeBook {
	b := codeBook{map[int]uint8{NoData: NoData}, extraCodesOf(s)}
	maps.Copy(b.codes, b.extra.codes)
	for _, value := range s.Unlabelled {
		b.codes[value] = NoData
	}
	for _, class := range s.Classes {
		b.codes[s.SourceCode(class.Code)] = class.Code
	}
	return b
}

// decode returns a class's Code, NoData or unknownCode.
func (b codeBook) decode(v float64) int {
	if !(math.Abs(v) < 3e38) {
		return NoData
	}
	if v != math.Trunc(v) && math.Abs(v) < 1<<23 {
		v = float64(float32(v)) // Arithmetic may have left 11.000000001.
	}
	if v == math.Trunc(v) && math.Abs(v) <= maxSourceCode {
		if code, ok := b.codes[int(v)]; ok {
			return int(code)
		}
	}
	return unknownCode
}
