package pdc

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/iec104"
	"github.com/svrec/svrec/internal/pdc/aggregate"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/tag"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
)

const (
	telemetryName = "iec104"
	maxJobs       = 8192            // every input may announce itself at once
	staleAfter    = 3 * time.Second // beyond the wait, with no frame of any input
)

// telemetry serves signals over IEC 60870-5-104. It aggregates like an output, so priorities apply.
type telemetry struct {
	settings config.IEC104
	server   *iec104.Server
	events   *events
	join     *join
	jobs     chan func() // done in order, with the lock held
	stop     chan struct{}
	panicked func(subject string, err error)
	done     chan struct{}

	mu      sync.Mutex
	layout  *aggregate.Layout
	blocks  []telemetryBlock
	values  []iec104.Value
	updated time.Time
	problem message.Message
	digitals
}

// telemetryBlock is a PMU that has points.
type telemetryBlock struct {
	pmu     *c37118.PMU
	inputs  []string
	offset  int
	points  []int
	signals []tag.Signal
	values  c37118.Values
}

func startTelemetry(s config.IEC104, events *events, panicked func(string, error)) (*telemetry, error) {
	t := &telemetry{settings: s, events: events, panicked: panicked,
		jobs: make(chan func(), maxJobs), stop: make(chan struct{}), done: make(chan struct{})}
	t.digitals = newDigitals(len(s.Points))
	for range s.Points {
		t.values = append(t.values, iec104.Value{Quality: iec104.Invalid, Time: time.Now(), TimeInvalid: true})
	}
	options := s.Options()
	options.Report = t.report
	var err error
	t.server, err = iec104.Start(options)
	if err != nil {
		return nil, err
	}
	go t.run()
	return t, nil
}

func (t *telemetry) run() {
	defer close(t.done)
	for {
		select {
		case job := <-t.jobs:
			t.do(job)
		case <-t.stop:
			return
		}
	}
}

func (t *telemetry) do(job func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if err := tcpserve.Protect(job); err != nil {
		t.layout = nil // so the points are bound anew
		t.panicked(telemetryName, err)
	}
}

func (t *telemetry) report(client string, connected bool, reason error) {
	switch {
	case connected:
		t.events.add(peerConnected, telemetryName, message.New("iec104_client_connected", client))
	case reason == nil:
		t.events.add(peerLeft, telemetryName, message.New("iec104_client_left", client))
	default:
		t.events.add(peerDropped, telemetryName, message.New("iec104_client_dropped", client, message.FromError(reason)))
	}
}

func (t *telemetry) feedFrom(all []*source) {
	sources := choose(all, t.settings.Inputs)
	if t.join != nil {
		if slices.Equal(t.join.sources, sources) {
			return
		}
		t.join.Close()
	}
	t.enqueue(func() { t.keepOnly(sources) })
	t.join = newJoin(sources, aggregate.Options{
		Rate: c37118.Rate(t.settings.Rate), Wait: t.settings.Wait, Emit: t.offer,
		Panicked: func(err error) { t.panicked(telemetryName, err) },
	})
}

// enqueue passes work to the telemetry's goroutine, since binding thousands of points would hold up an input.
func (t *telemetry) enqueue(job func()) (taken bool) {
	select {
	case t.jobs <- job:
		return true
	default:
		t.events.add(overloaded, telemetryName, message.New("iec104_points_late"))
		return false
	}
}

func (t *telemetry) offer(layout *aggregate.Layout, sample c37118.Sample) {
	sample.Body = slices.Clone(sample.Body)
	t.enqueue(func() { t.update(layout, sample) })
}

// bind finds each point's signal. A tag that fits no PMU or several leaves its point invalid.
func (t *telemetry) bind(layout *aggregate.Layout) {
	blocks := make([]telemetryBlock, len(layout.Config.PMUs))
	offset := 0
	for i := range blocks {
		blocks[i] = telemetryBlock{pmu: &layout.Config.PMUs[i], inputs: layout.Inputs[i], offset: offset}
		offset += blocks[i].pmu.Size()
	}
	var unbound []string
	for point, settings := range t.settings.Points {
		wanted := tag.Parse(settings.Signal)
		matches := 0
		var block *telemetryBlock
		var signal tag.Signal
		for i := range blocks {
			if found, ok := wanted.Find(blocks[i].pmu, layout.Inputs[i]...); ok {
				block = &blocks[i]
				signal = found
				matches++
			}
		}
		if matches == 1 && signal.Kind == tag.Digital {
			continue
		}
		if matches == 1 {
			block.points = append(block.points, point)
			block.signals = append(block.signals, signal)
		} else {
			unbound = append(unbound, settings.Signal)
			t.values[point].Quality = iec104.Invalid
		}
	}
	t.layout = layout
	t.blocks = slices.DeleteFunc(blocks, func(b telemetryBlock) bool { return len(b.points) == 0 })
	t.problem = layout.Problem
	if len(unbound) > 0 {
		t.problem = message.New("iec104_points_unbound", listed(unbound))
	}
	if !t.problem.IsZero() {
		t.events.add(misconfigured, telemetryName, t.problem)
	}
}

func (t *telemetry) update(layout *aggregate.Layout, frame c37118.Sample) {
	if layout != t.layout {
		t.bind(layout)
	}
	for i := range t.blocks {
		b := &t.blocks[i]
		b.pmu.Decode(frame.Body[b.offset:][:b.pmu.Size()], &b.values)
		for n, point := range b.points {
			v := &t.values[point]
			v.Time = time.Unix(0, frame.Time)
			v.TimeInvalid = timeInvalid(b.values.Stat, t.bestClock(b.inputs))
			v.Quality = 0
			v.Single = false
			switch x := b.signals[n].Value(&b.values) * t.settings.Points[point].Scale; {
			case math.IsNaN(x):
				v.Quality = iec104.Invalid | iec104.NotTopical
			case math.Abs(x) > math.MaxFloat32:
				v.Quality = iec104.Invalid | iec104.Overflow
			case b.values.Stat&c37118.ErrorMask != 0:
				v.Value = float32(x)
				v.Quality = iec104.Invalid
			default:
				v.Value = float32(x)
			}
		}
	}
	t.updated = time.Now()
	t.sendFloats()
}

// timeInvalid tells a time that may be off by more than the millisecond of a time tag.
func timeInvalid(stat c37118.Stat, quality uint8) bool {
	const withinMillisecond = 7
	return stat&(c37118.Unsynchronised|c37118.ByArrival) != 0 || quality&c37118.ClockMask > withinMillisecond
}

func (t *telemetry) sendFloats() {
	changes := make([]iec104.Change, 0, len(t.values))
	for point, value := range t.values {
		if len(t.copies[point]) == 0 {
			changes = append(changes, iec104.Change{Point: point, Value: value})
		}
	}
	t.server.Set(changes...)
}

// tick marks the points when every input is silent, and so no slot opens.
func (t *telemetry) tick(now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.expireDigitals(now)
	if t.updated.IsZero() || now.Sub(t.updated) < staleAfter+t.settings.Wait {
		return
	}
	for i := range t.values {
		if len(t.copies[i]) > 0 {
			continue
		}
		t.values[i].Quality = iec104.Invalid | iec104.NotTopical
		t.values[i].Time = now
		t.values[i].TimeInvalid = true // it is the host's, of whose clock nothing is known here
	}
	t.updated = time.Time{}
	t.sendFloats()
}

func (t *telemetry) close() {
	t.join.Close()
	close(t.stop)
	<-t.done
	t.server.Close()
}
