package service

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"os"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/message"
)

// These count rounds of maintenance, which are a second apart.
const (
	probeRounds       = 60 // between trial writes to a sound disk
	quietRounds       = 5  // without a failure, before recording counts as working again
	longestRetryPause = 30
)

// diskState passes from maintenance, which a dead disk can stop, to diagnosis, which it cannot.
type diskState struct {
	mu      sync.Mutex
	problem error
	began   time.Time // of the check that runs now
}

func (d *diskState) check(work func() error) error {
	d.mu.Lock()
	d.began = time.Now()
	d.mu.Unlock()
	err := work()
	d.mu.Lock()
	defer d.mu.Unlock()
	d.problem = err
	d.began = time.Time{}
	return err
}

func (d *diskState) describe() message.Message {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.began.IsZero() && time.Since(d.began) > diskHungAfter {
		return message.New("disk_hung", d.began.UTC().Format(time.RFC3339))
	}
	return message.FromError(d.problem)
}

// maintain makes room, tries the disk, and finishes the records that a crash or a failure left behind.
// It closes firstRound when what the last run left has been dealt with.
func (s *Service) maintain(ctx context.Context, firstRound chan<- struct{}) {
	w := &s.writing
	ticker := time.NewTicker(s.options.tick)
	defer ticker.Stop()
	unfinished := recovery{due: true}
	var diskErr error
	for round := 0; ; round++ {
		diskErr = w.disk.check(func() error {
			err := s.store.Maintain()
			if round%probeRounds == 0 || diskErr != nil || unfinished.due {
				err = cmp.Or(probe(s.Dir), err)
			}
			return err
		})
		if diskErr == nil && !unfinished.due {
			keepReserve(s.Dir)
		}
		unfinished.step(s, diskErr == nil)
		if round == 0 {
			close(firstRound)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-w.wake:
		}
	}
}

// recovery retries interrupted records until none is left, and then ends the alarm.
type recovery struct {
	due         bool
	failures    uint64 // as last seen
	quiet       int
	wait, pause int
}

func (r *recovery) step(s *Service, diskWorks bool) {
	w := &s.writing
	if failures := w.failures.Load(); failures != r.failures {
		*r = recovery{due: true, failures: failures}
	}
	if !diskWorks {
		r.quiet = 0
		r.wait = 0
		r.pause = 0
	}
	r.wait--
	if !r.due || !diskWorks || r.wait > 0 {
		return
	}
	// A record that failed stays open until its end, and only then can be recovered.
	idle := w.sink.Stats().Open == 0
	if _, err := w.sink.Recover(); err != nil {
		s.alarms.Report("recording", message.FromError(err))
		r.pause = min(2*r.pause+1, longestRetryPause)
		r.wait = r.pause
		return
	}
	r.quiet++
	if idle && (r.quiet > quietRounds || r.failures == 0) && w.failures.Load() == r.failures {
		r.due = false
		s.alarms.Report("recording", message.Message{})
	}
}

// probe writes a block, syncs it and reads it back.
func probe(dir datadir.Dir) error {
	path := dir.Path("probe")
	block := make([]byte, 4096)
	rand.Read(block)
	defer os.Remove(path)
	if err := durable.WriteFile(path, block, 0o600); err != nil {
		return err
	}
	back, err := os.ReadFile(path)
	if err == nil && !bytes.Equal(back, block) {
		err = message.New("disk_probe_changed").Err()
	}
	return err
}
