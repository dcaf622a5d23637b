package device

import (
	"context"
	"sync"
	"time"

	"github.com/svrec/svrec/recorder"
)

const (
	pollPeriod = 250 * time.Millisecond
	// eventPause keeps a storm of events from costing a snapshot each.
	eventPause = 10 * time.Millisecond
	maxEdges   = 64
)

// Recorder is what a Follower reads.
type Recorder interface {
	Snapshot() recorder.Snapshot
	Recording() bool
	Health() Health
	MemoryUsed() (percent int, known bool)
}

// Follower carries the recorder's state into a State, so that the capture path never waits for a client's lock.
type Follower struct {
	state     *State
	recorder  Recorder
	recording bool
	edges     chan bool
	changed   chan struct{}
}

// Follow returns a follower that has read the recorder once.
func Follow(state *State, r Recorder) *Follower {
	f := &Follower{state: state, recorder: r, edges: make(chan bool, maxEdges), changed: make(chan struct{}, 1)}
	f.poll()
	return f
}

// Recording passes on an edge, however short the record. It never waits: the next poll mends a dropped one.
func (f *Follower) Recording(open bool) {
	select {
	case f.edges <- open:
	default:
	}
}

// Changed asks for a poll ahead of its time. It never waits.
func (f *Follower) Changed() {
	select {
	case f.changed <- struct{}{}:
	default:
	}
}

// Run follows until ctx ends. Edges go their own way, since a snapshot may have to wait for the capture.
func (f *Follower) Run(ctx context.Context) {
	var polling sync.WaitGroup
	defer polling.Wait()
	polling.Go(func() { f.keepPolling(ctx) })
	ticker := time.NewTicker(pollPeriod)
	defer ticker.Stop()
	for open := f.recorder.Recording(); ; {
		if open != f.recording {
			f.recording = open
			f.state.SetRecording(open)
		}
		select {
		case open = <-f.edges:
		case <-ticker.C:
			if level := f.recorder.Recording(); len(f.edges) == 0 {
				open = level
			}
		case <-ctx.Done():
			return
		}
	}
}

func (f *Follower) keepPolling(ctx context.Context) {
	for {
		select {
		case <-f.changed:
		case <-time.After(pollPeriod):
		case <-ctx.Done():
			return
		}
		f.poll()
		time.Sleep(eventPause)
	}
}

func (f *Follower) poll() {
	f.state.SetHealth(f.recorder.Health())
	if percent, known := f.recorder.MemoryUsed(); known {
		f.state.SetMemory(percent)
	}
	f.state.SetBus(f.recorder.Snapshot())
}
