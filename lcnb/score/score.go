package score

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"sync"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
)

// Compare scores a map against the truth, on the truth's grid. If their schemes
// differ, one is translated to the other's, or both to a scheme that both map to.
// So against a mask in [lcnb.ChangeMask], a from-to change map is reduced to changed or same.
func Compare(ctx context.Context, pred *lcnb.Labels, truth *lcnb.Truth) (*Report, error) {
	if pred == nil || truth == nil {
		return nil, errors.New("a score needs both a map and the truth")
	}
	scheme, err := pred.Scheme().Shared(truth.Scheme())
	if err != nil {
		return nil, fmt.Errorf("%s against %s: %w", pred.Name(), truth.Name(), err)
	}
	if pred, err = pred.To(scheme); err != nil {
		return nil, err
	}
	if truth, err = truth.To(scheme); err != nil {
		return nil, err
	}
	if pred, err = pred.Align(truth.Grid()); err != nil {
		return nil, err
	}
	pairs, err := confusionOf(ctx, pred, truth)
	if err != nil {
		return nil, err
	}
	classes := truth.Scheme().Classes
	confusion := newMatrix(len(classes))
	var unmapped int64
	for i, actual := range classes {
		unmapped += pairs[actual.Code][lcnb.NoData]
		for j, mapped := range classes {
			confusion[i][j] = pairs[actual.Code][mapped.Code]
		}
	}
	origin := lineage.Derive("score", lineage.Of(pred).As("map", false), lineage.Of(truth).As("truth", true))
	return newReport(pred.Name(), truth.Scheme(), confusion, unmapped, origin), nil
}

// confusionOf counts pixels by true code, then by mapped code. The two maps are decoded at the same time.
func confusionOf(ctx context.Context, pred *lcnb.Labels, truth *lcnb.Truth) (*[256][256]int64, error) {
	type read struct {
		block *lcnb.Block[uint8]
		err   error
	}
	tiles, ahead, stop := truth.Grid().Tiles(512), make(chan read, 2), make(chan struct{})
	var reader sync.WaitGroup
	defer reader.Wait()
	defer close(stop)
	reader.Go(func() {
		for tile := range tiles {
			block, err := truth.Read(tile)
			select {
			case ahead <- read{block, err}:
			case <-stop:
				return
			}
		}
	})
	pairs := new([256][256]int64)
	for tile := range tiles {
		mapped, err := pred.Read(tile)
		actual := <-ahead
		if err := cmp.Or(ctx.Err(), actual.err, err); err != nil {
			return nil, err
		}
		tally(pairs, actual.block.Pix, mapped.Pix)
	}
	return pairs, nil
}

// tally takes eight pixels at a time where they are all alike, as most are.
func tally(pairs *[256][256]int64, a, b []uint8) {
	for ; len(a) >= 8 && len(b) >= 8; a, b = a[8:], b[8:] {
		x, y := binary.LittleEndian.Uint64(a), binary.LittleEndian.Uint64(b)
		if (x^bits.RotateLeft64(x, 8))|(y^bits.RotateLeft64(y, 8)) == 0 {
			pairs[uint8(x)][uint8(y)] += 8
			continue
		}
		for range 8 {
			pairs[uint8(x)][uint8(y)]++
			x, y = x>>8, y>>8
		}
	}
	for i, code := range a {
		pairs[code][b[i]]++
	}
}

// Pool scores several maps as one, by adding up their pixels. That is how the
// contests score tiles, and is not the mean of the tiles' scores.
func Pool(reports ...*Report) (*Report, error) {
	if len(reports) == 0 {
		return nil, errors.New("there are no scores to pool")
	}
	var confusion [][]int64
	var unmapped int64
	var origins []*lineage.Origin
	for _, report := range reports {
		if report == nil || report.Scheme == nil {
			return nil, errors.New("a score to pool is missing")
		}
		if !report.Scheme.Equal(reports[0].Scheme) {
			return nil, fmt.Errorf("cannot pool scores in the schemes %s and %s", reports[0].Scheme.Name, report.Scheme.Name)
		}
		if confusion == nil {
			confusion = newMatrix(len(report.Scheme.Classes))
		}
		unmapped, origins = unmapped+report.Unmapped, append(origins, report.origin)
		for i, row := range report.Confusion {
			for j, count := range row {
				confusion[i][j] += count
			}
		}
	}
	name := fmt.Sprintf("%d maps", len(reports))
	return newReport(name, reports[0].Scheme, confusion, unmapped, lineage.Derive("pool "+name, origins...)), nil
}

func newMatrix(n int) [][]int64 {
	matrix := make([][]int64, n)
	for i := range matrix {
		matrix[i] = make([]int64, n)
	}
	return matrix
}
