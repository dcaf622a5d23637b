package engine

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine/evidence"
	"github.com/svrec/svrec/internal/platform/hostclock"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder"
)

const (
	readWait = 20 * time.Millisecond
	// unhurriedBatch is how long frames gather where no PMU waits for them. Waking costs more than a batch of 8 ms does.
	unhurriedBatch = 32 * time.Millisecond
	// tickAfter is how long the bus must be silent before the recorder is told the time. Under traffic
	// it goes by the frames alone, as it does in a replay.
	tickAfter = int64(100 * time.Millisecond)
	// orderPatience bounds the wait for a pipeline that has stalled.
	orderPatience = 5 * time.Second
)

var errStalled = message.New("capture_no_answer").Err()

// pipeline is one configuration's capture and recorder, on a goroutine of their own.
type pipeline struct {
	capture   *ebpf.Capture
	earlier   []ebpf.Stats // the totals of the pipelines that it replaced, so that a reload hides no drop
	overlap   overlap
	lastFrame int64 // the time of the last frame that was fed
	keeper    *evidence.Keeper
	settings  recorder.Config
	dataSets  []recorder.DataSetState // for a start with no prior
	recorder  *recorder.Recorder
	log       *slog.Logger
	orders    chan func()
	host      atomic.Pointer[ptp.Host]
	heartbeat atomic.Int64
	retired   bool   // a newer pipeline reports the events
	release   func() // of the history
	stop      context.CancelFunc
	done      chan struct{}
	err       error
}

func captureOptions(c *config.Capture, settings *recorder.Config) ebpf.Options {
	return ebpf.Options{Interfaces: c.Interfaces, RingSize: int64(c.RingSize), MulticastOnly: c.MulticastOnly,
		HardwareTimestamps: c.HardwareTimestamps, SoftwareTimestamps: c.SoftwareTimestamps, Groups: destinations(settings),
		BatchFor: batchFor(settings)}
}

// batchFor is 0 for the capture's own short batches.
func batchFor(settings *recorder.Config) time.Duration {
	if len(settings.Taps) > 0 {
		return 0
	}
	return unhurriedBatch
}

// destinations lists the addresses that the configuration gives its publishers.
func destinations(settings *recorder.Config) (groups []frame.MAC) {
	add := func(match recorder.Match) {
		if match.Dst != nil {
			groups = append(groups, *match.Dst)
		}
	}
	for _, source := range settings.Sources {
		add(source.Primary.Match)
		if source.Backup != nil {
			add(source.Backup.Match)
		}
	}
	for _, discrete := range settings.Discretes {
		add(discrete.Primary.Match)
		if discrete.Backup != nil {
			add(discrete.Backup.Match)
		}
	}
	return groups
}

func liveSettings(cfg *config.Config) recorder.Config {
	c := Translate(cfg)
	names := cfg.Capture.Interfaces
	c.PortName = func(port int) string { return names[port] }
	c.PortLANs = map[int]frame.LAN{slices.Index(names, cfg.Capture.LANA): frame.LANA, slices.Index(names, cfg.Capture.LANB): frame.LANB}
	return c
}

// openPipeline does all that can fail. Frames wait in the ring until start.
func openPipeline(cfg *config.Config, options Options) (_ *pipeline, err error) {
	p := &pipeline{settings: liveSettings(cfg), dataSets: options.DataSets, log: options.Log, orders: make(chan func()), done: make(chan struct{})}
	p.settings.Taps = options.Taps
	p.settings.Thinned = !p.settings.Discover
	if _, err := recorder.New(p.settings); err != nil {
		return nil, err
	}
	p.capture, err = ebpf.Open(captureOptions(&cfg.Capture, &p.settings))
	if err != nil {
		return nil, err
	}
	var subscribed []ebpf.Stream
	for _, s := range p.settings.Sources {
		for _, publisher := range []*recorder.Publisher{&s.Primary, s.Backup} {
			if publisher != nil {
				subscribed = append(subscribed, ebpf.Stream{SVID: publisher.ID, APPID: publisher.APPID})
			}
		}
	}
	if err := p.capture.Subscribe(subscribed); err != nil {
		p.log.Warn("streams that no source names are not thinned", "error", err)
	}
	p.keeper = evidence.New(cfg, func() []string { return cfg.Capture.Interfaces }, p.log)
	p.settings.Sink = p.keeper.Sink(options.Sink)
	p.settings.OnEvent = func(event recorder.Event) {
		if !p.retired {
			p.keeper.OnEvent(event)
			options.OnEvent(event)
		}
	}
	if options.History != nil {
		p.settings.History, p.release = options.History(cfg)
	}
	return p, nil
}

func (p *pipeline) start(clock config.Clock, prior *recorder.Snapshot) {
	p.settings.Prior = prior
	p.recorder, _ = recorder.New(p.settings) // openPipeline has checked the settings
	if prior == nil {
		p.recorder.RestoreDataSets(p.dataSets)
	}
	ctx, stop := context.WithCancel(context.Background())
	p.stop = stop
	p.heartbeat.Store(time.Now().UnixNano())
	go func() {
		defer close(p.done)
		var watcher sync.WaitGroup
		watcher.Go(func() { hostclock.Watch(ctx, clock, func(host ptp.Host) { p.host.Store(&host) }) })
		p.err = p.run(ctx)
		p.recorder.Close()
		if p.release != nil {
			p.release()
		}
		p.keeper.Close()
		stop()
		p.err = errors.Join(p.err, p.capture.Close())
		watcher.Wait()
	}()
}

func (p *pipeline) run(ctx context.Context) error {
	var lastFed, endAt int64
	wait := max(readWait, batchFor(&p.settings))
	for !p.recorder.Retired() {
		frames, complete, err := p.capture.Read(wait)
		if err != nil {
			p.log.Error("capture has stopped", "error", err)
			return err
		}
		host := p.host.Swap(nil)
		if host != nil {
			p.recorder.SetHost(*host)
		}
		if len(frames) > 0 {
			p.keeper.Add(frames)
			p.recorder.Feed(p.overlap.beyond(frames))
			p.lastFrame = frames[len(frames)-1].Time
			lastFed = complete
		} else if complete-lastFed >= tickAfter || complete < lastFed {
			p.recorder.Tick(complete)
		}
		now := time.Now().UnixNano()
		p.heartbeat.Store(now)
		for _, notice := range p.capture.Notices() {
			p.log.Warn(notice)
		}
		select {
		case order := <-p.orders:
			order()
		default:
		}
		// What had arrived when the end was asked for still belongs to the open record.
		if endAt == 0 && ctx.Err() != nil {
			endAt = now
		}
		if endAt != 0 && (complete >= endAt || now < endAt || now-endAt > int64(time.Second)) {
			break
		}
	}
	return nil
}

// do runs a function between two batches, where it may use the recorder.
func (p *pipeline) do(order func()) error {
	finished := make(chan struct{})
	select {
	case p.orders <- func() { order(); close(finished) }:
		<-finished
		return nil
	case <-p.done:
	case <-time.After(orderPatience):
	}
	return errStalled
}
