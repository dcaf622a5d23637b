package bench

import (
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/netns"
	"github.com/svrec/svrec/sv"
)

const (
	liveRate     = 4000
	liveCycle    = liveRate / 50
	liveFaultFor = 5 * liveCycle
)

// liveSender repeats one cycle of load, or of a fault, on every stream. Only smpCnt and some noise are written for each frame.
type liveSender struct {
	frames   [2 * liveCycle][][]byte // by sample: a cycle of load, then one of the fault
	counters [2 * liveCycle][][]byte // where smpCnt lies in them
	values   [2 * liveCycle][][]byte // and their data sets
	svIDs    []string
	// A fault begins in the middle of every span of faultEvery samples; with 0, never.
	faultEvery int64

	sent, faults   atomic.Int64
	late, mostLate atomic.Int64 // in nanoseconds
}

func newLiveSender(b *testing.B, streams int, faultEvery time.Duration) *liveSender {
	scenario, err := sim.Parse("", fmt.Appendf(nil, `publishers: [{svid: MU, count: %d}]
steps: [{duration: 20ms, channels: {I: 400, U: 127000}}, {duration: 20ms, channels: {Ia: 5000, Ua: 60000}}]`, streams))
	testkit.Must(b, err)
	s := &liveSender{faultEvery: int64(faultEvery.Seconds() * liveRate)}
	for _, f := range scenario.Frames() {
		var link frame.Link
		var message sv.Message
		payload, err := link.Decode(f.Data)
		testkit.Must(b, err)
		testkit.Must(b, message.Decode(payload))
		asdu := &message.ASDUs[0]
		s.frames[asdu.SmpCnt] = append(s.frames[asdu.SmpCnt], f.Data)
		s.counters[asdu.SmpCnt] = append(s.counters[asdu.SmpCnt], payload[asdu.At.SmpCnt:])
		s.values[asdu.SmpCnt] = append(s.values[asdu.SmpCnt], asdu.Samples)
		if asdu.SmpCnt == 0 {
			s.svIDs = append(s.svIDs, string(asdu.SVID))
		}
	}
	return s
}

// start sends until stop is called.
func (s *liveSender) start(b *testing.B, ns *netns.Namespace, card string) (stop func()) {
	var port *rawsock.Sender
	ns.Do(func() (err error) {
		port, err = rawsock.NewSender(card)
		return err
	})
	ctx, cancel := context.WithCancel(b.Context())
	ended := make(chan error, 1)
	go func() { ended <- daemon.AheadOfOtherWork(func() error { return s.send(ctx, port) }) }()
	return func() {
		cancel()
		testkit.Must(b, <-ended)
		testkit.Must(b, port.Close())
	}
}

func (s *liveSender) send(ctx context.Context, port *rawsock.Sender) error {
	const period = time.Second / liveRate
	began := time.Now()
	first := int64(began.Nanosecond()) / int64(period)
	var burst [][]byte
	for n := int64(0); ctx.Err() == nil; {
		late := time.Since(began) - time.Duration(n)*period
		if late < 0 {
			// time.Sleep would leave the waking to a thread of ordinary priority.
			_ = unix.Nanosleep(new(unix.NsecToTimespec(int64(time.Millisecond))), nil)
			continue
		}
		s.late.Store(int64(late))
		s.mostLate.Store(max(s.mostLate.Load(), int64(late)))
		// A burst is shorter than a cycle, so that it holds no frame twice.
		burst = burst[:0]
		for end := n + min(int64(late/period)+1, liveCycle/4); n < end; n++ {
			row := (first+n)%liveCycle + s.faultRows(n)
			for _, counter := range s.counters[row] {
				binary.BigEndian.PutUint16(counter, uint16((first+n)%liveRate))
			}
			for _, values := range s.values[row] {
				addNoise(values)
			}
			burst = append(burst, s.frames[row]...)
		}
		if err := port.Send(burst); err != nil {
			return err
		}
		s.sent.Add(int64(len(burst)))
	}
	return nil
}

// faultRows is where the cycle of the n-th sample begins in frames. It counts the faults.
func (s *liveSender) faultRows(n int64) int64 {
	if s.faultEvery == 0 {
		return 0
	}
	into := n%s.faultEvery - s.faultEvery/2
	if into < 0 || into >= liveFaultFor {
		return 0
	}
	if into == 0 {
		s.faults.Add(1)
	}
	return liveCycle
}

// addNoise draws the low 12 bits of each of 8 values anew, so that the history has as much to code as from a real unit.
func addNoise(dataSet []byte) {
	const entry, noise = 8, 1<<12 - 1
	for half := range 2 {
		random := rand.Uint64()
		for channel := range 4 {
			low := dataSet[(4*half+channel)*entry+2:]
			binary.BigEndian.PutUint16(low, binary.BigEndian.Uint16(low)&^noise|uint16(random>>(16*channel))&noise)
		}
	}
}
