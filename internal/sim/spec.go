package sim

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Limits on a scenario, well above real use.
const (
	maxStreams  = 5000
	maxGoose    = 1000
	maxChannels = 128
	maxSteps    = 20_000
	maxLength   = 1000 * time.Hour
	maxDelay    = 5 * time.Second
	maxInFlight = 2_000_000 // frames that delays hold in memory
	maxFrame    = 1500      // bytes after the Ethernet header
)

// With any clock error, these years fit the 32-bit seconds of frames and captures.
const firstYear, lastYear = 1981, 2090

const everyone = "all"

// spec is a scenario's file.
type spec struct {
	Description string       `yaml:"description"`
	Seed        uint64       `yaml:"seed"`
	Start       moment       `yaml:"start"`
	Frequency   int          `yaml:"frequency"`
	Network     string       `yaml:"network"`
	LeapSecond  string       `yaml:"leap_second"`
	Repeat      int          `yaml:"repeat"`
	Line        *lineSpec    `yaml:"line"`
	Publishers  []streamSpec `yaml:"publishers"`
	Goose       []gooseSpec  `yaml:"goose"`
	PTP         *ptpState    `yaml:"ptp"`
	SecondPTP   *ptpState    `yaml:"second_ptp"`
	Steps       []step       `yaml:"steps"`

	file     string
	records  map[[2]string]*comtrade.Record // by path and encoding
	warnings []string

	// What steps may refer to.
	channels                             []channelSpec
	streamNames, gooseNames, signalNames []string
	signalTypes                          map[string]string
}

func (s *spec) SetDefaults() {
	s.Seed = 1
	s.Frequency = 50
	s.Network = "single"
	s.LeapSecond = "none"
	s.Repeat = 1
	s.Start.Time = time.Date(2025, time.March, 14, 9, 30, 0, 0, time.UTC)
}

// step changes what it names. All else goes on as it was.
type step struct {
	Name       string                       `yaml:"name"`
	Duration   time.Duration                `yaml:"duration"`
	Frequency  *float64                     `yaml:"frequency"`
	ROCOF      float64                      `yaml:"rocof"`
	Channels   ordered[change[waveState]]   `yaml:"channels"`
	Play       *playSpec                    `yaml:"play"`
	Fault      *faultSpec                   `yaml:"fault"`
	Breaker    *breakerSpec                 `yaml:"breaker"`
	Publishers ordered[change[streamState]] `yaml:"publishers"`
	Goose      ordered[change[gooseState]]  `yaml:"goose"`
	Signals    ordered[change[signalState]] `yaml:"signals"`
	PTP        *change[ptpState]            `yaml:"ptp"`
	SecondPTP  *change[ptpState]            `yaml:"second_ptp"`
	LANs       ordered[change[lanState]]    `yaml:"lans"`
	Capture    *change[captureState]        `yaml:"capture_clock"`

	start int64
}

func (s *step) Validate(p *strictyaml.Problems) {
	if (s.Duration <= 0 || s.Duration > maxLength) && (s.Play == nil || p.Has("duration")) {
		p.Addf("duration", "needs a time above 0 and up to %v, such as 100ms", maxLength)
	}
	if s.Frequency != nil {
		within(p, "frequency", *s.Frequency, 0, 10_000)
	}
	within(p, "rocof", s.ROCOF, -1000, 1000)
}

func (s *spec) Validate(p *strictyaml.Problems) {
	p.OneOf("network", &s.Network, "single", "prp", "hsr", "mirror")
	p.OneOf("leap_second", &s.LeapSecond, "none", "insert", "delete")
	if s.Frequency != 50 && s.Frequency != 60 {
		p.Addf("frequency", "the nominal frequency is 50 or 60; a step's frequency can be any")
		s.Frequency = 50
	}
	if year := s.Start.Year(); year < firstYear || year > lastYear {
		p.Addf("start", "must be in the years %d to %d", firstYear, lastYear)
	}
	if !p.Has("publishers") {
		s.Publishers = []streamSpec{defaultStream()}
	}
	s.completeStreams(p)
	s.completeGoose(p)
	s.completeLine(p)
	s.completeSecondPTP(p)
	s.records = map[[2]string]*comtrade.Record{}
	given := min(len(s.Steps), maxSteps)
	for i := range s.Steps[:given] {
		at := p.At(fmt.Sprintf("steps[%d]", i))
		s.checkTargets(&s.Steps[i], at)
		s.completePlay(&s.Steps[i], at.At("play"))
	}
	s.checkLoad(p)
	s.timeSteps(p)
	for i := range s.Steps[:given] {
		s.checkReach(&s.Steps[i], p.At(fmt.Sprintf("steps[%d]", i)))
	}
	if s.LeapSecond != "none" && s.leapAt() >= s.end() {
		p.Addf("leap_second", "happens at midnight UTC, which the steps do not reach; write start: 2016-12-31T23:59:58Z, say")
	}
}

