package soak

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
)

// A cycle is three steps: load, a fault, and load again.
const (
	cycle         = 5 * time.Second
	stepsPerCycle = 3
)

const scenarioHead = `seed: %d
network: prp
publishers: [MU01, MU02, {svid: MU03, asdus: 8}]
goose: [{name: relay, gocb: IED1LD0/LLN0$GO$trip, signals: [trip]}]
ptp: {}
steps:
`

// plan is a scenario with a fault in each cycle. Around a fault at most one of the line's two publishers and one LAN
// fail, so every sample of the line is there to be recorded. Between faults, everything may fall silent.
type plan struct {
	*sim.Scenario
	faults   []string // their types
	failures map[string]int
	silence  time.Duration // in all
	random   *rand.Rand
}

func newPlan(t *testing.T, seed uint64, cycles int) *plan {
	p := &plan{random: rand.New(rand.NewPCG(seed, 0)), failures: map[string]int{}}
	text := fmt.Appendf(nil, scenarioHead, seed)
	for range cycles {
		text = append(text, p.nextCycle()...)
	}
	var err error
	p.Scenario, err = sim.Parse("soak", text)
	testkit.Must(t, err)
	return p
}

func (p *plan) inception(fault int) time.Time { return p.StepStart(fault*stepsPerCycle + 1) }

func (p *plan) pick(choices ...string) string { return choices[p.random.IntN(len(choices))] }

func (p *plan) between(leastMS, mostMS int) time.Duration {
	return time.Duration(leastMS+p.random.IntN(mostMS-leastMS+1)) * time.Millisecond
}

// failure begins anywhere up to the fault's end, and is over before the cycle's silence.
func (p *plan) failure(what string, states ...string) string {
	p.failures[what]++
	return fmt.Sprintf("{%s, after: %v, for: %v}", p.pick(states...), p.between(1000, 2200), p.between(10, 1200))
}

func (p *plan) nextCycle() string {
	load, fault := p.between(2000, 2020), p.between(60, 120)
	publishers := []string{p.pick("MU01", "MU01", "MU02") + ": " + p.failure("publisher", "paused: true", "loss: 5%", "smp_synch: 0",
		"quality: invalid, gain: 0", "quality: questionable", "test: true", "broken: 2%", "duplicate: 10%", "reorder: 10%", "jitter: 20ms")}
	if p.random.IntN(4) == 0 {
		publishers = append(publishers, "MU03: "+p.failure("lone publisher", "paused: true", "quality: invalid", "loss: 1%"))
	}
	before := "publishers: {" + strings.Join(publishers, ", ") + "}"
	if p.random.IntN(2) == 0 {
		before += ", lans: {" + p.pick("A", "B") + ": " + p.failure("LAN", "cut: true", "loss: 20%", "delay: 15ms") + "}"
	}
	if p.random.IntN(3) == 0 {
		p.failures["clock"]++
		before += fmt.Sprintf(", ptp: {%s, after: 1ms, for: %v}", p.pick("paused: true", "class: 7, accuracy: 10us",
			"class: 187, accuracy: 1ms, traceable: false", `identity: "02:00:00:FF:FE:07:00:02"`), p.between(1500, 4900))
	}
	after := ""
	if p.random.IntN(5) == 0 {
		p.failures["whole bus"]++
		silence := p.between(50, 1200)
		p.silence += silence
		after = fmt.Sprintf(", lans: {A: {cut: true, after: 1500ms, for: %v}, B: {cut: true, after: 1500ms, for: %[1]v}}", silence)
	}
	kind := p.pick("A0", "B0", "C0", "AB", "BC", "CA", "ABC")
	p.faults = append(p.faults, kind)
	return fmt.Sprintf(`  - {duration: %v, %s}
  - {duration: %v, fault: {type: %s, km: %d}, signals: {trip: {value: true, after: 25ms, for: 100ms}}}
  - {duration: %v, fault: none%s}
`, load, before, fault, kind, 10+p.random.IntN(100), cycle-load-fault, after)
}
