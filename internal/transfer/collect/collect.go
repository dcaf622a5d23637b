// Package collect fetches the records of relays and other recorders into the store.
//
// Each device has a goroutine and at most one connection, so none waits for another's network.
// Only the checking and storing of what has arrived takes turns.
package collect

import (
	"context"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/transfer/collect/source"
	"github.com/svrec/svrec/message"
)

const (
	// startGap spreads the first polls of a fleet, and so the later ones.
	startGap = 20 * time.Millisecond
	// stopTimeout bounds the wait for a read from a network file system, which nothing can interrupt.
	stopTimeout = 3 * time.Second
)

// Options connect a Collector to the service.
type Options struct {
	Config *config.Config
	Store  *store.Store
	DB     *database.DB
	// Scratch is a folder on the store's file system, for what is being fetched.
	Scratch string
	// Alarm says what is wrong with a device, or with the zero message that nothing is. It must not wait.
	Alarm func(device string, problem message.Message)
	// Warn tells of a failure that is over.
	Warn func(message.Message)
}

// Collector polls all devices.
type Collector struct {
	o       Options
	ledger  ledger
	devices []*device
	storing chan struct{} // holds a token while a record is checked and stored
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Start begins polling.
func Start(o Options) (*Collector, error) {
	c, err := open(o)
	if err != nil {
		return nil, err
	}
	var ctx context.Context
	ctx, c.stop = context.WithCancel(context.Background())
	for i, d := range c.devices {
		c.running.Go(func() { d.run(ctx, time.Duration(i)*startGap%d.Every) })
	}
	return c, nil
}

func open(o Options) (*Collector, error) {
	if err := o.DB.Migrate("collect", schema); err != nil {
		return nil, err
	}
	c := &Collector{o: o, ledger: ledger{o.DB}, storing: make(chan struct{}, 1)}
	lines := map[string]*sync.Mutex{}
	for i := range o.Config.Collect {
		settings := &o.Config.Collect[i]
		address := settings.Address()
		if lines[address] == nil || address == "" {
			lines[address] = new(sync.Mutex)
		}
		c.devices = append(c.devices, &device{Device: settings, collector: c, source: source.New(o.Config, settings),
			line: lines[address], wake: make(chan struct{}, 1), cuts: make(chan wantedCut, maxCuts),
			status: Status{Name: settings.Name, Kind: settings.Kind()}})
	}
	return c, nil
}

// PollNow polls every device at once, and again during the next minute, since a relay takes time to write its record.
// It never waits.
func (c *Collector) PollNow() {
	for _, d := range c.devices {
		d.hurry()
	}
}

func (d *device) hurry() {
	select {
	case d.wake <- struct{}{}:
	default:
	}
}

// Close breaks off what is being fetched. The next start fetches it again.
func (c *Collector) Close() error {
	c.stop()
	stopped := make(chan struct{})
	go func() {
		c.running.Wait()
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-time.After(stopTimeout):
	}
	return nil
}
