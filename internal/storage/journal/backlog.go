package journal

import (
	"slices"
	"sync"
	"time"
)

const (
	maxWaiting = 10_000
	retryEvery = time.Second
)

// Health tells how writing goes.
type Health struct {
	Err     error  // of the last attempt
	Waiting int    // entries held in memory
	Dropped uint64 // entries that found no room there
}

// backlog holds entries until the disk takes them, so that a slow or full disk stops nobody.
type backlog[E any] struct {
	write func([]E) error
	// gap makes the entry that stands for dropped ones.
	gap func(dropped int) E

	flushing   sync.Mutex
	mu         sync.Mutex
	waiting    []E
	unreported int // dropped since the last gap entry
	health     Health

	wake, stop, done chan struct{}
}

func newBacklog[E any](write func([]E) error, gap func(int) E) *backlog[E] {
	b := &backlog[E]{write: write, gap: gap, wake: make(chan struct{}, 1), stop: make(chan struct{}), done: make(chan struct{})}
	go b.run()
	return b
}

func (b *backlog[E]) add(entry E) {
	b.mu.Lock()
	if len(b.waiting) < maxWaiting {
		b.waiting = append(b.waiting, entry)
	} else {
		b.unreported++
		b.health.Dropped++
	}
	b.mu.Unlock()
	select {
	case b.wake <- struct{}{}:
	default:
	}
}

func (b *backlog[E]) run() {
	defer close(b.done)
	wake := b.wake
	retry := (<-chan time.Time)(nil)
	for {
		select {
		case <-b.stop:
			return
		case <-wake:
		case <-retry:
		}
		wake = b.wake
		retry = nil
		if err := b.flush(); err != nil {
			wake = nil
			retry = time.After(retryEvery)
		}
	}
}

func (b *backlog[E]) flush() error {
	b.flushing.Lock()
	defer b.flushing.Unlock()
	b.mu.Lock()
	if b.unreported > 0 && len(b.waiting) <= maxWaiting {
		b.waiting = append(b.waiting, b.gap(b.unreported))
		b.unreported = 0
	}
	batch := slices.Clip(b.waiting)
	b.mu.Unlock()
	if len(batch) == 0 {
		return nil
	}
	err := b.write(batch)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.health.Err = err
	if err == nil {
		b.waiting = slices.Clone(b.waiting[len(batch):])
	}
	return err
}

func (b *backlog[E]) state() Health {
	b.mu.Lock()
	defer b.mu.Unlock()
	health := b.health
	health.Waiting = len(b.waiting)
	return health
}

func (b *backlog[E]) close() error {
	close(b.stop)
	<-b.done
	return b.flush()
}
