package index

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

const (
	// Records are taken in batches, since those of one fault come together and are cheaper to relate at once.
	batchSize = 64
	batchTime = time.Second
	// longestReading bounds the analysis of one record.
	longestReading = time.Minute
	retryAfter     = 5 * time.Second
)

// Run follows the store until the context ends. It returns an error only if the index was damaged,
// after removing it, so that the next Open begins anew.
func (x *Index) Run(ctx context.Context) error {
	for ctx.Err() == nil {
		pause := time.Hour
		busy, err := x.step(ctx)
		if err == nil {
			pause, err = x.announceDue(time.Now())
		}
		err = cmp.Or(x.db.Damage(), err) // a reader may have met it
		switch {
		case database.IsDamaged(err):
			remove(x.o.Path)
			return err
		case err != nil && ctx.Err() == nil:
			x.o.Alarm(message.New("incidents_stalled", message.FromError(err)))
			pause = retryAfter
		case err == nil:
			x.o.Alarm(message.Message{})
			if busy {
				continue
			}
		}
		x.wait(ctx, pause)
	}
	return nil
}

// wait ends early at a new record, or once damage is known.
func (x *Index) wait(ctx context.Context, pause time.Duration) {
	end := time.After(pause)
	for x.db.Damage() == nil {
		select {
		case <-time.After(time.Second):
			continue
		case <-ctx.Done():
		case <-x.wake:
		case <-end:
		}
		return
	}
}

// batch is records that have been read, and where the index stands after them.
type batch struct {
	digests   []*incident.Digest
	sequences map[string]int64
	next, old int64
	quiet     bool // they are from before the index
}

// step takes in some records, new ones before old ones, and reports whether there were any.
func (x *Index) step(ctx context.Context) (bool, error) {
	b := batch{sequences: map[string]int64{}, next: x.next, old: x.old}
	records, err := x.o.Records.From(x.next, batchSize)
	if err == nil && len(records) == 0 {
		b.quiet = true
		records, err = x.o.Records.Before(x.old, batchSize)
	}
	if err != nil || len(records) == 0 {
		return false, err
	}
	began := time.Now()
	for _, r := range records {
		digest := x.read(ctx, r)
		if ctx.Err() != nil {
			return false, ctx.Err()
		}
		if digest != nil && len(digest.Sightings) > 0 {
			b.digests = append(b.digests, digest)
			b.sequences[r.ID] = r.Sequence
		}
		if b.quiet {
			b.old = r.Sequence
		} else {
			b.next = r.Sequence + 1
		}
		if time.Since(began) > batchTime {
			break
		}
	}
	return true, x.takeOrSkip(ctx, b)
}

func (x *Index) read(ctx context.Context, r store.Record) (digest *incident.Digest) {
	limited, cancel := context.WithTimeout(ctx, longestReading)
	defer cancel()
	err := tcpserve.Guard(func() (err error) {
		digest, err = incident.Read(limited, incident.Source{Path: x.o.Records.Path(r), Record: r.ID, Origin: r.Origin, Settings: x.o.Settings})
		return err
	})
	if err != nil && ctx.Err() == nil && !errors.Is(err, fs.ErrNotExist) {
		x.o.Skipped(r.Name, err)
	}
	return digest
}

// takeOrSkip keeps records that cause a panic from holding up all later ones.
func (x *Index) takeOrSkip(ctx context.Context, b batch) (err error) {
	panicked := tcpserve.Guard(func() error {
		err = x.take(ctx, b)
		return nil
	})
	if panicked == nil {
		return err
	}
	for _, d := range b.digests {
		x.o.Skipped(d.Record, panicked)
	}
	b.digests = nil
	return x.take(ctx, b)
}
