package models

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/internal/dates"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// noteBlankLabels tells of the scenes that a method which does not compare dates leaves out.
func noteBlankLabels(ctx context.Context, method Method, scenes []lcnb.Scene) {
	blank := slices.DeleteFunc(slices.Clone(scenes), func(s lcnb.Scene) bool { return s.Labels != nil })
	if len(blank) > 0 {
		fitting.Note(ctx, "%s: has no labels, so %s leaves it out of the fit, with any other such scene; %s learns from those too",
			andMore(filepath.Base(blank[0].Image.Name()), len(blank)-1), method.Name(), defaultMethod.Name())
	}
}

func andMore(name string, more int) string {
	if more == 0 {
		return name
	}
	return fmt.Sprintf("%s (and %d more)", name, more)
}

// noteOldLabels warns that such a method believes labels that are of another date than their image.
func noteOldLabels(ctx context.Context, method Method, scenes []lcnb.Scene) {
	if subject := oldLabels(scenes); subject != "" {
		fitting.Note(ctx, "%s: %s learns labels as they are, even if they are of another date than their image, and so will miss change; %s allows for that",
			subject, method.Name(), defaultMethod.Name())
	}
}

// oldLabels describes the first labels that are known to be of another date than their image, or returns "".
func oldLabels(scenes []lcnb.Scene) string {
	type use struct{ tile, labels string }
	firstDate := map[use]string{}
	for _, scene := range scenes {
		if scene.Labels == nil {
			continue
		}
		name := filepath.Base(scene.Labels.Name())
		if dates.Differ(scene.LabelDate, scene.Date) {
			return fmt.Sprintf("%s, of %q, labels an image of %q", name, scene.LabelDate, scene.Date)
		}
		id, err := scene.Labels.Fingerprint()
		if err != nil { // The fit reports it.
			continue
		}
		if date, used := firstDate[use{scene.Tile, id}]; !used {
			firstDate[use{scene.Tile, id}] = scene.Date
		} else if dates.Differ(date, scene.Date) && scene.LabelDate == "" { // Else the user says that they hold at this date too.
			return fmt.Sprintf("%s labels the images of both %q and %q", name, date, scene.Date)
		}
	}
	return ""
}
