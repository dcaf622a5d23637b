package sim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/svrec/svrec/frame"
)

// Port puts frames on a wire.
type Port interface{ Send(frames [][]byte) error }

// Sent tells how a run in real time went.
type Sent struct {
	Frames   int64
	MostLate time.Duration // of any frame
}

// tick is the shortest sleep. Frames that fall due meanwhile leave together, in one system call.
const tick = 100 * time.Microsecond

// Send plays the scenario in real time, to one port or to one for each LAN. No frame leaves before its time.
// Call MoveAfter first. Leap seconds and the capture clock's offset do not disturb the pace.
func (s *Scenario) Send(ctx context.Context, ports ...Port) (Sent, error) {
	var sent Sent
	if len(ports) != 1 && len(ports) != s.LANs() {
		return sent, fmt.Errorf("%d interfaces for a network of %d LANs", len(ports), s.LANs())
	}
	run := s.Run()
	run.capture = nil
	// Taken once, so that a step of the host's clock causes neither a gap nor a flood.
	began := time.Now()
	now := func() int64 { return began.UnixNano() + int64(time.Since(began)) }
	bursts := make([][][]byte, len(ports))
	for {
		batch, err := run.Read()
		if errors.Is(err, io.EOF) {
			return sent, sleep(ctx, s.epoch+s.spec.end()-now())
		}
		if len(batch) == 0 {
			err = sleep(ctx, s.epoch+run.window<<windowBits-now())
		}
		for len(batch) > 0 && err == nil {
			at := now()
			if wait := batch[0].Time - at; wait > 0 {
				err = sleep(ctx, max(wait, int64(tick)))
				continue
			}
			sent.MostLate = max(sent.MostLate, time.Duration(at-batch[0].Time))
			due := 1
			for due < len(batch) && batch[due].Time <= at {
				due++
			}
			if err = sendBurst(ports, bursts, batch[:due]); err == nil {
				sent.Frames += int64(due)
				batch = batch[due:]
				err = ctx.Err()
			}
		}
		if err != nil {
			return sent, err
		}
	}
}

func sendBurst(ports []Port, bursts [][][]byte, frames []frame.Frame) error {
	for _, f := range frames {
		i := int(f.Port) % len(ports)
		bursts[i] = append(bursts[i], f.Data)
	}
	for i, burst := range bursts {
		bursts[i] = burst[:0]
		if len(burst) == 0 {
			continue
		}
		if err := ports[i].Send(burst); err != nil {
			return err
		}
	}
	return nil
}

func sleep(ctx context.Context, nanoseconds int64) error {
	const longest = 20 * time.Millisecond // so that an interrupt is seen soon
	for end := time.Now().Add(time.Duration(nanoseconds)); ctx.Err() == nil && time.Until(end) > 0; {
		nap(min(time.Until(end), longest))
	}
	return ctx.Err()
}
