package pdc

import (
	"testing"

	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
)

func TestPanicCostsTheJournalOneEvent(t *testing.T) {
	var reported []string
	var panics []error
	e := startEvents(func(event Event) {
		if event.Subject == "first" {
			panic("a mistake")
		}
		reported = append(reported, event.Subject)
	}, func(err error) { panics = append(panics, err) })
	e.add(overloaded, "first", message.Message{})
	e.add(overloaded, "second", message.Message{})
	e.close()
	if len(reported) != 1 || len(panics) != 1 {
		t.Errorf("reported %v, with the panics %v", reported, panics)
	}
}

type faultyPart struct{}

func (faultyPart) close() { panic("a mistake") }

func TestPanicInClosingReachesTheCaller(t *testing.T) {
	err := tcpserve.Protect(func() { retain([]faultyPart{{}}, nil, func(faultyPart, int) bool { return false }) })
	if err == nil {
		t.Fatal("the panic went unnoticed")
	}
	pdctest.Shows(t, err.Error(), "a mistake")
}
