package sim

import (
	"bytes"
	"io"
	"math"

	"github.com/svrec/svrec/frame"
)

// emitter sends whatever is due before a time. Its frames may arrive later than that.
type emitter interface{ emit(until int64) }

// Run is one pass through a scenario.
type Run struct {
	Scenario
	emitters         []emitter
	sent             queue
	network          *network // nil for a single LAN with no impairment
	nodes            map[mac]*node
	capture          schedule[captureState] // nil in real time
	window           int64
	batch            []frame.Frame
	payload, scratch []byte
}

// Run starts a pass.
func (s *Scenario) Run() *Run {
	r := &Run{Scenario: *s, window: s.spec.begin() >> windowBits, nodes: map[mac]*node{}}
	for i := range s.spec.Publishers {
		r.emitters = append(r.emitters, newStreams(r, &s.spec.Publishers[i])...)
	}
	for i := range s.spec.Goose {
		r.emitters = append(r.emitters, newGoosePublisher(r, &s.spec.Goose[i]))
	}
	if protocols[s.spec.Network] != frame.Plain {
		r.emitters = append(r.emitters, newSupervisor(r))
	}
	if s.HasPTP() && !s.NoPTP {
		r.emitters = append(r.emitters, newGrandmaster(r, s.spec.PTP, func(st *step) *change[ptpState] { return st.PTP }))
	}
	if s.spec.SecondPTP != nil && !s.NoPTP {
		r.emitters = append(r.emitters, newGrandmaster(r, s.spec.SecondPTP, func(st *step) *change[ptpState] { return st.SecondPTP }))
	}
	r.network = newNetwork(s.spec)
	r.capture = plan(captureState{}, editsIn(s.spec.Steps, func(st *step) *change[captureState] { return st.Capture }))
	return r
}

func (r *Run) post(item queued, link *frame.Link, payload []byte) {
	r.scratch = link.Append(r.scratch[:0], payload)
	r.sent.add(item, r.scratch)
}

// Read returns the frames of the next few milliseconds in order of arrival, or io.EOF. There may be none.
// They are valid until the next Read.
func (r *Run) Read() ([]frame.Frame, error) {
	from := r.window << windowBits
	end := r.spec.end()
	if from >= end && r.sent.empty() && (r.network == nil || r.network.arrived.empty()) {
		return nil, io.EOF
	}
	for _, e := range r.emitters {
		e.emit(min(from+1<<windowBits, end))
	}
	due := r.sent.take(r.window)
	if r.network != nil {
		due = r.network.carry(due)
	}
	r.window++
	r.batch = r.batch[:0]
	shift := int64(0)
	holds := int64(math.MinInt64)
	for i := range due.items {
		item := &due.items[i]
		if item.time >= holds {
			shift, holds = r.captureShift(item.time)
		}
		stamp := item.time + shift
		if r.network != nil && r.capture != nil {
			stamp += int64(r.network.lans[item.port].states.at(item.time).ClockError)
		}
		r.batch = append(r.batch, frame.Frame{Data: due.bytes(item), Time: stamp, Port: item.port})
	}
	return r.batch, nil
}

// captureShift returns what the capture clock adds to a time of the scenario, and until when.
func (r *Run) captureShift(t int64) (shift, until int64) {
	if r.capture == nil {
		return r.epoch, math.MaxInt64
	}
	st := &r.capture[r.capture.index(t)]
	until = st.until
	if t < r.spec.leapAt() {
		until = min(until, r.spec.leapAt())
	}
	return r.utc(t) - t + int64(st.state.Offset), until
}

// Frames returns all frames of a short scenario, each with its own bytes.
func (s *Scenario) Frames() []frame.Frame {
	var all []frame.Frame
	for run := s.Run(); ; {
		batch, err := run.Read()
		if err != nil {
			return all
		}
		for _, f := range batch {
			f.Data = bytes.Clone(f.Data)
			all = append(all, f)
		}
	}
}
