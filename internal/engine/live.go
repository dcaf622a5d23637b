package engine

import (
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine/metrics"
	"github.com/svrec/svrec/recorder"
)

// snapshotLife bounds what any number of clients can cost the capture.
const snapshotLife = 100 * time.Millisecond

// Options connect live capture to the rest of the service. Sink, OnEvent and Taps run on the capture path,
// and must not wait. Around a Reconfigure, two goroutines use the Sink.
type Options struct {
	Sink    recorder.Sink
	OnEvent func(recorder.Event)
	Taps    []recorder.Tap
	Log     *slog.Logger
	// DataSets are those that an earlier run accepted.
	DataSets []recorder.DataSetState
	// History, if set, is asked for each recorder's history, which may be nil. It is told by release that the recorder has ended.
	History func(*config.Config) (history recorder.History, release func())
}

// Live is capture from network interfaces with its recorder. It is safe for concurrent use.
type Live struct {
	current atomic.Pointer[pipeline]

	mutex    sync.Mutex
	options  Options
	retiring []*pipeline
	snapshot recorder.Snapshot
	takenAt  time.Time
}

// Start opens the configured interfaces and begins recording.
func Start(cfg *config.Config, options Options) (*Live, error) {
	p, err := openPipeline(cfg, options)
	if err != nil {
		return nil, err
	}
	p.start(cfg.Clock, nil)
	l := &Live{options: options}
	l.current.Store(p)
	return l, nil
}

// Reconfigure starts a recorder on the new configuration beside the old one, which ends once it has finished
// its open record and the new one has a whole pre-fault history. On an error nothing changes.
func (l *Live) Reconfigure(cfg *config.Config, taps []recorder.Tap) error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	options := l.options
	old := l.current.Load()
	options.Taps = taps
	p, err := openPipeline(cfg, options)
	if err != nil {
		return err
	}
	var prior *recorder.Snapshot
	stalled := old.do(func() {
		old.recorder.Retire()
		p.settings.HistoryFrom = old.recorder.HandOverHistory()
		prior = new(old.recorder.Snapshot())
		old.retired = true
		p.overlap.until = old.lastFrame
	})
	if stalled != nil {
		old.stop()
	}
	p.start(cfg.Clock, prior)
	p.earlier = withoutShared(l.Ports(), p.capture.Stats())
	l.current.Store(p)
	l.takenAt = time.Time{}
	l.retiring = append(slices.DeleteFunc(l.retiring, (*pipeline).ended), old)
	return nil
}

func (p *pipeline) ended() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// Snapshot is the state of the bus, at most snapshotLife old unless capture has stalled. Callers share it.
func (l *Live) Snapshot() recorder.Snapshot {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if p := l.current.Load(); time.Since(l.takenAt) > snapshotLife {
		_ = p.do(func() { l.snapshot = p.recorder.Snapshot() }) // the heartbeat tells of a stall
		l.takenAt = time.Now()
	}
	return l.snapshot
}

// Ports gives each interface's state, with totals since Start.
func (l *Live) Ports() []ebpf.Stats {
	p := l.current.Load()
	ports := p.capture.Stats()
	for _, was := range p.earlier {
		if i := slices.IndexFunc(ports, func(s ebpf.Stats) bool { return s.Interface == was.Interface }); i >= 0 {
			ports[i].Frames += was.Frames
			ports[i].Dropped += was.Dropped
			ports[i].Thinned += was.Thinned
		}
	}
	return ports
}

// Trigger starts a record by hand, and returns its time.
func (l *Live) Trigger(who string) (at time.Time, err error) {
	err = l.order(func(r *recorder.Recorder) (err error) {
		at, err = r.Trigger(who)
		return err
	})
	return at, err
}

// Select makes a cold-standby choice. An empty source returns it to the switch positions.
func (l *Live) Select(equipment string, quantity recorder.Quantity, source string) error {
	return l.order(func(r *recorder.Recorder) error { return r.Select(equipment, quantity, source) })
}

// AcceptDataSet reads a GOOSE publisher's discretes from the new data set that it offers.
func (l *Live) AcceptDataSet(gocb string, offered recorder.DataSet) error {
	return l.order(func(r *recorder.Recorder) error { return r.AcceptDataSet(gocb, offered) })
}

func (l *Live) order(order func(*recorder.Recorder) error) (err error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	p := l.current.Load()
	l.takenAt = time.Time{}
	stalled := p.do(func() { err = order(p.recorder) })
	if stalled != nil {
		return stalled
	}
	return err
}

// Heartbeat is when capture last went round its loop.
func (l *Live) Heartbeat() time.Time { return time.Unix(0, l.current.Load().heartbeat.Load()) }

// Collector gives the metrics of the bus.
func (l *Live) Collector() prometheus.Collector { return metrics.New(l.Snapshot, l.Ports) }

// Close ends the open records with the frames that have arrived.
func (l *Live) Close() (err error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	all := append(slices.Clone(l.retiring), l.current.Load())
	for _, p := range all {
		p.stop()
	}
	for _, p := range all {
		<-p.done
		err = errors.Join(err, p.err)
	}
	return err
}
