package pdc

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/pdc/aggregate"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/iec104"
	"github.com/svrec/svrec/internal/pdc/tag"
	"github.com/svrec/svrec/message"
)

const (
	telemetryName = "iec104"
	staleAfter    = 3 * time.Second // beyond the wait, with no frame of any input
)

// telemetry serves signals over IEC 60870-5-104. It aggregates like an output, so priorities apply.
type telemetry struct {
	settings config.IEC104
	server   *iec104.Server
	events   *events
	join     *join
	frames   chan joined
	done     chan struct{}

	mu      sync.Mutex
	layout  *aggregate.Layout
	blocks  []telemetryBlock
	values  []iec104.Value
	updated time.Time
	problem message.Message
}

type joined struct {
	layout *aggregate.Layout
	c37118.Sample
}

// telemetryBlock is a PMU that has points.
type telemetryBlock struct {
	pmu     *c37118.PMU
	offset  int
	points  []int
	signals []tag.Signal
	values  c37118.Values
}

func startTelemetry(s config.IEC104, events *events) (*telemetry, error) {
	t := &telemetry{settings: s, events: events, frames: make(chan joined, 256), done: make(chan struct{})}
	options := iec104.Options{
		Listen: s.Listen, Allows: s.Allow.Allows, CommonAddress: s.CommonAddress, K: s.K, W: s.W, T1: s.T1, T2: s.T2, T3: s.T3,
		Cycle: s.Cycle, CyclicTime: s.CyclicTime, Report: t.report,
	}
	for _, p := range s.Points {
		options.Points = append(options.Points, iec104.Point{Address: p.Address, Deadband: p.Deadband, Cyclic: p.Cyclic})
		t.values = append(t.values, iec104.Value{Quality: iec104.Invalid, Time: time.Now(), TimeInvalid: true})
	}
	var err error
	t.server, err = iec104.Start(options)
	if err != nil {
		return nil, err
	}
	go func() {
		defer close(t.done)
		for frame := range t.frames {
			t.update(frame)
		}
	}()
	return t, nil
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
	t.join = newJoin(sources, aggregate.Options{Rate: c37118.Rate(t.settings.Rate), Wait: t.settings.Wait, Emit: t.offer})
}

// offer passes a frame to the telemetry's goroutine, since binding thousands of points would hold up an input.
func (t *telemetry) offer(layout *aggregate.Layout, sample c37118.Sample) {
	sample.Body = slices.Clone(sample.Body)
	select {
	case t.frames <- joined{layout, sample}:
	default:
		t.events.add(overloaded, telemetryName, message.New("iec104_points_late"))
	}
}

// bind finds each point's signal. A tag that fits no PMU or several leaves its point invalid.
func (t *telemetry) bind(layout *aggregate.Layout) {
	blocks := make([]telemetryBlock, len(layout.Config.PMUs))
	offset := 0
	for i := range blocks {
		blocks[i] = telemetryBlock{pmu: &layout.Config.PMUs[i], offset: offset}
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

func (t *telemetry) update(frame joined) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if frame.layout != t.layout {
		t.bind(frame.layout)
	}
	for i := range t.blocks {
		b := &t.blocks[i]
		b.pmu.Decode(frame.Body[b.offset:][:b.pmu.Size()], &b.values)
		for n, point := range b.points {
			v := &t.values[point]
			v.Time = time.Unix(0, frame.Time)
			v.TimeInvalid = b.values.Stat&c37118.Unsynchronised != 0
			v.Quality = 0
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
	t.server.Update(t.values)
}

// tick marks the points when every input is silent, and so no slot opens.
func (t *telemetry) tick(now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.updated.IsZero() || now.Sub(t.updated) < staleAfter+t.settings.Wait {
		return
	}
	for i := range t.values {
		t.values[i].Quality = iec104.Invalid | iec104.NotTopical
		t.values[i].Time = now
	}
	t.updated = time.Time{}
	t.server.Update(t.values)
}

func (t *telemetry) close() {
	t.join.Close()
	close(t.frames)
	<-t.done
	t.server.Close()
}
