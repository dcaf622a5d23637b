package service

import (
	"runtime"
	"sync"
	"testing"
)

func TestTwoRecordersTellTheRecordingStateInOrder(t *testing.T) {
	var state recordingState
	var told []bool
	var telling sync.Mutex
	tell := func(open bool) {
		runtime.Gosched()
		telling.Lock()
		defer telling.Unlock()
		told = append(told, open)
	}
	var recorders sync.WaitGroup
	for range 2 {
		recorders.Go(func() {
			for range 2000 {
				state.begin(tell)
				state.end(tell)
			}
		})
	}
	recorders.Wait()
	state.begin(tell)
	for i, open := range told {
		if open != (i%2 == 0) {
			t.Fatalf("change %d says open=%v", i, open)
		}
	}
	if !told[len(told)-1] {
		t.Error("a record is open, and the state is off")
	}
}
