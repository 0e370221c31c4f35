package datasets

import (
	"context"
	"fmt"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

// Load opens a data set and returns its scenes. The source is a generator ([MSD], [Sentinel] or
// [Urban]), or a contest's folder or zip as "NAME:PATH", with a name that [OpenDataset] takes:
//
//	scenes, err := datasets.Load(ctx, datasets.Sentinel{Seed: 1})
//	scenes, err := datasets.Load(ctx, "dfc2020:~/data/dfc2020", "validation")
//
// Any splits select scenes as in [Dataset.Split]. To choose sensors, or to open several
// folders, use [OpenDataset].
func Load(ctx context.Context, source any, splits ...string) ([]lcnb.Scene, error) {
	data, err := datasetOf(ctx, source)
	if err == nil && len(splits) > 0 {
		data, err = data.Split(splits...)
	}
	if err != nil {
		return nil, err
	}
	return data.Scenes(ctx)
}

type datasetGenerator interface {
	Dataset(context.Context) (*Dataset, error)
}

func datasetOf(ctx context.Context, source any) (*Dataset, error) {
	switch source := source.(type) {
	case datasetGenerator:
		return source.Dataset(ctx)
	case string:
		name, path, _ := strings.Cut(source, ":")
		if path == "" {
			return nil, fmt.Errorf("a data set is given as NAME:PATH, such as dfc2021:data, not as %q", source)
		}
		return OpenDataset(name, path)
	}
	return nil, fmt.Errorf(`cannot load scenes from a value of type %T; give a generator such as datasets.MSD{}, or "NAME:PATH"`, source)
}
