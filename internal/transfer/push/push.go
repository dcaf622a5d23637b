// Package push sends records to their destinations: at once, on a schedule or on request.
//
// Each destination's queue lives in memory and is written behind to the database, so that storing a record never
// waits for it, and a full disk does not stop the sending.
package push

import (
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

// stopTimeout bounds the wait for a write to a network file system, which nothing can interrupt.
const stopTimeout = 3 * time.Second

// Options connect a Pusher to the service.
type Options struct {
	Config  *config.Config
	Store   *store.Store
	DB      *database.DB
	Journal *journal.Journal
	Audit   *journal.Audit
	Log     *slog.Logger
	// Alarm says what is wrong with a destination, or with the zero message that nothing is. It must not wait.
	Alarm func(destination string, problem message.Message)
	// Crashed is told of a panic that has ended a destination's work. The Pusher must then be closed and opened again.
	Crashed func(error)
}

// Pusher serves all destinations, each at its own pace.
type Pusher struct {
	destinations []*Destination
	stop         context.CancelFunc
	senders      sync.WaitGroup
	savers       sync.WaitGroup
}

// Open reads the queues. From then on the caller passes on Added and Retired, and then calls Start.
func Open(o Options) (*Pusher, error) {
	if err := o.DB.Migrate("push", schema); err != nil {
		return nil, err
	}
	p := &Pusher{}
	for i := range o.Config.Push {
		d := newDestination(&o, &o.Config.Push[i])
		if err := d.load(); err != nil {
			return nil, fmt.Errorf("the queue of %s: %w", d.Name, err)
		}
		p.destinations = append(p.destinations, d)
	}
	return p, nil
}

// Start begins sending.
func (p *Pusher) Start() {
	var ctx context.Context
	ctx, p.stop = context.WithCancel(context.Background())
	for _, d := range p.destinations {
		p.senders.Go(func() { tcpserve.Contain(d.o.Crashed, func() { d.run(ctx) }) })
		p.savers.Go(func() { tcpserve.Contain(d.o.Crashed, func() { d.keepSaved(ctx) }) })
	}
}

// Close breaks off what is being sent, which stays queued.
func (p *Pusher) Close() error {
	p.stop()
	stopped := make(chan struct{})
	go func() {
		p.senders.Wait()
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-time.After(stopTimeout):
	}
	p.savers.Wait()
	var failure error
	for _, d := range p.destinations {
		if err := d.save(); err != nil {
			failure = fmt.Errorf("saving the queue of %s: %w", d.Name, err)
		}
	}
	return failure
}

// Added queues a new record wherever records are sent unasked. It never waits.
func (p *Pusher) Added(r store.Record) {
	for _, d := range p.destinations {
		d.change(func() { d.offer(r) })
	}
}

// Retired takes a record out of every queue, and says so where it was still unsent. It never waits.
func (p *Pusher) Retired(r store.Record) {
	for _, d := range p.destinations {
		d.change(func() { d.retire(r.ID) })
	}
}

// Destination finds one by name. Its error is an fs.ErrNotExist.
func (p *Pusher) Destination(name string) (*Destination, error) {
	for _, d := range p.destinations {
		if d.Name == name {
			return d, nil
		}
	}
	return nil, message.New("push_no_destination", fmt.Sprintf("%.70q", name)).Wrap(fs.ErrNotExist)
}
