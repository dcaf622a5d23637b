package push

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/transfer/remote"
	"github.com/svrec/svrec/message"
)

// A record's states in a queue.
const (
	waiting   = "waiting"
	sent      = "sent"
	cancelled = "cancelled"
)

// entry is a record in a queue. It stays until the record is retired, so that nothing is sent twice.
type entry struct {
	id, name  string
	sequence  int64
	state     string
	queued    time.Time
	requested bool // it does not wait for the schedule
	requester string

	// These start afresh with the process.
	retry   backoff
	present bool // the store was seen to hold it
	sending bool
	retired bool // while it was being sent
}

// totals are kept across restarts.
type totals struct {
	sent, lost int64
	lastSent   time.Time
}

// Destination is one queue with its sender.
type Destination struct {
	*config.Destination
	dialer        remote.Dialer // belongs to run
	o             *Options
	wake, unsaved chan struct{} // for the sender, and for the saver

	mu      sync.Mutex
	entries map[string]*entry
	dirty   map[string]bool // the IDs whose rows are out of date
	gone    map[string]bool // the IDs retired until reconcile is done, which its pages may still hold
	after   *int64          // only records after this sequence are sent unasked; nil until any are
	totals  totals
	retry   backoff
	loss    message.Message // the latest, until a record has been sent again

	failures, bytes int64

	saving    sync.Mutex
	savedOnce bool
}

func newDestination(o *Options, settings *config.Destination) *Destination {
	return &Destination{Destination: settings, o: o, wake: make(chan struct{}, 1), unsaved: make(chan struct{}, 1),
		entries: map[string]*entry{}, dirty: map[string]bool{}, gone: map[string]bool{}}
}

// change runs edit under the lock, and tells the sender and the saver.
func (d *Destination) change(edit func()) {
	d.mu.Lock()
	defer d.mu.Unlock() // also after a panic: the store's hooks take this lock
	edit()
	for _, signal := range []chan struct{}{d.wake, d.unsaved} {
		select {
		case signal <- struct{}{}:
		default:
		}
	}
}

func (d *Destination) enqueue(r store.Record) *entry {
	e := &entry{id: r.ID, name: r.Name, sequence: r.Sequence, state: waiting, queued: time.Now().Round(0), present: true}
	d.entries[e.id] = e
	d.dirty[e.id] = true
	return e
}

func (d *Destination) offer(r store.Record) {
	if e := d.entries[r.ID]; e != nil {
		e.present = true
	} else if !d.When.OnRequest && !d.o.Config.CameFrom(r.Origin, d.Destination) {
		d.enqueue(r)
	}
}

func (d *Destination) retire(id string) {
	if d.gone != nil {
		d.gone[id] = true
	}
	lost := d.totals.lost
	d.forget(id)
	if d.totals.lost > lost {
		d.setAlarm(time.Now())
	}
}

func (d *Destination) forget(id string) {
	e := d.entries[id]
	if e == nil {
		return
	}
	e.retired = true
	if e.sending {
		return // it may still arrive whole
	}
	delete(d.entries, id)
	d.dirty[id] = true
	if e.state == waiting {
		d.totals.lost++
		d.loss = message.New("push_lost", e.name)
		d.note(journal.Error, "push_lost", d.loss)
	}
}

// reconcile finds the records that came or went unnoticed: while the destination was not configured, or just before a crash.
func (d *Destination) reconcile(ctx context.Context) error {
	const pageSize = 200
	for from := int64(0); ; {
		page, err := d.o.Store.From(from, pageSize)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		d.change(func() {
			for _, r := range page {
				from = r.Sequence + 1
				if d.entries[r.ID] != nil || d.after != nil && r.Sequence > *d.after && !d.gone[r.ID] {
					d.offer(r)
				}
			}
		})
		if len(page) < pageSize {
			break
		}
	}
	d.change(func() {
		d.gone = nil
		for id, e := range d.entries {
			if !e.present {
				d.forget(id)
			}
		}
	})
	return nil
}

// due is when an entry may next be tried. A scheduled time that passed while the service was down is due at once.
func (d *Destination) due(e *entry, now time.Time) time.Time {
	if e.queued.After(now) { // the clock was set back
		e.queued = now
	}
	at := e.queued
	if d.When.Schedule != nil && !e.requested {
		at = d.When.Schedule.Next(e.queued.In(d.o.Config.Station.Timezone.Location()))
	}
	for _, pause := range []time.Time{e.retry.until, d.retry.until} {
		if pause.After(at) {
			at = pause
		}
	}
	return at
}
