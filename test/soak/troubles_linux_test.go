package soak

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/svrec/svrec/recorder"
)

// trouble is a state of the simulator, by the name under which it is counted.
type trouble struct{ name, state string }

const (
	reboot      = "reboot"
	chatter     = "chatter"
	otherMaster = "set B on another grandmaster"
	// farAhead is beyond capture.max_delay, and so is the same time behind.
	farAhead = "420ms"
)

// Of the line's two publishers, one has one of these in each cycle. The other must stand in for it.
var lineTroubles = []trouble{
	{"silence", "paused: true"},
	{"5 % loss", "loss: 5%"},
	{"no synchronisation", "smp_synch: 0"},
	{"invalid", "quality: invalid, gain: 0"},
	{"questionable", "quality: questionable"},
	{"test bit", "test: true"},
	{"broken frames", "broken: 2%"},
	{"duplicates", "duplicate: 10%"},
	{"reordering", "reorder: 10%"},
	{"jitter", "jitter: 20ms"},
	{"clipping", "clip: {I: 1000}"},
	{"one invalid phase", "quality: {Ia: invalid}, gain: {Ia: 0}"},
	{"local clock ahead", "smp_synch: 1, clock_error: " + farAhead},
	{"free run", "smp_synch: 0, clock_error: 10ms"},
	{otherMaster, `gm_identity: "02:00:00:FF:FE:07:00:03", clock_error: ` + farAhead},
}

// MU04 measures a quiet line with sensitive start conditions. None of its clocks may start a record.
var clockTroubles = []trouble{
	{"clock 55 ms ahead", "smp_synch: 1, clock_error: 55ms"},
	{"clock far ahead", "clock_error: " + farAhead},
	{"clock far behind", "clock_error: -" + farAhead},
	{"drift past max_delay", "smp_synch: 0, clock_error: 301ms, drift: -50, jitter: 1ms"},
	{"drift behind max_delay", "smp_synch: 0, clock_error: -299ms, drift: 50, jitter: 1ms"},
	{"resynchronisation by 2 ms", "smp_synch: 0, clock_error: 2ms"},
	{"resynchronisation by 25 ms", "smp_synch: 0, clock_error: -25ms"},
	{reboot, "restart: true, smp_synch: 0"},
}

// MU05 measures a quiet line of 60 Hz. With these it still says that all is well.
var hiddenTroubles = []trouble{
	{"frozen values", "frozen: true"},
	{"zeros", "gain: 0"},
	{"unwired neutral", "gain: {In3: 0, Un3: 0}"},
	{"false rate", "drift: 20000"},
}

// Both put a closed contact where the trip of the gas relay was.
var dataSetTroubles = []trouble{
	{"new confRev", "confrev: 2, members: [closed, gas]"},
	{"new shape", "members: [closed, gas, spare]"},
}

// judgeEvents holds that the troubles which must start no record were seen, and did not merely pass by.
func (p *plan) judgeEvents(t *testing.T, count func(recorder.Kind) int) {
	changes := 0
	for _, change := range dataSetTroubles {
		changes += p.failures[change.name]
	}
	if told := count(recorder.DataSetChanged); told != changes {
		t.Errorf("%d changes of a data set were told as %d", changes, told)
	}
	if count(recorder.ConditionBlocked) == 0 {
		t.Error("the chattering contact was never blocked")
	}
}

// deck deals every trouble once before it repeats any, so that a short run has them all.
type deck struct{ all, left []trouble }

func (d *deck) deal(random *rand.Rand) trouble {
	if len(d.left) == 0 {
		d.left = slices.Clone(d.all)
		random.Shuffle(len(d.left), func(i, j int) { d.left[i], d.left[j] = d.left[j], d.left[i] })
	}
	next := d.left[0]
	d.left = d.left[1:]
	return next
}
