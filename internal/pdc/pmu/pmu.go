// Package pmu makes class P synchrophasors (IEEE C37.118.1) from the recorder's samples.
package pmu

import (
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/recorder"
)

// queueSize holds a second of samples at the highest usual rate.
const queueSize = 1 << 14

// Options describe the PMU.
type Options struct {
	Station          string
	ID               uint16
	Rate             int // frames per second; 0 is the nominal frequency
	Voltage, Current bool
	// LeastVoltage is the positive sequence below which the frequency is taken from the current.
	LeastVoltage float64
}

// Handler takes the PMU's frames, on the PMU's goroutine.
type Handler interface {
	Configured(*c37118.Config)
	Sample(c37118.Sample)
	// Panicked is told of a panic, after which the PMU starts afresh with the next sample.
	Panicked(error)
}

// entry is a sample with its place in time.
type entry struct {
	recorder.Sample
	clock
	index int64 // samples since 1970
}

// clock is what a run says of all its samples.
type clock struct {
	rate, nominal int
	quality       uint8
	leap          int
	bound         time.Duration
}

// PMU computes on its own goroutine, behind a queue with one writer and one reader.
type PMU struct {
	queue         []entry
	written, read atomic.Uint64
	dropped       atomic.Uint64
	wake, stop    chan struct{}
	done          chan struct{}
}

// Start returns a PMU that waits for samples.
func Start(options Options, handler Handler) *PMU {
	p := &PMU{queue: make([]entry, queueSize), wake: make(chan struct{}, 1), stop: make(chan struct{}), done: make(chan struct{})}
	go p.run(&estimator{options: options, handler: handler})
	return p
}

// Receive is the recorder's tap. It only copies; what the queue cannot hold is dropped, and reported as absent.
func (p *PMU) Receive(run *recorder.Run) {
	written := p.written.Load()
	count := min(len(run.Samples), queueSize-int(written-p.read.Load()))
	c := clock{run.Rate, run.Frequency, run.TimeQuality, run.LeapPending, run.TimeError}
	first := run.Second*int64(run.Rate) + int64(run.First)
	for i := range count {
		p.queue[(written+uint64(i))%queueSize] = entry{run.Samples[i], c, first + int64(i)}
	}
	p.written.Store(written + uint64(count))
	p.dropped.Add(uint64(len(run.Samples) - count))
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// Dropped counts the samples that found the queue full.
func (p *PMU) Dropped() uint64 { return p.dropped.Load() }

// Close works off the queue and ends the PMU. Receive may still be called.
func (p *PMU) Close() {
	close(p.stop)
	<-p.done
}

func (p *PMU) run(e *estimator) {
	defer close(p.done)
	for stopped := false; !stopped; {
		select {
		case <-p.wake:
		case <-p.stop:
			stopped = true
		}
		for {
			err := tcpserve.Protect(func() { p.drain(e) })
			if err == nil {
				break
			}
			p.read.Add(1)
			e.handler.Panicked(err)
			e = &estimator{options: e.options, handler: e.handler}
		}
	}
}

func (p *PMU) drain(e *estimator) {
	for read, written := p.read.Load(), p.written.Load(); read < written; read++ {
		e.add(&p.queue[read%queueSize])
		p.read.Store(read + 1)
	}
}
