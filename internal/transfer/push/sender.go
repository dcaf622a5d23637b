package push

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/transfer/remote"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// longestSleep lets a schedule follow a step of the clock.
const longestSleep = time.Minute

func (d *Destination) run(ctx context.Context) {
	for reconciled := false; ctx.Err() == nil; {
		if !reconciled {
			err := d.reconcile(ctx)
			reconciled = err == nil
			if !reconciled && ctx.Err() == nil {
				d.o.Log.Warn("the records cannot be listed", "destination", d.Name, "error", err)
			}
		}
		batch, pause := d.plan(time.Now())
		if len(batch) > 0 {
			d.sendBatch(ctx, batch)
			continue
		}
		select {
		case <-ctx.Done():
		case <-d.wake:
		case <-time.After(pause):
		}
	}
}

// plan returns the entries that are due, or else how long to sleep. The oldest come first, as retention takes them first.
// Those that have failed go behind the others, and are retried together to spare the server a login for each.
func (d *Destination) plan(now time.Time) (batch []*entry, pause time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	var resting []*entry
	pause = longestSleep
	idle := true
	for _, e := range d.entries {
		if e.state != waiting {
			continue
		}
		idle = false
		wait := d.due(e, now).Sub(now)
		pause = min(pause, wait)
		if wait <= 0 {
			batch = append(batch, e)
		} else if e.retry.count > 0 {
			resting = append(resting, e)
		}
	}
	if idle {
		d.retry = backoff{}
	}
	if slices.ContainsFunc(batch, func(e *entry) bool { return e.retry.count > 0 }) {
		batch = append(batch, resting...)
	}
	slices.SortFunc(batch, func(a, b *entry) int {
		return cmp.Or(cmp.Compare(a.retry.count, b.retry.count), cmp.Compare(a.sequence, b.sequence))
	})
	return batch, min(pause, d.setAlarm(now))
}

// setAlarm raises or clears the alarm, and returns how soon it must be called again.
func (d *Destination) setAlarm(now time.Time) time.Duration {
	alarm := d.loss
	holds := longestSleep
	if trouble := d.trouble(); trouble.count > 0 {
		if wait := trouble.since.Add(d.AlarmAfter).Sub(now); wait > 0 {
			holds = wait
		} else {
			alarm = message.Join(message.New("push_failing", trouble.problem), d.loss)
		}
	}
	d.o.Alarm(d.Name, alarm)
	return holds
}

// trouble is the destination's own run of failures or, without one, the longest of a single record.
func (d *Destination) trouble() (longest backoff) {
	if d.retry.count > 0 {
		return d.retry
	}
	for _, e := range d.entries {
		if e.state == waiting && e.retry.count > 0 && (longest.count == 0 || e.retry.since.Before(longest.since)) {
			longest = e.retry
		}
	}
	return longest
}

// sendBatch uses one connection, until a failure that is not a single record's.
func (d *Destination) sendBatch(ctx context.Context, batch []*entry) {
	conn, err := d.dialer.Dial(ctx, d.o.Config, d.Destination)
	if err != nil {
		if ctx.Err() == nil {
			d.change(func() { d.fail(&d.retry, err) })
		}
		return
	}
	defer conn.Close()
	for _, e := range batch {
		var by journal.Actor
		var wanted bool
		d.change(func() {
			wanted = e.state == waiting && !e.retired
			by = journal.Actor{User: e.requester, Protocol: "push", Address: d.Name}
			e.sending = wanted
		})
		if !wanted {
			continue
		}
		err := tcpserve.Guard(func() error { return d.copyRecord(ctx, conn, e.id) })
		if err == nil {
			d.o.Audit.Add(by, journal.RecordCopy, e.name, d.Kind())
		}
		d.change(func() { d.finish(e, err, ctx.Err() != nil) })
		if ctx.Err() != nil || err != nil && !concernsOneRecord(err) {
			return
		}
	}
}

func concernsOneRecord(err error) bool {
	return errors.Is(err, remote.ErrTaken) || errors.As(err, new(unreadable))
}

func (d *Destination) finish(e *entry, err error, stopping bool) {
	e.sending = false
	switch {
	case err == nil:
		if d.retry.count > 0 {
			d.note(journal.Info, "push_restored", message.New("push_restored"))
		}
		e.state = sent
		e.retry = backoff{}
		d.dirty[e.id] = true
		d.retry = backoff{}
		d.loss = message.Message{}
		d.totals.sent++
		d.totals.lastSent = time.Now()
	case stopping, e.retired:
	case errors.Is(err, errGone):
		e.retired = true
	case concernsOneRecord(err):
		d.fail(&e.retry, err)
		if errors.Is(err, remote.ErrTaken) && d.retry.count > 0 {
			// The destination answers again, and its old error would hide this one. The alarm goes on.
			e.retry.since = d.retry.since
			d.retry = backoff{}
		}
	default:
		e.retry.fail(problemOf(err), time.Now(), firstPause) // only to let the others go first
		d.fail(&d.retry, err)
	}
	if e.retired {
		d.forget(e.id)
	}
	if !stopping {
		d.setAlarm(time.Now())
	}
}

// fail journals only the first failure of a run.
func (d *Destination) fail(run *backoff, err error) {
	problem := problemOf(err)
	d.failures++
	run.fail(problem, time.Now(), d.MaxBackoff)
	if run.count == 1 {
		d.note(journal.Warning, "push_failed", problem)
	}
}

// problemOf keeps what a server has said to one line of bounded length.
func problemOf(err error) message.Message {
	line := fmt.Sprintf("%.1000s", strings.Join(strings.Fields(err.Error()), " "))
	if line != err.Error() {
		return message.Text(line)
	}
	return message.FromError(err)
}

func (d *Destination) note(severity journal.Severity, kind recorder.Kind, m message.Message) {
	d.o.Journal.Add(journal.Entry{Severity: severity, Part: "push",
		Event: recorder.Event{Time: time.Now().UTC(), Kind: kind, Source: d.Name, Message: m}})
}
