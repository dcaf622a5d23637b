package pdc

import (
	"sync"
	"time"

	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
)

// Event is something for the journal.
type Event struct {
	Time    time.Time
	Kind    string
	Warning bool
	Subject string // an input's or an output's name, "archive" or "iec104"
	Message message.Message
	// Suppressed counts the like events left out before this one, because they came too often.
	Suppressed int
}

type eventKind struct {
	name    string
	warning bool
}

var (
	inputReceiving  = eventKind{"pdc_input_receiving", false}
	inputFailed     = eventKind{"pdc_input_failed", true}
	inputConfigured = eventKind{"pdc_input_configured", false}
	inputRefused    = eventKind{"pdc_frame_refused", true}
	inputGap        = eventKind{"pdc_frames_lost", true}
	syncLost        = eventKind{"pdc_sync_lost", true}
	dataBad         = eventKind{"pdc_data_bad", true}
	dataGood        = eventKind{"pdc_data_good", false}
	misconfigured   = eventKind{"pdc_settings_problem", true}
	overloaded      = eventKind{"pdc_overloaded", true}
	outputLate      = eventKind{"pdc_frames_late", true}
	clockAhead      = eventKind{"pdc_clock_ahead", true}
	outputOverflow  = eventKind{"pdc_value_overflow", true}
	peerConnected   = eventKind{"pdc_receiver_connected", false}
	peerLeft        = eventKind{"pdc_receiver_left", false}
	peerDropped     = eventKind{"pdc_receiver_dropped", true}
	peerRefused     = eventKind{"pdc_receiver_refused", true}
	archiveFailed   = eventKind{"pdc_archive_failed", true}
	archiveRestored = eventKind{"pdc_archive_restored", false}
	archiveDamaged  = eventKind{"pdc_archive_damaged", true}
	archiveTrimmed  = eventKind{"pdc_archive_trimmed", false}
	archiveDiskLow  = eventKind{"pdc_archive_squeezed", true}
)

const (
	eventQueue  = 16384 // every input may fail at once
	eventBurst  = 5     // of one kind and subject within eventWindow
	eventWindow = 5 * time.Minute
)

// events thins out what repeats, and hands the rest to the host from its own goroutine.
type events struct {
	queue chan Event
	done  chan struct{}

	mu     sync.Mutex
	closed bool
	recent map[eventKey]*eventCount
}

type eventKey struct{ kind, subject string }

type eventCount struct {
	since            time.Time
	sent, suppressed int
}

func startEvents(report func(Event), panicked func(error)) *events {
	e := &events{queue: make(chan Event, eventQueue), done: make(chan struct{}), recent: map[eventKey]*eventCount{}}
	go func() {
		defer close(e.done)
		for event := range e.queue {
			tcpserve.Contain(panicked, func() { report(event) })
		}
	}()
	return e
}

func (e *events) add(kind eventKind, subject string, m message.Message) {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := time.Now()
	key := eventKey{kind.name, subject}
	count := e.recent[key]
	if count == nil {
		count = &eventCount{}
		e.recent[key] = count
	}
	if now.Sub(count.since) > eventWindow {
		count.since = now
		count.sent = 0
	}
	if e.closed || count.sent >= eventBurst || len(e.queue) == eventQueue {
		count.suppressed++
		return
	}
	e.queue <- Event{now, kind.name, kind.warning, subject, m, count.suppressed}
	count.sent++
	count.suppressed = 0
}

// close delivers what is queued. A request that still reads the archive may add events afterwards, in vain.
func (e *events) close() {
	e.mu.Lock()
	e.closed = true
	e.mu.Unlock()
	close(e.queue)
	<-e.done
}
