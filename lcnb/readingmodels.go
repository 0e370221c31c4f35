package lcnb

import (
	"encoding/json"
	"fmt"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/readings"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

func init() {
	readings.Record, readings.Apply, readings.MatchBands = recordReading, applyReading, matchAllBands
	readings.CloseIdle = func() { gdalio.KeepIdle(2) }
}

func recordReading(images []lineage.Traced) (json.RawMessage, error) {
	var others []*Image
	for _, im := range images[1:] {
		others = append(others, im.(*Image))
	}
	return json.Marshal(readingOf(images[0].(*Image), others...))
}

func applyReading(im lineage.Traced, record json.RawMessage, bands []string) (lineage.Traced, error) {
	var r imageReading
	if record == nil {
		r.Sensor = sensors.None.Name
		for _, name := range bands {
			r.Bands = append(r.Bands, bandReading{Name: name})
		}
	} else if err := json.Unmarshal(record, &r); err != nil {
		return nil, fmt.Errorf("the model is damaged: its record of how images are read: %w", err)
	}
	return im.(*Image).readAs(r)
}

// matchAllBands takes the bands of the first image that has data, since in an empty tile near-infrared can be
// mistaken for an alpha mask.
func matchAllBands(images []lineage.Traced) (matched []lineage.Traced, err error) {
	const mostTried = 8
	reference := images[0].(*Image)
	for _, im := range images[:min(len(images), mostTried)] {
		if im.(*Image).sample() != nil {
			reference = im.(*Image)
			break
		}
	}
	bands := reference.reading().Bands
	for i, b := range bands {
		bands[i] = bandReading{Name: b.Name, Role: b.Role, Sensor: b.Sensor, Guessed: b.Guessed}
	}
	matched = make([]lineage.Traced, len(images))
	for i, im := range images {
		if matched[i], err = im.(*Image).readAs(imageReading{Bands: bands}); err != nil {
			return nil, fmt.Errorf("%w, as %s has", err, reference.name)
		}
	}
	return matched, nil
}