func (s *spec) timeSteps(p *strictyaml.Problems) {
	if len(s.Steps) == 0 || len(s.Steps) > maxSteps {
		p.Addf("steps", "needs 1 to %d steps, such as: steps: [{duration: 1s}]", maxSteps)
	} else if within(p, "repeat", s.Repeat, 1, maxSteps/len(s.Steps)) {
		s.Steps = slices.Repeat(s.Steps, s.Repeat)
	}
	at := s.begin()
	for i := range s.Steps {
		s.Steps[i].start = at
		at += int64(min(s.Steps[i].Duration, maxLength))
		if at-s.begin() > int64(maxLength) {
			p.Addf("steps", "last longer than the limit of %v", maxLength)
			return
		}
	}
}

// Times within a scenario are nanoseconds since the top of the second in which it starts.

func (s *spec) begin() int64 { return int64(s.Start.Nanosecond()) }

func (s *spec) end() int64 {
	if len(s.Steps) == 0 {
		return s.begin()
	}
	last := s.Steps[len(s.Steps)-1]
	return last.start + int64(last.Duration)
}

// leapAt is when UTC steps: at the first midnight, or a second before it if that second is deleted.
func (s *spec) leapAt() int64 {
	const day = 86400
	switch untilMidnight := (day - s.Start.Unix()%day) * second; s.LeapSecond {
	case "insert":
		return untilMidnight
	case "delete":
		return untilMidnight - second
	}
	return math.MaxInt64
}

func (s *spec) checkTargets(st *step, p *strictyaml.Problems) {
	s.checkStreamChanges(st, p.At("publishers"))
	s.checkGooseChanges(st, p)
	for _, item := range st.Publishers {
		s.checkLAN(&item.value.To.sendState, p.At("publishers."+item.name))
	}
	for _, item := range st.Goose {
		s.checkLAN(&item.value.To.sendState, p.At("goose."+item.name))
	}
	st.LANs.check(p.At("lans"), "LAN", lanNames[:s.lans()])
	s.checkWaves(st, p.At("channels"))
	if st.PTP != nil && s.PTP == nil {
		p.Addf("ptp", "there is no grandmaster; add ptp: {} to the scenario")
	}
	if st.SecondPTP != nil && s.SecondPTP == nil {
		p.Addf("second_ptp", "there is no second grandmaster; add second_ptp: {} to the scenario")
	}
}

// checkReach refuses a change that would never happen.
func (s *spec) checkReach(st *step, p *strictyaml.Problems) {
	check := func(key string, after time.Duration) {
		if after > 0 && st.start+int64(after) >= s.end() {
			p.Addf(key+".after", "is after the last step has ended; make the steps longer")
		}
	}
	eachDelay(st.Channels, "channels", check)
	eachDelay(st.Publishers, "publishers", check)
	eachDelay(st.Goose, "goose", check)
	eachDelay(st.Signals, "signals", check)
	eachDelay(st.LANs, "lans", check)
	if st.PTP != nil {
		check("ptp", st.PTP.After)
	}
	if st.SecondPTP != nil {
		check("second_ptp", st.SecondPTP.After)
	}
	if st.Capture != nil {
		check("capture_clock", st.Capture.After)
	}
}

func eachDelay[T any](changes ordered[change[T]], section string, visit func(key string, after time.Duration)) {
	for _, item := range changes {
		visit(section+"."+item.name, item.value.After)
	}
}

var lanNames = []string{"A", "B"}

func (s *spec) lans() int {
	if s.Network == "single" {
		return 1
	}
	return 2
}

func (s *spec) checkLAN(state *sendState, p *strictyaml.Problems) {
	if s.lans() == 1 && state.LAN != "both" {
		p.Addf("lan", "needs two LANs; add network: prp, hsr or mirror to the scenario")
	}
}

func (s *spec) checkLoad(p *strictyaml.Problems) {
	var rate float64
	var sender, lan time.Duration
	for _, stream := range s.Publishers {
		rate += float64(stream.Count*stream.Rate*s.lans()) / float64(max(stream.ASDUs, 1))
		sender = max(sender, stream.longestDelay())
	}
	for _, st := range s.Steps {
		for _, c := range st.Publishers {
			sender = max(sender, c.value.To.longestDelay())
		}
		for _, c := range st.LANs {
			lan = max(lan, c.value.To.Delay)
		}
	}
	if held := rate * (sender + lan).Seconds(); held > maxInFlight {
		p.Addf("publishers", "with their delays up to %.0f frames are under way at once, and the limit is %d", held, maxInFlight)
	}
}
