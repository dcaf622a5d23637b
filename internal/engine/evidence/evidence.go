// Package evidence keeps the raw frames around a failure or a record, as pcapng files that Wireshark and replay read.
package evidence

import (
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

const (
	// maxWindows bounds the spans that wait for the disk. Past it, the last one grows instead.
	maxWindows = 16
	// settling is how long a replay is given, before a record's first sample, to learn rates and settle its phasors.
	settling = time.Second
)

// Keeper holds the latest frames in memory and writes some out from a goroutine of its own.
// No method but Close waits for the disk. A nil Keeper does nothing.
type Keeper struct {
	settings  config.Evidence
	recordPre time.Duration
	ports     func() []string
	log       *slog.Logger
	wake      chan struct{}
	done      chan struct{}

	mutex   sync.Mutex
	ring    ring
	addedAt time.Time
	windows []*window // the first is being written
	closing bool
}

// window is a span of frames to keep, by their age in the ring.
type window struct {
	from, to int64
	records  int    // that are open, and so hold its end off
	label    string // for the file's name, from a closed list
	comment  string
}

// New returns nil where the configuration keeps no frames. The function ports names the frames' ports.
// It is called from the Keeper's goroutine.
func New(cfg *config.Config, ports func() []string, log *slog.Logger) *Keeper {
	if cfg.Evidence == nil {
		return nil
	}
	k := &Keeper{
		settings: *cfg.Evidence, recordPre: max(cfg.Evidence.Pre, cfg.Record.Pre+cfg.Capture.MaxDelay+settling),
		ports: ports, log: log, wake: make(chan struct{}, 1), done: make(chan struct{}),
		ring: newRing(int64(cfg.Evidence.Buffer)),
	}
	go k.run()
	return k
}

// Add copies a batch. Call it before the recorder is given that batch.
func (k *Keeper) Add(batch []frame.Frame) {
	if k == nil || len(batch) == 0 {
		return
	}
	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.ring.add(batch)
	k.addedAt = time.Now()
	if len(k.windows) > 0 {
		k.signal()
	}
}

// OnEvent keeps the frames around now if the event is the failure of a publisher or a path.
func (k *Keeper) OnEvent(event recorder.Event) {
	if k == nil || !k.settings.Keeps(config.EvidenceOnFailure) || !isFailure(event) {
		return
	}
	words := strings.Fields(strings.Join([]string{string(event.Kind), event.Source, event.Publisher, event.Path, event.Reason}, " "))
	k.keep(k.settings.Pre, 0, string(event.Kind), strings.Join(words, " ")+" at "+event.Time.UTC().Format(time.RFC3339Nano))
}

func isFailure(event recorder.Event) bool {
	switch event.Kind {
	case recorder.Switchover, recorder.GooseSwitchover:
		return event.Reason != string(redundancy.Restored)
	case recorder.SourceFailed, recorder.PublisherAbsent, recorder.GooseExpired, recorder.PathFailed, recorder.Divergence:
		return true
	}
	return false
}

// keep opens a window around the newest frame, or stretches the last one where they meet.
func (k *Keeper) keep(pre time.Duration, records int, label, comment string) *window {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	defer k.signal()
	w := &window{from: k.ring.age - int64(pre), label: label, comment: comment}
	var last *window
	if len(k.windows) > 0 {
		last = k.windows[len(k.windows)-1]
	}
	if last != nil && (len(k.windows) == maxWindows || w.from >= last.from && (last.records > 0 || w.from <= last.to)) {
		w = last
	} else {
		k.windows = append(k.windows, w)
	}
	w.records += records
	w.to = k.ring.age + int64(k.settings.Post)
	return w
}

func (k *Keeper) signal() {
	select {
	case k.wake <- struct{}{}:
	default:
	}
}

// Close writes out what has been asked for, as far as its frames have come.
func (k *Keeper) Close() {
	if k == nil {
		return
	}
	k.mutex.Lock()
	k.closing = true
	k.mutex.Unlock()
	k.signal()
	<-k.done
}

// Sink returns a sink that hands records on to next, and keeps the frames of each from before its start to past its end.
func (k *Keeper) Sink(next recorder.Sink) recorder.Sink {
	if k == nil || !k.settings.Keeps(config.EvidenceOnRecord) {
		return next
	}
	return sink{k, next}
}

type sink struct {
	keeper *Keeper
	next   recorder.Sink
}

func (s sink) Begin(header recorder.Header) recorder.Writer {
	w := s.keeper.keep(s.keeper.recordPre, 1, "record", "record triggered at "+header.Trigger.UTC().Format(time.RFC3339Nano))
	return recordWriter{s.next.Begin(header), s.keeper, w}
}

type recordWriter struct {
	recorder.Writer
	keeper *Keeper
	window *window
}

func (r recordWriter) End(summary recorder.Summary) {
	k := r.keeper
	k.mutex.Lock()
	r.window.records--
	r.window.to = k.ring.age + int64(k.settings.Post)
	k.mutex.Unlock()
	k.signal()
	r.Writer.End(summary)
}
