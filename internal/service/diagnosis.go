package service

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/recorder"
)

const (
	unknownTime = 0xF // the tmq_code where nothing bounds the error
	// tmq_code 7 is an error within 1 ms, which GOST R 58601 9.5 allows.
	worstGoodTime = 7

	stalledAfter  = 5 * time.Second
	diskHungAfter = time.Minute
	expiryWarning = 14 * 24 * time.Hour

	// These count rounds of diagnosis, which are a second apart.
	settlingRounds = 3  // after a start, before a silent bus is a fault
	holdRounds     = 30 // for which a loss stays an alarm, so that a scrape sees it
)

// Health sums up self-diagnosis.
type Health int

// With Degraded the alarm is on, but faults are still recorded whole. With Failed they may not be.
const (
	Healthy Health = iota
	Degraded
	Failed
)

var criticalChecks = []string{"pipeline", "capture", "sources", "discretes", "recording", "disk"}

func healthOf(alarms []journal.Alarm) Health {
	health := Healthy
	for _, alarm := range alarms {
		if slices.Contains(criticalChecks, alarm.Check) {
			return Failed
		}
		health = Degraded
	}
	return health
}

// diagnosis is the state of the checks between rounds.
type diagnosis struct {
	*Service
	health      Health
	capturedFor int // rounds
	dropped     lossWatch
	unlogged    lossWatch
}

// lossWatch turns a counter of losses into a condition.
type lossWatch struct {
	last, recent uint64
	hold         int
}

func (w *lossWatch) observe(total uint64) (recent uint64) {
	if total > w.last {
		w.recent = w.recent + total - w.last
		w.hold = holdRounds
	} else {
		w.hold--
	}
	if w.hold <= 0 {
		w.recent = 0
	}
	w.last = total
	return w.recent
}

func (d *diagnosis) run(ctx context.Context) {
	ticker := time.NewTicker(d.options.tick)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			d.round()
		}
	}
}

func (d *diagnosis) round() {
	problems := d.checkBus()
	problems["space"] = d.checkSpace()
	problems["database"] = d.checkDatabase()
	problems["memory"] = checkMemory("/")
	problems["certificate"] = d.checkCertificate()
	problems["disk"] = d.writing.disk.describe()
	for _, check := range []string{"pipeline", "capture", "links", "sources", "publishers", "discretes", "clock",
		"disk", "space", "database", "memory", "certificate"} {
		d.alarms.Set(check, problems[check])
	}
	if health := healthOf(d.alarms.Active()); health != d.health {
		d.health = health
		d.wiring.health.call(health)
	}
}

// Stalled tells whether capture has stopped turning, which only a restart mends.
func (s *Service) Stalled() bool {
	engine := s.capture.engine()
	return engine != nil && time.Since(engine.Heartbeat()) > stalledAfter
}

func (d *diagnosis) checkBus() map[string]string {
	engine := d.capture.engine()
	if engine == nil {
		d.capturedFor = 0
		return map[string]string{}
	}
	if d.Stalled() {
		return map[string]string{"pipeline": "capture has not turned since " + engine.Heartbeat().UTC().Format(time.RFC3339)}
	}
	ports := engine.Ports()
	snapshot := recorder.Snapshot{}
	d.capturedFor++
	if d.capturedFor > settlingRounds {
		snapshot = engine.Snapshot()
	}
	problems := busProblems(ports, snapshot)
	var dropped uint64
	for _, port := range ports {
		dropped += port.Dropped
	}
	if recent := d.dropped.observe(dropped); recent > 0 {
		problems["capture"] = fmt.Sprintf("the kernel dropped %d frames", recent)
	}
	return problems
}

func busProblems(ports []api.Port, bus recorder.Snapshot) map[string]string {
	found := map[string][]string{}
	note := func(wrong bool, check, format string, args ...any) {
		if wrong {
			found[check] = append(found[check], fmt.Sprintf(format, args...))
		}
	}
	for _, port := range ports {
		note(!port.Up, "links", "%s has no link", port.Name)
	}
	for _, path := range bus.Paths {
		note(!path.Up && path.Frames > 0, "links", "%s brings no frames", path.Name)
	}
	for _, source := range bus.Sources {
		note(source.Failed, "sources", "%s has no usable publisher", source.Name)
		note(source.Diverged, "publishers", "the publishers of %s disagree", source.Name)
		for _, side := range []*recorder.PublisherState{&source.Primary, source.Backup} {
			if side != nil && !source.Failed {
				note(side.Fault != "", "publishers", "%s of %s fails on %s", side.SVID, source.Name, side.Fault)
			}
		}
	}
	for _, publisher := range bus.Goose {
		note(publisher.Expected && !publisher.Present, "publishers", "%s is silent", publisher.GoCB)
	}
	for _, discrete := range bus.Discretes {
		note(!discrete.Valid, "discretes", "%s has no valid state", discrete.Name)
	}
	note(bus.Clock.TimeQuality > worstGoodTime, "clock", "time is not known within 1 ms: %s", bus.Clock.Reason)

	const shown = 5
	problems := map[string]string{}
	for check, all := range found {
		if len(all) > shown {
			all = append(all[:shown], fmt.Sprintf("and %d more", len(all)-shown))
		}
		problems[check] = strings.Join(all, "; ")
	}
	return problems
}

func (d *diagnosis) checkSpace() string {
	u, err := d.store.Usage()
	switch {
	case err != nil:
		return err.Error()
	case u.MaxSize > 0 && u.LockedSize > u.MaxSize:
		return fmt.Sprintf("locked records take %s, more than storage.max_size", humanize.Bytes(uint64(u.LockedSize)))
	// On a disk that records have filled, free space hovers about the floor. That is no fault.
	case u.Free < u.MinFree/2 || u.Free == 0:
		return fmt.Sprintf("only %s are free, and storage.min_free is %s", humanize.Bytes(uint64(u.Free)), humanize.Bytes(uint64(u.MinFree)))
	}
	return ""
}

func (d *diagnosis) checkDatabase() string {
	events := d.Journal.Health()
	audit := d.Audit.Health()
	lost := d.unlogged.observe(events.Dropped + audit.Dropped)
	switch {
	case audit.Err != nil:
		return fmt.Sprintf("%d entries of the audit log wait in memory: %v", audit.Waiting, audit.Err)
	case events.Err != nil:
		return fmt.Sprintf("%d entries of the journal wait in memory: %v", events.Waiting, events.Err)
	case lost > 0:
		return fmt.Sprintf("%d entries of the logs were lost", lost)
	}
	return d.damage
}

func (d *diagnosis) checkCertificate() string {
	if certificate := d.certificate.Load(); certificate != nil && time.Until(certificate.Leaf.NotAfter) < expiryWarning {
		return "the TLS certificate ends on " + certificate.Leaf.NotAfter.UTC().Format(time.DateOnly)
	}
	return ""
}
