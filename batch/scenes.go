package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// Scenes name files, so that another machine can open them. Give List or Dataset.
type Scenes struct {
	// List is a CSV file, as [datasets.ReadList] takes.
	List string
	// Dataset is a contest's name, and Folders hold its files.
	Dataset string
	Folders []string
	// Split, Without and Sensors narrow it, as the methods of [datasets.Dataset] do.
	Split, Without, Sensors []string

	// Scheme is that of the labels. A model or a data set implies it.
	Scheme *lcnb.Scheme
	// Reader corrects a list's files. Its Bands and Bounds narrow a data set too.
	Reader datasets.Reader
}

// list takes a nil model for a job that fits.
func (s Scenes) list(ctx context.Context, model *models.Model) ([]datasets.Listing, error) {
	switch {
	case (s.List == "") == (s.Dataset == ""):
		return nil, errors.New("the job's scenes need either a List or a Dataset")
	case s.Dataset != "":
		return s.ofDataset(ctx, model)
	case model != nil:
		return s.Reader.List(s.List, model.Scheme())
	case s.Scheme == nil:
		return nil, fmt.Errorf("%s: fitting needs the scheme of its labels", s.List)
	}
	return s.Reader.List(s.List, s.Scheme)
}

// forMapping has a list's scenes do without a truth that cannot be opened and is not to be scored against.
// Labels that cannot be opened fail their scene. A model of clusters has no use for any.
func (s Scenes) forMapping(listings []datasets.Listing, model *models.Model, scored bool) error {
	lenient := s.Reader
	lenient.NoTruth = !scored
	unscored, unscoredErr := lenient.List(s.List, model.Scheme())
	bare, err := s.Reader.List(s.List, nil)
	if err = cmp.Or(unscoredErr, err); err != nil {
		return err
	}
	if len(unscored) != len(listings) || len(bare) != len(listings) {
		return fmt.Errorf("%s: changed while it was being read", s.List)
	}
	for i, whole := range listings {
		listings[i].Open = func() (lcnb.Scene, error) {
			scene, cause := whole.Open()
			if cause != nil && !scored {
				scene, cause = unscored[i].Open()
			}
			if cause == nil {
				if model.Describe().Clusters > 0 {
					scene.Labels = nil
				}
				return scene, nil
			}
			if _, err := bare[i].Open(); err == nil {
				cause = fmt.Errorf("%w; to map the image without that file, leave its cell empty", cause)
			}
			return scene, cause
		}
	}
	return nil
}

func (s Scenes) ofDataset(ctx context.Context, model *models.Model) ([]datasets.Listing, error) {
	data, err := datasets.OpenDataset(s.Dataset, s.Folders...)
	if err == nil && len(s.Sensors) > 0 {
		data, err = data.WithSensors(s.Sensors...)
	} else if err == nil && model != nil {
		if chosen, err := data.WithSensors(sensorsOf(model, data.Info())...); err == nil {
			data = chosen
		}
	}
	if err == nil && len(s.Split) > 0 {
		data, err = data.Split(s.Split...)
	}
	if err == nil && len(s.Without) > 0 {
		data, err = data.Without(s.Without...)
	}
	if err != nil {
		return nil, err
	}
	listings, err := data.List(ctx)
	for i, whole := range listings {
		listings[i].Open = func() (lcnb.Scene, error) {
			scene, err := whole.Open()
			if err == nil && s.Scheme != nil && scene.Labels != nil {
				scene.Labels, err = scene.Labels.WithScheme(s.Scheme)
			}
			if err != nil {
				return scene, err
			}
			return s.Reader.Narrow(scene)
		}
	}
	return listings, err
}

// sensorsOf returns the sensors whose bands, one after another, are the model's, or nil.
func sensorsOf(model *models.Model, info datasets.Info) (sensors []string) {
	for bands := model.Bands(); len(bands) > 0; {
		i := slices.IndexFunc(info.Sensors, func(s datasets.Sensor) bool { return slices.Equal(s.Bands, bands[:min(len(bands), len(s.Bands))]) })
		if i < 0 {
			return nil
		}
		sensors, bands = append(sensors, info.Sensors[i].Name), bands[len(info.Sensors[i].Bands):]
	}
	return sensors
}
