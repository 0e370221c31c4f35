package series

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
)

// A store has a plain file for each date, so that a few pixels of all dates can be read without holding more.
// A pixel is a record of 16-bit numbers: its probabilities, which are all 0 for nodata, its penalty and its doubt.
type store struct {
	Series
	dir string
}

// These numbers stand for a probability and a penalty of 1.
const probabilityUnit, penaltyUnit = math.MaxUint16, 1 << 12

func (s *store) classes() int     { return len(s.Scheme.Classes) }
func (s *store) recordBytes() int { return 2 * (s.classes() + 2) }

// withFile does not keep the file open, since there may be more dates than descriptors.
func (s *store) withFile(date, flags int, use func(*os.File) error) error {
	defer runtime.KeepAlive(s) // That keeps the entry in the cache.
	file, err := os.OpenFile(filepath.Join(s.dir, fmt.Sprint(date, ".u16")), flags, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(use(file), file.Close())
}

func (s *store) offset(x, y int) int64 { return int64(y*s.Grid.Width+x) * int64(s.recordBytes()) }

func (s *store) write(date int, o Observation) error {
	p := o.P
	return s.withFile(date, os.O_WRONLY|os.O_CREATE, func(file *os.File) error {
		var row []byte
		put := func(v float32) {
			if !(v > 0) {
				v = 0
			}
			row = binary.LittleEndian.AppendUint16(row, uint16(min(v+0.5, math.MaxUint16)))
		}
		for y := p.Rect.Min.Y; y < p.Rect.Max.Y; y++ {
			row = row[:0]
			for x := p.Rect.Min.X; x < p.Rect.Max.X; x++ {
				for _, v := range p.At(x, y) {
					put(v * probabilityUnit)
				}
				penalty, doubt := float32(usualPenalty), float32(0)
				if o.Penalty != nil {
					penalty, doubt = o.Penalty.At(x, y)[0], o.Doubt.At(x, y)[0]
				}
				put(penalty * penaltyUnit)
				put(doubt * probabilityUnit)
			}
			if _, err := file.WriteAt(row, s.offset(p.Rect.Min.X, y)); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *store) read(date int, win image.Rectangle) (*lcnb.Block[float32], error) {
	out, row := lcnb.NewBlock[float32](win, s.classes(), 0), make([]byte, win.Dx()*s.recordBytes())
	return out, s.withFile(date, os.O_RDONLY, func(file *os.File) error {
		for y := win.Min.Y; y < win.Max.Y; y++ {
			if _, err := file.ReadAt(row, s.offset(win.Min.X, y)); err != nil {
				return fmt.Errorf("%s: %w", file.Name(), err)
			}
			for x := range win.Dx() {
				p := out.At(win.Min.X+x, y)
				sum := decode(row[x*s.recordBytes():], p)
				for i := range p {
					p[i] /= sum // NaN for nodata.
				}
			}
		}
		return nil
	})
}

// decode fills p from the start of a record, and returns its sum.
func decode(record []byte, p []float32) (sum float32) {
	for i := range p {
		p[i] = float32(binary.LittleEndian.Uint16(record[2*i:])) / probabilityUnit
		sum += p[i]
	}
	return sum
}

func (s *store) maps(identity string) (maps []*lcnb.Probabilities, err error) {
	maps = make([]*lcnb.Probabilities, s.Dates)
	for date := 0; err == nil && date < s.Dates; date++ {
		maps[date], err = lcnb.ComputeProbabilities(s.Grid, s.Scheme, fmt.Sprint(identity, " ", date), func(win image.Rectangle) (*lcnb.Block[float32], error) {
			return s.read(date, win)
		})
	}
	return maps, err
}

// smooth rewrites the files, some megabytes at a time. It counts each date's doubted pixels.
func (s *store) smooth(ctx context.Context) ([]int, error) {
	const chunkBytes = 8 << 20
	pixels, step := s.Grid.Width*s.Grid.Height, max(1, chunkBytes/s.Dates/s.recordBytes())
	chunks, doubted := make([][]byte, s.Dates), make([]int, s.Dates)
	var counting sync.Mutex
	eachDate := func(first, flags int, transfer func(*os.File, []byte, int64) (int, error)) (err error) {
		for date := 0; err == nil && date < s.Dates; date++ {
			if size := min(step, pixels-first) * s.recordBytes(); len(chunks[date]) != size {
				chunks[date] = make([]byte, size)
			}
			err = s.withFile(date, flags, func(file *os.File) error {
				_, err := transfer(file, chunks[date], s.offset(first, 0))
				return err
			})
		}
		return cmp.Or(err, ctx.Err())
	}
	for first := 0; first < pixels; first += step {
		if err := eachDate(first, os.O_RDONLY, (*os.File).ReadAt); err != nil {
			return nil, err
		}
		parallel.Spans(min(step, pixels-first), 1024, func(from, to int) {
			counts := s.smoothRecords(chunks, from, to)
			counting.Lock()
			defer counting.Unlock()
			for date, count := range counts {
				doubted[date] += count
			}
		})
		if err := eachDate(first, os.O_WRONLY, (*os.File).WriteAt); err != nil {
			return nil, err
		}
	}
	return doubted, nil
}

func (s *store) smoothRecords(chunks [][]byte, from, to int) (doubted []int) {
	p, doubted := newPixel(s.Dates, s.classes()), make([]int, s.Dates)
	for at := from * s.recordBytes(); at < to*s.recordBytes(); at += s.recordBytes() {
		for date, chunk := range chunks {
			p.seen[date] = decode(chunk[at:], p.rows[date]) > 0
			p.penalties[date] = float32(binary.LittleEndian.Uint16(chunk[at+2*s.classes():])) / penaltyUnit
			p.doubts[date] = float32(binary.LittleEndian.Uint16(chunk[at+2*s.classes()+2:])) / probabilityUnit
		}
		p.smooth()
		for date, chunk := range chunks {
			if p.doubts[date] > 0.5 {
				doubted[date]++
			}
			row := p.rows[date]
			best := slices.Index(row, slices.Max(row))
			for i, v := range row { // Only the likeliest is rounded up, so that rounding makes no tie.
				if v *= probabilityUnit; i == best && v > 0 {
					v++
				}
				binary.LittleEndian.PutUint16(chunk[at+2*i:], uint16(min(v, probabilityUnit)))
			}
		}
	}
	return doubted
}
