package archive

import (
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/pdctest"
)

func TestPanicCostsOnlyItsBatchOrItsRound(t *testing.T) {
	a, err := Open(t.TempDir())
	pdctest.Must(t, err)
	failures := make(chan error, 10)
	panics := make(chan error, 10)
	pdctest.Must(t, a.Start(Options{
		Limits: Limits{Keep: time.Hour, MaxSize: 1e9}, Failed: func(err error) { failures <- err },
		Removed: func(int, int64, bool) { panic("a mistake") }, Panicked: func(err error) { panics <- err },
	}))
	defer a.Close()
	feed := a.Feed("pmu", 0)
	short := pdctest.Sample(pdctest.Config(1), time.Now().UnixNano(), 1, 0)
	short.Body = nil
	feed.Add(short)
	if err := pdctest.Next(t, failures); !strings.Contains(err.Error(), "internal error") {
		t.Error(err)
	}
	feed.Add(pdctest.Sample(pdctest.Config(1), time.Now().UnixNano(), 1, 0))
	if err := pdctest.Next(t, failures); err != nil || a.Stats().Rows != 1 {
		t.Errorf("%v, with %+v", err, a.Stats())
	}
	a.SetLimits(Limits{Keep: time.Hour, MaxSize: 1})
	if err := pdctest.Next(t, panics); !strings.Contains(err.Error(), "a mistake") {
		t.Error(err)
	}
}
