// Package spool holds rows of numbers: in memory up to a limit, and beyond that in a temporary file.
package spool

import (
	"encoding/binary"
	"fmt"
	"os"
	"slices"
)

// A Spool takes rows of one length, and gives back a span of every row at a time.
type Spool struct {
	room   int
	length int
	held   [][]float32

	file    *os.File
	spilled [][]float32 // The span that was last read of each row in the file.
	bytes   []byte
}

// New returns a spool that keeps up to so many values in memory.
func New(values int) *Spool { return &Spool{room: values} }

// Add takes the row, and may keep its memory.
func (s *Spool) Add(row []float32) (err error) {
	if s.length = len(row); len(row) <= s.room {
		s.held, s.room = append(s.held, row), s.room-len(row)
		return nil
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "lcnb-spool-"); err != nil {
			return failure(err)
		}
		if err := os.Remove(s.file.Name()); err != nil { // It lives on without a name, so a crash leaves nothing behind.
			return failure(err)
		}
	}
	for part := range slices.Chunk(row, 1<<16) {
		s.bytes, _ = binary.Append(s.bytes[:0], binary.LittleEndian, part) // Every []float32 can be encoded.
		if _, err := s.file.Write(s.bytes); err != nil {
			return failure(err)
		}
	}
	s.spilled = append(s.spilled, nil)
	return nil
}

// Read returns a span of each row, in the order that they were added. It is good until the next call.
func (s *Spool) Read(from, to int) (spans [][]float32, err error) {
	for _, row := range s.held {
		spans = append(spans, row[from:to])
	}
	for i, span := range s.spilled {
		s.spilled[i], s.bytes = slices.Grow(span[:0], to-from)[:to-from], slices.Grow(s.bytes[:0], 4*(to-from))[:4*(to-from)]
		if _, err := s.file.ReadAt(s.bytes, 4*int64(i*s.length+from)); err != nil {
			return nil, failure(err)
		}
		_, _ = binary.Decode(s.bytes, binary.LittleEndian, s.spilled[i]) // The lengths agree.
	}
	return append(spans, s.spilled...), nil
}

// Close frees the file's space.
func (s *Spool) Close() {
	if s.file != nil {
		s.file.Close()
	}
}

func failure(err error) error {
	return fmt.Errorf("cannot keep pixels in a temporary file: %w; TMPDIR names another folder", err)
}
