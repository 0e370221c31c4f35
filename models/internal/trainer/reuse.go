package trainer

import (
	"fmt"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/models/internal/engine"
)

// A deep network can take longer to compile than to train, and methods train the same one
// for each date and round. So the last few steps that were compiled are kept.
var idle struct {
	sync.Mutex
	steppers []*stepper
}

const maxIdle = 4

// takeStepper returns a stepper in the state of a new one.
func takeStepper(c Config, batch, chip int) (*stepper, error) {
	if c.Network.Key() == "" || c.LossName == "" {
		return newStepper(c, batch, chip)
	}
	key := fmt.Sprintf("%s %s %v", c.Network.Key(), c.LossName, []any{c.WeightDecay, c.Seed, c.Shares, batch, chip})
	if s := takeIdle(key); s != nil {
		s.Config = c
		return s, s.fresh.Import(s.store, everyVariable)
	}
	s, err := newStepper(c, batch, chip)
	if err != nil {
		return nil, err
	}
	s.key = key
	s.fresh, err = engine.Export(s.store, everyVariable)
	return s, err
}

func takeIdle(key string) *stepper {
	idle.Lock()
	defer idle.Unlock()
	i := slices.IndexFunc(idle.steppers, func(s *stepper) bool { return s.key == key })
	if i < 0 {
		return nil
	}
	s := idle.steppers[i]
	idle.steppers = slices.Delete(idle.steppers, i, i+1)
	return s
}

func (s *stepper) release() {
	if s.key == "" {
		s.close()
		return
	}
	idle.Lock()
	defer idle.Unlock()
	if idle.steppers = append(idle.steppers, s); len(idle.steppers) > maxIdle {
		idle.steppers[0].close()
		idle.steppers = slices.Delete(idle.steppers, 0, 1)
	}
}
