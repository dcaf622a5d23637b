package pmu

import (
	"testing"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/recorder"
)

// faultyHandler panics at its first frame.
type faultyHandler struct{ frames, panics int }

func (h *faultyHandler) Configured(*c37118.Config) {}
func (h *faultyHandler) Panicked(error)            { h.panics++ }
func (h *faultyHandler) Sample(c37118.Sample) {
	h.frames++
	if h.frames == 1 {
		panic("a mistake")
	}
}

func TestPanicCostsOnlyTheFrameInHand(t *testing.T) {
	var h faultyHandler
	p := Start(Options{Rate: 50, Voltage: true}, &h)
	p.Receive(&recorder.Run{Rate: 4000, Frequency: 50, Second: epoch, Samples: make([]recorder.Sample, 2000)})
	p.Close()
	if h.panics != 1 || h.frames < 20 {
		t.Errorf("%+v in half a second", h)
	}
}
