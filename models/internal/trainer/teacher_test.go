package trainer

import (
	"slices"
	"testing"

	"github.com/gomlx/gomlx/core/tensors"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/nets"
)

func TestTheIgnoreMaskIsRenewedOnlyOnTime(t *testing.T) {
	// The second and third classes are the same target class.
	s := Must(newStepper(Config{Network: scaled(3), Loss: nets.CrossEntropy, RefineEvery: 5, Targets: []uint8{7, 8, 8}}, 4, 1))
	s.teacher = new(teacher)
	defer s.close()
	defer s.teacher.close()
	const none = lcnb.NoData
	for _, c := range []struct {
		step   int
		weight float32 // A negative one turns the network's opinions round.
		want   []int32
	}{{4, 1, []int32{0, 1, 2, 0}}, {5, 1, []int32{0, none, 2, none}}, {9, -1, []int32{0, none, 2, none}}, {10, -1, []int32{none, 1, none, 0}}} {
		Check(s.store.GetVariable("/net/w").SetValue(tensors.FromValue(c.weight)))
		batch := chips.Batch{Images: []float32{2, 1, 0, 2, 1, 0, 0, 2, 1, 0, 2, 1}, Classes: []int32{0, 1, 2, 0}}
		if Check(s.refine(c.step, batch)); !slices.Equal(batch.Classes, c.want) {
			t.Errorf("step %d: got %v, want %v", c.step, batch.Classes, c.want)
		}
	}
}
