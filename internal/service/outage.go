package service

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// occasion is why a configuration is applied, which decides what an optional piece that cannot start costs.
type occasion int

const (
	// settled settings run or ran. A piece that cannot start raises the alarm, and the rest go on.
	settled occasion = iota
	// proposed settings are refused for a piece that cannot start, unless it was out already.
	proposed
	// retrying is settled, but leaves alone the pieces whose pause is not over.
	retrying
)

// The optional pieces beside the parts.
const (
	certificatePiece = "tls"
	httpPiece        = "http"
)

// outage is an optional piece that is configured and does not run.
type outage struct {
	cause message.Message
	wait  int // rounds until the next try
}

// outages are by the piece's name. They change only under Service.changing.
type outages struct {
	mu     sync.Mutex
	active map[string]*outage
	pauses map[string]int // of the last outage, so that a part which keeps crashing is restarted ever more slowly
}

// begin notes a failure, and tells whether its cause is news.
func (o *outages) begin(name string, cause message.Message) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.active == nil {
		o.active = map[string]*outage{}
		o.pauses = map[string]int{}
	}
	last := o.active[name]
	o.pauses[name] = min(2*o.pauses[name]+1, longestRetryPause)
	o.active[name] = &outage{cause: cause, wait: o.pauses[name]}
	return last == nil || last.cause != cause
}

func (o *outages) forget(name string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	delete(o.active, name)
}

func (o *outages) state(name string) (out, due bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	found, out := o.active[name]
	return out, out && found.wait <= 0
}

// countDown passes a round, and tells whether some pause is over. The pause of a piece that runs wears off.
func (o *outages) countDown() (due bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for name, pause := range o.pauses {
		if found := o.active[name]; found != nil {
			found.wait--
			due = due || found.wait <= 0
		} else {
			o.pauses[name] = max(pause-1, 0)
		}
	}
	return due
}

// describe says nothing while every piece runs.
func (o *outages) describe() message.Message {
	o.mu.Lock()
	defer o.mu.Unlock()
	var all []message.Message
	for _, name := range slices.Sorted(maps.Keys(o.active)) {
		all = append(all, message.New("part_out", name, o.active[name].cause))
	}
	return message.Join(all...)
}

// attempt starts an optional piece. It returns the failure only where that refuses the settings.
func (s *Service) attempt(name string, why occasion, start func() error) error {
	wasOut, due := s.outages.state(name)
	if why == retrying && !due {
		return nil
	}
	err := start()
	switch {
	case err == nil && wasOut:
		s.outages.forget(name)
		s.Journal.Note(journal.Info, name, "part_started", message.Message{})
	case err != nil && why == proposed && !wasOut:
		return err
	case err != nil:
		s.noteOutage(name, err)
	}
	return nil
}

func (s *Service) noteOutage(name string, err error) {
	cause := message.FromError(err)
	isNews := s.outages.begin(name, cause)
	if isNews {
		s.Journal.Note(journal.Error, name, "part_failed", cause)
	}
}

// keepPartsRunning closes the parts that have crashed, and starts again whatever is out.
func (s *Service) keepPartsRunning(ctx context.Context) {
	repeat(ctx, s.options.tick, s.retryParts)
}

func (s *Service) retryParts() {
	s.changing.Lock()
	defer s.changing.Unlock()
	if !s.ready.Load() {
		return
	}
	s.parts = slices.DeleteFunc(s.parts, func(p *runningPart) bool {
		crash := p.host.tasks.crash.Load()
		if crash != nil {
			s.noteOutage(p.Name, *crash)
			s.stopPart(p)
		}
		return crash != nil
	})
	due := s.outages.countDown()
	if !due {
		return
	}
	if err := s.apply(s.settings.Load().Config, retrying); err != nil {
		s.alarms.Report("configuration", message.New("settings_not_restored", err))
	}
}
