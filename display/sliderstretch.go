package display

import (
	"math"
	"slices"
)

// shareStretches gives each layer of values one stretch for all dates.
func (f Figure) shareStretches(frames []frame) error {
	for column, fr := range frames[:f.columns] {
		for layer, p := range fr.painters {
			if p == nil {
				continue
			}
			var series []*painter
			for i := column; i < len(frames); i += f.columns {
				series = append(series, frames[i].painters[layer])
			}
			if err := stretchTogether(series, fr.view); err != nil {
				return err
			}
		}
	}
	return nil
}

// stretchTogether pools a sample of each date. A date that was given a range keeps it.
func stretchTogether(series []*painter, at view) error {
	size := within(at.window.Size(), min(192, int(400/math.Sqrt(float64(len(series))))))
	samples := make([]channelSample, len(series))
	for i, p := range series {
		block, err := p.raster.ReadScaled(at.window, size)
		if err != nil {
			return err
		}
		samples[i] = p.sampleChannels(block)
	}
	if p := series[0]; p.channels == 3 && p.adapt == nil && p.percentiles == nil {
		samples = withoutGlare(samples)
	}
	var pooled channelSample
	for _, sample := range samples {
		for c := range pooled {
			pooled[c] = append(pooled[c], sample[c]...)
		}
	}
	var first *painter
	for _, p := range series {
		if p.fixed != nil {
			continue
		}
		if first == nil {
			first = p
			first.stretch(pooled)
		}
		if p.low, p.high, p.gamma = first.low, first.high, first.gamma; p.bar != nil {
			p.bar.low, p.bar.high = p.low[0], p.high[0]
		}
	}
	// Bands that are named after their dates have no name in common.
	if slices.ContainsFunc(series, func(p *painter) bool { return p.bar != nil && p.bar.unit != series[0].bar.unit }) {
		for _, p := range series {
			p.bar.unit = ""
		}
	}
	return nil
}

// withoutGlare leaves out the dates that are far brighter than the darker quarter, as under snow or unmasked cloud.
// A stretch that reached those would leave the land of the other dates black.
func withoutGlare(samples []channelSample) []channelSample {
	const mostGlare = 1.6
	samples = slices.DeleteFunc(samples, func(s channelSample) bool { return len(s[0]) == 0 })
	brightness := func(s channelSample) float64 {
		_, high := percentileRange(slices.Concat(s[:]...), nil)
		return high
	}
	var highs []float64
	for _, s := range samples {
		highs = append(highs, brightness(s))
	}
	if slices.Sort(highs); len(highs) == 0 || highs[len(highs)/4] <= 0 {
		return samples
	}
	return slices.DeleteFunc(samples, func(s channelSample) bool { return brightness(s) > mostGlare*highs[len(highs)/4] })
}
