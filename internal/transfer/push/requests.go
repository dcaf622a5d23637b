package push

import (
	"fmt"
	"io/fs"
	"time"

	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// Request sends a record now, even one that was sent before.
func (d *Destination) Request(by journal.Actor, id string) error {
	record, err := d.o.Store.Get(id)
	if err != nil {
		return err
	}
	d.obey(by, "push_requested", record.Name, func() {
		e := d.entries[id]
		if e == nil || e.state != waiting && !e.sending {
			e = d.enqueue(record)
		}
		e.state = waiting
		e.requester = by.User
		d.hurry(e)
	})
	return nil
}

// Flush sends all that waits now, whatever the schedule and the back-off say.
func (d *Destination) Flush(by journal.Actor) {
	d.obey(by, "push_requested", "", func() {
		for _, e := range d.entries {
			if e.state == waiting {
				d.hurry(e)
			}
		}
	})
}

func (d *Destination) hurry(e *entry) {
	e.requested = true
	d.dirty[e.id] = true
	e.retry.until = time.Time{}
	d.retry.until = time.Time{}
}

// Cancel gives up on a record. One that is on its way may still arrive.
func (d *Destination) Cancel(by journal.Actor, id string) error {
	d.mu.Lock()
	e := d.entries[id]
	waits := e != nil && e.state == waiting
	d.mu.Unlock()
	if !waits {
		return message.New("push_not_waiting", fmt.Sprintf("%.60q", id), d.Name).Wrap(fs.ErrNotExist)
	}
	d.obey(by, "push_cancelled", e.name, func() {
		if e.state == waiting {
			e.state = cancelled
			d.dirty[id] = true
		}
	})
	return nil
}

// obey has a user's wish on disk before the answer, if the disk takes it.
func (d *Destination) obey(by journal.Actor, action, record string, edit func()) {
	d.o.Audit.Add(by, action, record, d.Name)
	d.change(edit)
	_ = d.save() // keepSaved retries, and logs
}
