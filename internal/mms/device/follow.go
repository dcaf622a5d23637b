package device

import (
	"context"
	"time"

	"github.com/svrec/svrec/recorder"
)

const (
	pollPeriod = 250 * time.Millisecond
	// snapshotAge is above the time for which the engine reuses a snapshot.
	snapshotAge = 500 * time.Millisecond
	maxEdges    = 64
	maxEvents   = 1024
)

// Recorder is what a Follower reads.
type Recorder interface {
	Snapshot() recorder.Snapshot
	Links() map[string]bool // by capture interface: it has a link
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
	events    chan recorder.Event
}

// Follow returns a follower that has read the recorder once.
func Follow(state *State, r Recorder) *Follower {
	f := &Follower{state: state, recorder: r, edges: make(chan bool, maxEdges), events: make(chan recorder.Event, maxEvents)}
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

// Event passes on what concerns a source's signals, under the rules of Recording.
func (f *Follower) Event(e recorder.Event) {
	if e.Kind != recorder.SourceFailed && e.Kind != recorder.SourceRestored && e.Kind != recorder.Switchover {
		return
	}
	select {
	case f.events <- e:
	default:
	}
}

// Run passes on the edges until ctx ends.
func (f *Follower) Run(ctx context.Context) {
	ticker := time.NewTicker(pollPeriod)
	defer ticker.Stop()
	for open := f.recorder.Recording(); ; {
		if open != f.recording {
			f.recording = open
			f.state.SetRecording(open)
		}
		select {
		case open = <-f.edges:
		case e := <-f.events:
			f.state.SetSource(e)
		case <-ticker.C:
			if level := f.recorder.Recording(); len(f.edges) == 0 {
				open = level
			}
		case <-ctx.Done():
			return
		}
	}
}

// Poll reads the rest until ctx ends. It needs a goroutine of its own, since a snapshot may have to wait for the capture.
func (f *Follower) Poll(ctx context.Context) {
	for {
		select {
		case <-time.After(pollPeriod):
			f.poll()
		case <-ctx.Done():
			return
		}
	}
}

func (f *Follower) poll() {
	f.state.SetHealth(f.recorder.Health())
	if percent, known := f.recorder.MemoryUsed(); known {
		f.state.SetMemory(percent)
	}
	taken := time.Now().Add(-snapshotAge)
	bus := f.recorder.Snapshot()
	f.state.SetBus(bus, taken)
	f.state.SetPaths(f.recorder.Links(), bus.Paths)
}
