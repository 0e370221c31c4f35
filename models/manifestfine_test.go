package models

import (
	"reflect"
	"testing"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// Manifests find fine labels by a field's name, which nothing else obliges a method to keep to.
func TestManifestsFindEachMethodsFineLabels(t *testing.T) {
	truth := testkit.Must(lcnb.NewLabels(lcnb.Grid{Width: 1, Height: 1}, lcnb.MSD, []uint8{0})).AsTruth()
	takers := 0
	for _, method := range Methods() {
		taker, ok := method.(interface{ WithFine([]lcnb.Scene) Method })
		if !ok {
			continue
		}
		takers++
		origins := givenTo(reflect.ValueOf(taker.WithFine([]lcnb.Scene{{Truth: truth}})))
		if inputs := testkit.Must(lineage.Derive("", origins...).Manifest()).Inputs; len(inputs) != 1 || inputs[0].Role != "fine labels" {
			t.Errorf("%s lists %v; WithFine must set a field named Fine", method.Name(), inputs)
		}
	}
	if takers == 0 {
		t.Error("no method takes fine labels")
	}
}
