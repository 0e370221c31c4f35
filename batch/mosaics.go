package batch

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
)

func (r *run) writeMosaics(ctx context.Context, products []*product, result *Result) error {
	parts := map[string][]*lcnb.Labels{}
	for _, p := range products {
		if path := r.mosaicPath(p); path != "" {
			mapped, err := lcnb.OpenLabels(p.path, nil)
			if err != nil {
				return err
			}
			parts[path] = append(parts[path], mapped)
		}
	}
	if path := r.mosaicPath(&product{kind: dateOfChange}); parts[path] != nil {
		var err error
		if parts[path], err = withAllDates(parts[path]); err != nil {
			lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%s: is not written, as the tiles' dates do not make one series: %v", path, err))
			delete(parts, path)
		}
	}
	report := progressOf(ctx, "Joining the mosaics", len(parts))
	defer func() { report(len(result.Mosaics), true) }()
	for _, path := range slices.Sorted(maps.Keys(parts)) {
		report(len(result.Mosaics), false)
		if err := writeMosaic(ctx, parts[path], path); err != nil {
			return err
		}
		result.Mosaics = append(result.Mosaics, path)
	}
	return nil
}

// withAllDates recodes maps of the date of change to one scheme, which has the dates of them all.
func withAllDates(parts []*lcnb.Labels) ([]*lcnb.Labels, error) {
	if !slices.ContainsFunc(parts, func(part *lcnb.Labels) bool { return !part.Scheme().Equal(parts[0].Scheme()) }) {
		return parts, nil
	}
	var all []lcnb.Scene
	codes := map[string]uint8{}
	for _, part := range parts {
		for _, class := range part.Scheme().Classes[1:] {
			if _, seen := codes[class.Name]; !seen {
				all, codes[class.Name] = append(all, lcnb.Scene{Tile: "mosaic", Date: class.Name}), 0
			}
		}
	}
	all, err := lcnb.OrderSeries(all...)
	if err != nil {
		return nil, err
	}
	// Any history of those dates has their scheme. Its first date gets no class.
	standIn := lcnb.History{Dates: []string{"the start"}, Maps: slices.Repeat(parts[:1], len(all)+1)}
	for i, scene := range all {
		standIn.Dates, codes[scene.Date] = append(standIn.Dates, scene.Date), uint8(i+1)
	}
	whole, err := standIn.DateOfChange()
	if err != nil {
		return nil, err
	}
	recoded := make([]*lcnb.Labels, len(parts))
	for i, part := range parts {
		table := map[uint8]uint8{}
		for _, class := range part.Scheme().Classes[1:] {
			table[class.Code] = codes[class.Name]
		}
		if recoded[i], err = refine.Translate(part, whole.Scheme(), table, lcnb.NoChange); err != nil {
			return nil, err
		}
	}
	return recoded, nil
}

func writeMosaic(ctx context.Context, parts []*lcnb.Labels, path string) error {
	mosaic, err := lcnb.MosaicLabels(parts...)
	if err != nil {
		return err
	}
	id, err := mosaic.Fingerprint()
	if err != nil || slices.Contains(savedSteps(path), stampOf(id)) {
		return err
	}
	return saveStamped(ctx, mosaic, path, stampOf(id))
}
