package store

import (
	"fmt"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/recorder"
)

func startedBy(condition, name string, faults ...Fault) Facts {
	return Facts{Trigger: noon, Causes: []recorder.Cause{{Equipment: "West", Condition: condition, Name: name}}, Faults: faults}
}

func TestASlowChatterReplacesOnlyItsOwnRecords(t *testing.T) {
	f := newFixture(t)
	f.SetLimits(config.Storage{MaxSize: 6 * recordSize})
	f.add("fault", startedBy("I1>", "", Fault{Equipment: "West", Type: "A0"}))
	f.add("swing", startedBy("U1<", ""))
	f.add("trip", startedBy("discrete", "Trip"))
	for i := range 9 {
		f.add(fmt.Sprint("z", i), startedBy("discrete", "Door"))
	}
	f.expect("fault swing trip z6 z7 z8")
}

func TestFaultsAndManualStartsAreNoFlood(t *testing.T) {
	for _, repeated := range []Facts{startedBy("I1>", "", Fault{Equipment: "West", Type: "A0"}), startedBy("manual", "anna")} {
		f := newFixture(t)
		f.SetLimits(config.Storage{MaxSize: 4 * recordSize})
		f.add("a", startedBy("discrete", "Trip"))
		for _, name := range []string{"b", "c", "d", "e"} {
			f.add(name, repeated)
		}
		f.expect("b c d e")
	}
}

func TestWhatIsWorthLessGivesWayBeforeARecord(t *testing.T) {
	f := newFixture(t)
	others := int64(2)
	f.onDisk(6, 2, &others)
	f.options.GiveWay = func(short func() int64) {
		for others > 0 && short() > 0 {
			others--
		}
	}
	for i, name := range []string{"a", "b", "c", "d", "e"} {
		f.add(name, Facts{Trigger: noon})
		if want := []int64{2, 2, 1, 0, 0}[i]; others != want {
			t.Errorf("after %s others hold %d, want %d", name, others, want)
		}
	}
	f.expect("b c d e")
}
