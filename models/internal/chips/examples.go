package chips

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// SourcesOf returns a source for each example.
func SourcesOf(examples []contract.Example) []Source {
	sources := make([]Source, len(examples))
	for i, example := range examples {
		sources[i] = Source{Image: example.Image, Labels: example.Labels, Date: example.Date}
	}
	return sources
}

// ClosestDate chooses the training date whose statistics should standardise an example: its own date if that is
// one of them, or else the date whose band means are nearest to its image's.
func ClosestDate(ctx context.Context, example contract.Example, stats map[string]Stats) (string, error) {
	dates := slices.Sorted(maps.Keys(stats))
	for _, date := range dates {
		if got, want := len(example.Image.Bands()), len(stats[date].Mean); got != want {
			return "", fmt.Errorf("the model is damaged: it has statistics of %d bands, not %d", want, got)
		}
	}
	if _, known := stats[example.Date]; known {
		return example.Date, nil
	}
	if len(dates) == 1 {
		return dates[0], nil
	}
	seen, err := thumbnailStats(ctx, example.Image)
	if err != nil {
		return "", err
	}
	closest := slices.MinFunc(dates, func(a, b string) int { return cmp.Compare(stats[a].Distance(seen), stats[b].Distance(seen)) })
	fitting.Note(ctx, "%s: its date is not one of the model's, so it is treated as the date %q, which it most resembles", example.Image.Name(), closest)
	return closest, nil
}
