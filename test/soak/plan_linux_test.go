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
publishers:
  - MU01
  - MU02
  - {svid: MU03, asdus: 8}
  - {svid: MU04, asdus: 2, channels: [Ia2, Ib2, Ic2, In2, Ua2, Ub2, Uc2, Un2]}
  - {svid: MU05, asdus: 8, rate: 4800, channels: [Ia3, Ib3, Ic3, In3, Ua3, Ub3, Uc3, Un3]}
goose:
  - {name: relay, gocb: IED1LD0/LLN0$GO$trip, signals: [trip]}
  - {name: panel, gocb: IED2LD0/LLN0$GO$panel, signals: [door]}
  - {name: transformer, gocb: IED3LD0/LLN0$GO$gas, signals: [gas, {name: closed, value: true}, spare], members: [gas, closed]}
ptp: {}
second_ptp: {identity: "02:00:00:FF:FE:07:00:03", paused: true, clock_error: ` + farAhead + `}
steps:
`

// quietLines are set in the first step. The second has an unbalance, which its neutral should show.
const quietLines = `channels: {I2: 400, U2: 127000, I3: {rms: 400, frequency: 60}, Ia3: {rms: 700, frequency: 60}, U3: {rms: 127000, frequency: 60}}`

// plan is a scenario with a fault in each cycle. Around a fault at most one of the line's two publishers and one LAN
// fail, so every sample of the line is there to be recorded. Between faults, everything may fall silent.
type plan struct {
	*sim.Scenario
	text     []byte
	faults   []string // their types
	failures map[string]int
	silence  time.Duration // in all
	random   *rand.Rand

	line, clock, hidden, dataSet deck
	nextChatter                  int // the cycle
}

func newPlan(t *testing.T, seed uint64, cycles int) *plan {
	p := &plan{random: rand.New(rand.NewPCG(seed, 0)), failures: map[string]int{},
		line: deck{all: lineTroubles}, clock: deck{all: clockTroubles}, hidden: deck{all: hiddenTroubles}, dataSet: deck{all: dataSetTroubles}}
	p.text = fmt.Appendf(nil, scenarioHead, seed)
	for range cycles {
		p.text = append(p.text, p.nextCycle()...)
	}
	var err error
	p.Scenario, err = sim.Parse("soak", p.text)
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

// steps are the settings of one cycle's three steps, and the states of publishers in them.
type steps struct {
	load, fault              time.Duration
	before, during, after    []string
	unitsBefore, unitsDuring []string
	twoMasters               bool
}

func (p *plan) nextCycle() string {
	s := &steps{load: p.between(2000, 2020), fault: p.between(60, 120)}
	if len(p.faults) == 0 {
		s.before = append(s.before, quietLines)
	}
	p.troubleLine(s)
	p.troubleOtherUnits(s)
	p.troubleNetwork(s)
	p.addFault(s)
	s.before = append(s.before, "publishers: {"+strings.Join(s.unitsBefore, ", ")+"}")
	s.during = append(s.during, "publishers: {"+strings.Join(s.unitsDuring, ", ")+"}")
	s.after = append(s.after, "fault: none")
	return step(s.load, s.before) + step(s.fault, s.during) + step(cycle-s.load-s.fault, s.after)
}

func step(duration time.Duration, settings []string) string {
	return fmt.Sprintf("  - {duration: %v, %s}\n", duration, strings.Join(settings, ", "))
}

func (p *plan) troubleLine(s *steps) {
	next := p.line.deal(p.random)
	unit := p.pick("MU01", "MU01", "MU02")
	if next.name == otherMaster {
		unit = "MU02"
		s.before = append(s.before, "second_ptp: {paused: false, after: 500ms, for: 2s}")
		s.twoMasters = true
	}
	s.unitsBefore = append(s.unitsBefore, unit+": "+p.failure(next.name, next.state))
}

func (p *plan) troubleOtherUnits(s *steps) {
	if p.random.IntN(4) == 0 {
		s.unitsBefore = append(s.unitsBefore, "MU03: "+p.failure("lone publisher", "paused: true", "quality: invalid", "loss: 1%"))
	}
	if next := p.clock.deal(p.random); next.name == reboot {
		p.failures[reboot]++
		s.unitsBefore = append(s.unitsBefore, fmt.Sprintf("MU04: {paused: true, after: 1s, for: %v}", s.load-time.Second))
		s.unitsDuring = append(s.unitsDuring, fmt.Sprintf("MU04: {%s, for: %v}", next.state, p.between(500, 2500)))
	} else {
		s.unitsBefore = append(s.unitsBefore, "MU04: "+p.lasting(next))
	}
	s.unitsBefore = append(s.unitsBefore, "MU05: "+p.lasting(p.hidden.deal(p.random)))
	if len(p.faults)%3 == 1 {
		s.before = append(s.before, "goose: {transformer: "+p.lasting(p.dataSet.deal(p.random))+"}")
	}
}

// lasting is a trouble that begins before the fault, and ends anywhere from just before it to the cycle's end.
func (p *plan) lasting(t trouble) string {
	p.failures[t.name]++
	return fmt.Sprintf("{%s, after: %v, for: %v}", t.state, p.between(300, 800), p.between(1500, 4000))
}

func (p *plan) troubleNetwork(s *steps) {
	if p.random.IntN(2) == 0 {
		s.before = append(s.before, "lans: {"+p.pick("A", "B")+": "+p.failure("LAN", "cut: true", "loss: 20%", "delay: 15ms")+"}")
	}
	// Beside a failing first grandmaster, the second would rightly give the time.
	if p.random.IntN(3) == 0 && !s.twoMasters {
		p.failures["grandmaster"]++
		s.before = append(s.before, fmt.Sprintf("ptp: {%s, after: 1ms, for: %v}", p.pick("paused: true", "class: 7, accuracy: 10us",
			"class: 187, accuracy: 1ms, traceable: false", `identity: "02:00:00:FF:FE:07:00:02"`), p.between(1500, 4900)))
	}
	if p.random.IntN(5) == 0 {
		p.failures["whole bus"]++
		silence := p.between(50, 1200)
		p.silence += silence
		s.after = append(s.after, fmt.Sprintf("lans: {A: {cut: true, after: 1500ms, for: %v}, B: {cut: true, after: 1500ms, for: %[1]v}}", silence))
	}
}

// addFault may set a contact chattering. Its starts before the block then fall into the fault's record, and it
// must start none in the cycles that follow.
func (p *plan) addFault(s *steps) {
	signals := "trip: {value: true, after: 25ms, for: 100ms}"
	if now := len(p.faults); now == p.nextChatter {
		p.failures[chatter]++
		cycles := 1 + p.random.IntN(4)
		p.nextChatter = now + cycles + 1 + p.random.IntN(8)
		signals += fmt.Sprintf(", door: {chatter: 50, after: 30ms, for: %v}", time.Duration(cycles)*cycle)
	}
	kind := p.pick("A0", "B0", "C0", "AB", "BC", "CA", "ABC")
	p.faults = append(p.faults, kind)
	s.during = append(s.during, fmt.Sprintf("fault: {type: %s, km: %d}, signals: {%s}", kind, 10+p.random.IntN(100), signals))
}
