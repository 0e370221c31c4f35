package models_test

import (
	"path/filepath"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// A stale fit would bring back the first role.
func TestEditingARoleFitsAgain(t *testing.T) {
	ctx, dir, scene := withEmptyCache(t), t.TempDir(), halves(16, 16, 0)
	labels, saved := filepath.Join(dir, "labels.tif"), filepath.Join(dir, "model.lcnb")
	Check(scene.Labels.Save(ctx, labels))
	for _, role := range []string{"tree", "bare"} {
		table := "code,name,Wald,Offen\n41,a,1,0\n81,b,0,1\n,role," + role
		scene.Labels = Must(lcnb.OpenLabels(labels, Must(lcnb.FindScheme(WriteFile(dir, "classes.csv", table)))))
		Check(Must(models.Fit(ctx, models.KMeans{}, scene)).Save(saved))
		if got := Must(Must(models.Load(saved)).Predict(ctx, scene)).Scheme().Roles[0]; got != role {
			t.Errorf("the map's role is %q, want %q", got, role)
		}
	}
}
