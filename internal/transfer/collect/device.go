package collect

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/transfer/collect/source"
	"github.com/svrec/svrec/message"
)

const (
	// After a local fault, polls are at most hurriedEvery apart for hurriedFor.
	hurriedEvery = 5 * time.Second
	hurriedFor   = time.Minute
	// leastPause keeps a run of local records from becoming a run of connections.
	leastPause = 100 * time.Millisecond
	// maxFailures in a row end a poll, as the connection is then likely gone.
	maxFailures = 3
	// slowestLink is in bytes a second: a modem of 9600 bit/s.
	slowestLink = 900
	// headSize is how much of a file tells it from another of the same name, on a device that gives no times.
	headSize = 256 << 10
)

// device is the polling of one device. All but status belongs to its goroutine.
type device struct {
	*config.Device
	collector *Collector
	source    *source.Source
	line      *sync.Mutex // shared by the entries that call one address
	wake      chan struct{}
	cuts      chan wantedCut

	seen         map[string]bool     // stamps of the bundles that are dealt with
	pending      map[string]*attempt // by stamp, the other listed ones
	failingSince time.Time

	mu     sync.Mutex
	status Status
}

// attempt is what is known of a bundle that is not stored yet.
type attempt struct {
	since      time.Time // from when it has been listed just so
	unfinished bool      // it was fetched, and is part of a record
	rubbish    bool      // it was fetched, and is not tried again until it changes
	failed     bool      // it could not be fetched, so others go first
	problem    message.Message
}

func (d *device) update(change func(*Status)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	change(&d.status)
}

func (d *device) run(ctx context.Context, pause time.Duration) {
	var hurriedUntil time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case <-d.wake:
			hurriedUntil = time.Now().Add(hurriedFor)
		case <-time.After(pause):
		}
		pause = d.pollAndReport(ctx)
		if time.Now().Before(hurriedUntil) {
			pause = min(pause, hurriedEvery)
		}
		select {
		case <-ctx.Done():
		case <-time.After(leastPause):
			pause -= leastPause
		}
	}
}

// pollAndReport returns the pause before the next poll.
func (d *device) pollAndReport(ctx context.Context) time.Duration {
	d.line.Lock()
	err := d.poll(ctx)
	d.line.Unlock()
	if ctx.Err() != nil {
		return 0
	}
	problem := d.worstProblem()
	if err != nil {
		problem = message.New("collect_failing", message.FromError(err))
	}
	d.update(func(s *Status) {
		s.Polls++
		s.Waiting = len(d.pending)
		s.Problem = problem
		if !problem.IsZero() {
			s.Failures++
		}
	})
	d.report(problem)
	pause := d.Every
	for _, a := range d.pending {
		if err == nil && a.problem.IsZero() && !a.unfinished {
			pause = min(pause, d.Settle-time.Since(a.since))
		}
	}
	return pause
}

func (d *device) report(problem message.Message) {
	if problem.IsZero() {
		d.failingSince = time.Time{}
	} else if d.failingSince.IsZero() {
		d.failingSince = time.Now()
	}
	if problem.IsZero() || time.Since(d.failingSince) >= d.AlarmAfter {
		d.collector.o.Alarm(d.Name, problem)
	}
}

// worstProblem names one of the bundles that cannot be stored, always the same one, and counts the rest.
func (d *device) worstProblem() (problem message.Message) {
	count := 0
	for _, a := range d.pending {
		if a.problem.IsZero() {
			continue
		}
		count++
		if problem.IsZero() || a.problem.String() < problem.String() {
			problem = a.problem
		}
	}
	if count > 1 {
		return message.New("collect_more", problem, count-1)
	}
	return problem
}

func (d *device) poll(ctx context.Context) (err error) {
	// Whatever a device sends, the recorder goes on.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	if d.seen == nil {
		seen, err := d.collector.ledger.seen(d.Name)
		if err != nil {
			return err
		}
		d.seen = seen
	}
	listing := d.watch(ctx, 0, func(limit time.Duration) message.Message { return message.New("collect_stalled", limit) })
	defer listing.Stop()
	conn, err := d.source.Connect(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	files, err := conn.List()
	listing.Stop()
	if err != nil {
		return err
	}
	d.update(func(s *Status) { s.Reached = time.Now().UTC() })
	due, gone := d.survey(conn, bundles(files))
	var done []string
	failures := 0
	for _, item := range due {
		if failures == maxFailures || ctx.Err() != nil {
			break
		}
		if d.try(ctx, conn, item) {
			done = append(done, item.stamp)
		}
		failures++
		if !item.failed {
			failures = 0
		}
	}
	d.fetchCuts(ctx, conn)
	if len(d.pending) == 0 {
		d.source.CaughtUp()
	}
	return d.collector.ledger.changeSeen(d.Name, done, gone)
}

