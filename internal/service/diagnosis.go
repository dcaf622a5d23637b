package service

import (
	"context"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/internal/service/advice"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

const (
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

func healthOf(alarms []journal.Alarm) Health {
	health := Healthy
	for _, alarm := range alarms {
		if advice.Critical(alarm.Check) {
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
	repeat(ctx, d.options.tick, d.round)
}

func (d *diagnosis) round() {
	problems := d.checkBus()
	problems["space"] = d.checkSpace()
	problems["database"] = d.checkDatabase()
	problems["memory"] = checkMemory("/")
	problems["certificate"] = d.checkCertificate()
	problems["parts"] = d.outages.describe()
	problems["disk"] = d.writing.disk.describe()
	for _, check := range []string{"pipeline", "capture", "links", "sources", "publishers", "discretes", "clock",
		"disk", "space", "database", "memory", "certificate", "parts"} {
		d.alarms.Report(check, problems[check])
	}
	if health := healthOf(d.alarms.Active()); health != d.health {
		d.health = health
		d.wiring.health.call(health)
	}
}

// Stalled tells whether capture has stopped making progress, which only a restart cures.
func (s *Service) Stalled() bool {
	engine := s.capture.engine()
	return engine != nil && time.Since(engine.Heartbeat()) > stalledAfter
}

func (d *diagnosis) checkBus() map[string]message.Message {
	engine := d.capture.engine()
	if engine == nil {
		d.capturedFor = 0
		d.busAlarms.update(nil, time.Time{})
		return map[string]message.Message{}
	}
	if d.Stalled() {
		since := engine.Heartbeat().UTC().Format(time.RFC3339)
		return map[string]message.Message{"pipeline": message.New("capture_stalled", since)}
	}
	ports := engine.Ports()
	snapshot := recorder.Snapshot{}
	d.capturedFor++
	if d.capturedFor > settlingRounds {
		snapshot = engine.Snapshot()
	}
	found := busProblems(ports, snapshot)
	d.busAlarms.update(found, time.Now().UTC())
	problems := found.summarise()
	var dropped uint64
	for _, port := range ports {
		dropped += port.Dropped
	}
	recent := d.dropped.observe(dropped)
	if recent > 0 {
		problems["capture"] = message.New("alarm_frames_dropped", recent)
	}
	return problems
}

func (d *diagnosis) checkSpace() message.Message {
	u, err := d.store.Usage()
	switch {
	case err != nil:
		return message.FromError(err)
	case u.MaxSize > 0 && u.LockedSize > u.MaxSize:
		return message.New("locked_records_over_quota", humanize.Bytes(uint64(u.LockedSize)))
	// On a disk that records have filled, free space hovers about the floor. That is no fault.
	case u.Free < u.MinFree/2 || u.Free == 0:
		return message.New("disk_space_low", humanize.Bytes(uint64(u.Free)), humanize.Bytes(uint64(u.MinFree)))
	}
	return message.Message{}
}

func (d *diagnosis) checkDatabase() message.Message {
	events := d.Journal.Health()
	audit := d.Audit.Health()
	lost := d.unlogged.observe(events.Dropped + audit.Dropped)
	switch {
	case !d.repairs.failure().IsZero():
		return d.repairs.failure()
	case audit.Err != nil:
		return message.New("audit_entries_waiting", audit.Waiting, audit.Err)
	case events.Err != nil:
		return message.New("journal_entries_waiting", events.Waiting, events.Err)
	case lost > 0:
		return message.New("log_entries_lost", lost)
	}
	return d.repairs.describe()
}

func (d *diagnosis) checkCertificate() message.Message {
	if certificate := d.certificate.Load(); certificate != nil && time.Until(certificate.Leaf.NotAfter) < expiryWarning {
		return message.New("certificate_expiring", certificate.Leaf.NotAfter.UTC().Format(time.DateOnly))
	}
	return message.Message{}
}
