package auth

import (
	"fmt"
	"sync"
	"syscall"
	"testing"
	"time"
)

// BenchmarkLoginFlood reports the share of one core that wrong passwords from ever new addresses can take.
func BenchmarkLoginFlood(b *testing.B) {
	f := newFixture(b, false)
	cpu := func() time.Duration {
		var usage syscall.Rusage
		must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before, round := cpu(), 0
	for b.Loop() {
		var clients sync.WaitGroup
		round++
		for i := range 4 * maxQueued {
			clients.Go(func() { _, _ = f.Login(ActorAt("anna", "http", fmt.Sprint(round, "/", i)), "wrong") })
		}
		clients.Wait()
	}
	b.ReportMetric(float64(cpu()-before)/float64(b.Elapsed()), "cores")
}
