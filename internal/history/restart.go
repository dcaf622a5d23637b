package history

import (
	"context"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder"
)

// lastStates are the discretes as an earlier run left them. Each is forgotten once it is heard again.
type lastStates map[discreteKey]bool

// discreteKey has the inversion, since a state under another one says nothing of the signal.
type discreteKey struct {
	equipment, name string
	inverted        bool
}

func keyOf(d *recorder.Discrete) discreteKey { return discreteKey{d.Equipment, d.Name, d.Invert} }

// statesBefore reads the last stretch before a moment. What cannot be read is not known.
func statesBefore(dir string, at time.Time) lastStates {
	h := &History{dir: dir, setups: map[setupID]*setup{}}
	var last *recorder.Stretch
	folders, _ := samplesSeries.folders(dir, beginning, at)
	for i := len(folders) - 1; i >= 0 && last == nil; i-- {
		files, _ := filesIn(folders[i])
		for j := len(files) - 1; j >= 0 && last == nil; j-- {
			_, _ = visitFile(context.Background(), files[j], beginning, at, func(k *keptStretch) (bool, error) {
				if s := h.setupOf(k.setup); s != nil && k.states != nil && !k.end().After(at) {
					last = k.outline(s)
					_ = readStatesOf(k, last)
				}
				return true, nil
			})
		}
	}
	states := lastStates{}
	for i := 0; last != nil && i < min(len(last.Discretes), len(last.Setup.Discretes)); i++ {
		for _, level := range slices.Backward(last.Discretes[i]) {
			// One that is neither valid nor was last on may never have been heard.
			if level.Value&(recorder.LevelValid|recorder.LevelLastValidOn) != 0 {
				states[keyOf(&last.Setup.Discretes[i])] = level.Value&recorder.LevelLastValidOn != 0
				break
			}
		}
	}
	return states
}

// changedSince holds for a discrete's first valid level, if that is another state and is not heard as a change by itself.
func (s lastStates) changedSince(d *recorder.Discrete, level recorder.Level) bool {
	was, known := s[keyOf(d)]
	if !known || level&recorder.LevelValid == 0 {
		return false
	}
	delete(s, keyOf(d))
	return level&recorder.LevelEdge == 0 && was != (level&recorder.LevelLastValidOn != 0)
}
