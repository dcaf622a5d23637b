package aggregate

import (
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

func TestPanicInTheTimerCostsOnlyTheWaitingFrames(t *testing.T) {
	config := pdctest.Config(1)
	panics := make(chan error, 1)
	sent := make(chan int64, 1)
	a := New(Options{
		Inputs: []Input{{Name: "heard"}, {Name: "silent"}}, Rate: 50, Wait: time.Millisecond, Panicked: func(err error) { panics <- err },
		Emit: func(_ *Layout, s c37118.Sample) {
			if s.Time == 20e6 {
				panic("a mistake")
			}
			sent <- s.Time
		},
	})
	defer a.Close()
	a.Configure(0, config)
	a.Configure(1, pdctest.Config(2))
	a.Add(0, pdctest.Sample(config, 20e6, 1, 0))
	if err := pdctest.Next(t, panics); !strings.Contains(err.Error(), "a mistake") {
		t.Error(err)
	}
	a.Add(0, pdctest.Sample(config, 40e6, 1, 0))
	if at := pdctest.Next(t, sent); at != 40e6 {
		t.Errorf("the frame of %d came", at)
	}
}
