package soak

import (
	"context"
	"flag"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/recorder"
)

var (
	duration = flag.Duration("duration", 0, "how long the bus runs, from 1m to 8h; without it the soak is skipped")
	seed     = flag.Uint64("seed", 1, "decides the faults and the failures")
)

func TestSoak(t *testing.T) {
	if *duration == 0 {
		t.Skip("runs only with -duration")
	}
	if *duration < time.Minute || *duration > 8*time.Hour {
		t.Fatal("-duration must be from 1m to 8h")
	}
	plan := newPlan(t, *seed, int(*duration/cycle))
	s := newStation(t)
	var lans []sim.Port
	for _, name := range []string{"units-a", "units-b"} {
		var sender *rawsock.Sender
		s.Do(func() (err error) {
			sender, err = rawsock.NewSender(name)
			return err
		})
		defer sender.Close()
		lans = append(lans, sender)
	}

	playing, stop := context.WithCancel(t.Context())
	defer stop()
	var attached sync.WaitGroup
	var readings []daemon.Metrics
	var phasorsSetBack int
	attach := func(name string, client func(*testing.T)) { attached.Go(func() { t.Run(name, client) }) }
	for name, visit := range map[string]func(*testing.T){
		"http": s.visitHTTP, "sftp": s.visitSFTP, "ftp": s.visitFTP, "mms": s.visitMMS, "c37118": s.visitPhasors,
	} {
		attach(name, func(t *testing.T) { t.Logf("sessions: %d", every(playing, 2*time.Second, func() { visit(t) })) })
	}
	attach("mms reports", func(t *testing.T) { s.followReports(t, recordsPerFault*len(plan.faults)) })
	attach("goose out", func(t *testing.T) { s.followGOOSE(playing, t, len(plan.faults)) })
	attach("phasor stream", func(t *testing.T) { phasorsSetBack = s.followPhasors(playing, t, plan) })
	attach("metrics", func(t *testing.T) {
		every(playing, time.Second, func() { readings = append(readings, s.web.Metrics(t)) })
	})

	plan.MoveAfter(time.Now().Add(2 * time.Second))
	var sent sim.Sent
	err := daemon.AheadOfOtherWork(func() (err error) {
		sent, err = plan.Send(playing, lans...)
		return err
	})
	stop()
	attached.Wait()
	testkit.Must(t, err)
	t.Logf("seed %d, %v: %d frames sent, the latest %v late; failures played: %v",
		*seed, plan.Duration(), sent.Frames, sent.MostLate.Round(time.Millisecond), plan.failures)

	// A simulator that was held up looks like a bus whose clock was set back, and the output follows such a clock.
	if phasorsSetBack > 0 && sent.MostLate <= maxDelay {
		t.Errorf("the phasors' time went back %d times", phasorsSetBack)
	}
	t.Run("records", func(t *testing.T) { s.judgePushed(t, plan, sent.MostLate) })
	t.Run("counters", func(t *testing.T) { s.judgeCounters(t, len(plan.faults)) })
	t.Run("events", func(t *testing.T) {
		last := s.web.Metrics(t)
		plan.judgeEvents(t, func(kind recorder.Kind) int { return int(last[fmt.Sprintf("svrec_events_total{kind=%q}", kind)]) })
	})
	t.Run("leaks", func(t *testing.T) { judgeLeaks(t, readings) })
	s.stop(t)
}

// every calls work at a steady pace until ctx ends, and returns how often it did.
func every(ctx context.Context, period time.Duration, work func()) (calls int) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for ; ; calls++ {
		select {
		case <-ctx.Done():
			return calls
		case <-ticker.C:
			work()
		}
	}
}
