package display

import (
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestAManifestShowsAsATable(t *testing.T) {
	outputs, labels := capture(t), Must(lcnb.NewLabels(utm(1, 1), lcnb.NLCD, []uint8{11}))
	Check(Show(Must(Must(labels.To(lcnb.MSD)).Manifest())))
	WantText(t, (*outputs)[0][markdownType].(string), "| input | labels in memory, SHA-256 of its pixels", "| steps | to msd |")
}