// watch raises the alarm unless it is stopped in time: a dead network file system never returns, and a server may drip.
func (d *device) watch(ctx context.Context, extra time.Duration, problem func(limit time.Duration) message.Message) *time.Timer {
	limit := 2*d.Timeout + d.AlarmAfter + extra
	return time.AfterFunc(limit, func() {
		if ctx.Err() == nil {
			d.collector.o.Alarm(d.Name, problem(limit))
		}
	})
}

type dueBundle struct {
	bundle
	*attempt
	stamp string
}

// survey brings seen and pending into line with a listing. It returns what to fetch now, and the stamps that are gone.
func (d *device) survey(conn source.Conn, listing []bundle) (due []dueBundle, gone []string) {
	var retries []dueBundle
	listed := make(map[string]bool, len(listing))
	pending := map[string]*attempt{}
	for _, b := range listing {
		stamp := stampOf(conn, b)
		repeated := listed[stamp]
		listed[stamp] = true
		if repeated || d.seen[stamp] {
			continue
		}
		a := d.pending[stamp]
		if a == nil {
			a = &attempt{since: time.Now()}
		}
		pending[stamp] = a
		switch unchanged := time.Since(a.since); {
		case a.rubbish, a.unfinished && unchanged < d.Patience && b.size() > 0, unchanged < d.Settle && !b.isFinal():
		case a.failed:
			retries = append(retries, dueBundle{b, a, stamp})
		default:
			due = append(due, dueBundle{b, a, stamp})
		}
	}
	d.pending = pending
	for stamp := range d.seen {
		if !listed[stamp] {
			delete(d.seen, stamp)
			gone = append(gone, stamp)
		}
	}
	// In a new order each time, so that files which always fail do not keep the others out.
	rand.Shuffle(len(retries), func(i, j int) { retries[i], retries[j] = retries[j], retries[i] })
	return append(due, retries...), gone
}

// stampOf reads the head of the first file where the listing has no times: a relay that numbers its files anew
// gives another record the same name and size.
func stampOf(conn source.Conn, b bundle) string {
	if !b[0].Modified.IsZero() && b[0].Modified.Unix() > 0 {
		return b.stamp()
	}
	hash := sha256.New()
	if content, err := conn.Open(b[0]); err == nil { // or fetching it fails too, and says why
		_, _ = io.CopyN(hash, content, headSize)
		content.Close()
	}
	return fmt.Sprintf("%s-%.8x", b.stamp(), hash.Sum(nil))
}

// try fetches and stores a bundle, and tells whether it is dealt with.
func (d *device) try(ctx context.Context, conn source.Conn, item dueBundle) bool {
	overdue := time.Since(item.since) >= d.Patience
	atSlowest := time.Duration(min(item.size(), int64(d.MaxRecordSize))/slowestLink) * time.Second
	defer d.watch(ctx, atSlowest, func(limit time.Duration) message.Message {
		return message.New("collect_dripping", item.bundle[0].Name(), limit)
	}).Stop()
	err := d.fetch(ctx, conn, item.bundle, overdue || item.isFinal())
	a := item.attempt
	*a = attempt{since: a.since}
	switch {
	case err == nil:
		d.seen[item.stamp] = true
		delete(d.pending, item.stamp)
		return true
	case errors.Is(err, errUnfinished) && !overdue && !item.isFinal():
		a.unfinished = true
	case errors.Is(err, errUnfinished), errors.Is(err, errRubbish):
		a.rubbish = true
		a.problem = message.New("collect_rubbish", item.bundle[0].Name(), message.FromError(err))
	default:
		a.failed = true
		a.problem = message.New("collect_not_fetched", item.bundle[0].Name(), message.FromError(err))
	}
	return false
}
