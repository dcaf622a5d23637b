package station

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/svrec/svrec/frame"
)

// Every time.Duration that is a moment is true time since the epoch.
var epoch = time.Date(2026, 3, 14, 9, 30, 0, 0, time.UTC)

const (
	ms       = time.Millisecond
	us       = time.Microsecond
	length   = 3 * time.Second
	maxDelay = 50 * ms
	lost     = time.Duration(math.MaxInt64)
	// serials is the low part of each value, which numbers the sample and its unit, so that the oracle knows it wherever it is put.
	serials = 1 << 15

	invalid  = 1
	overflow = 1 << 2
)

type span struct{ from, to time.Duration }

func (s span) has(at time.Duration) bool { return at >= s.from && at < s.to }

// spell is how a unit's clock runs from some moment on.
type spell struct {
	from, ahead time.Duration
	ppm         float64
	synch       byte
	off         bool
}

func (s spell) aheadAt(at time.Duration) time.Duration {
	return s.ahead + time.Duration(float64(at-s.from)*s.ppm/1e6)
}

// hardship is what a network does to frames for a while.
type hardship struct {
	span
	delay, jitter time.Duration
	loss, repeat  float64
}

// lan is one way from a unit to the recorder.
type lan struct {
	delay, jitter time.Duration
	hardships     []hardship
}

// impairment is a quality that a channel has for a while.
type impairment struct {
	span
	channel int
	quality uint32
}

type fault struct {
	span
	phase int
}

type unit struct {
	name     string
	number   byte
	asdus    int
	clock    []spell
	lans     []lan
	impaired []impairment
	// clipAt is the amperes beyond which its input overflows, or 0.
	clipAt         float64
	neutralUnwired bool
	troubles       []string

	samples []sample
	frames  []sent
}

type sample struct {
	at, ahead time.Duration
	count     int
	synch     byte
	values    [8]int32
	quality   [8]uint32
	// arrival is that of its first copy, transit the least that a frame then takes, and jitter how much more it may.
	arrival, transit, jitter time.Duration
	// inTime says that it came, and was no straggler by nearly max_delay within its own stream.
	inTime bool
}

type sent struct {
	arrival time.Duration
	port    uint8
	data    []byte
}

// bay is a line with one unit, or a primary and a backup.
type bay struct {
	name   string
	units  []*unit
	faults []fault
}

type station struct {
	span
	rate int
	bays []*bay
	ptp  bool
	// The capture clock is ahead by captureAhead, and from captureStepAt by captureStep more.
	captureAhead, captureStep, captureStepAt time.Duration
	syncDelays                               [3]time.Duration // in a switch's queue
	ptpPhase                                 time.Duration
	deadSwitch                               span
	hasPMUs                                  bool // whose samples are chosen as soon as they come
	recordsAll                               bool
}

func (u *unit) healthy() bool { return len(u.troubles) == 0 }

// primary returns the line's currents and voltages, with their neutrals.
func (b *bay) primary(at time.Duration) (values [8]float64) {
	for phase := range 3 {
		angle := 2 * math.Pi * (50*at.Seconds() - float64(phase)/3)
		amperes, volts := 400*math.Sin(angle-0.3), 127e3*math.Sin(angle)
		for _, f := range b.faults {
			if f.has(at) && f.phase == phase {
				amperes, volts = 5000*math.Sin(angle-1.3), volts/2
			}
		}
		values[phase], values[4+phase] = amperes*math.Sqrt2, volts*math.Sqrt2
		values[3] += values[phase]
		values[7] += values[4+phase]
	}
	return values
}

// sample lets a unit sample its line by its own clock.
func (st *station) sample(b *bay, u *unit) {
	u.samples = make([]sample, 0, st.rate*int(length/time.Second)+len(u.clock))
	for i, c := range u.clock {
		end := st.to
		if i+1 < len(u.clock) {
			end = u.clock[i+1].from
		}
		reading := (c.from + c.ahead).Seconds()
		for tick := math.Ceil(reading * float64(st.rate)); !c.off; tick++ {
			at := c.from + time.Duration(math.Round((tick/float64(st.rate)-reading)/(1+c.ppm/1e6)*1e9))
			if at >= end {
				break
			}
			s := sample{at: at, ahead: c.aheadAt(at), count: (int(tick)%st.rate + st.rate) % st.rate, synch: c.synch, arrival: lost}
			u.measure(&s, b.primary(at))
			u.samples = append(u.samples, s)
		}
	}
}

func (u *unit) measure(s *sample, primary [8]float64) {
	for channel, value := range primary {
		perCount := 0.01
		if channel < 4 {
			perCount = 0.001
			if u.clipAt > 0 && math.Abs(value) > u.clipAt {
				value = math.Copysign(u.clipAt, value)
				s.quality[channel] = invalid | overflow
			}
		}
		if u.neutralUnwired && channel%4 == 3 {
			value, s.quality[channel] = 0, 0
		}
		for _, i := range u.impaired {
			if i.channel == channel && i.has(s.at) {
				value, s.quality[channel] = 0, i.quality
			}
		}
		s.values[channel] = int32(math.Round(value/perCount/serials))*serials + int32(2*len(u.samples)) + int32(u.number%2)
	}
}

// send puts a unit's samples on its networks.
func (st *station) send(u *unit, random *rand.Rand) {
	u.frames = make([]sent, 0, len(u.samples)*len(u.lans)/u.asdus)
	for first := 0; first+u.asdus <= len(u.samples); first += u.asdus {
		samples := u.samples[first : first+u.asdus]
		at := samples[len(samples)-1].at
		if at-samples[0].at > 5*ms || st.deadSwitch.has(at) { // a frame does not outlive a reboot
			continue
		}
		data := svFrame(u, samples)
		for port, l := range u.lans {
			now := hardship{}
			for _, h := range l.hardships {
				if h.has(at) {
					now = h
				}
			}
			if random.Float64() < now.loss {
				continue
			}
			arrival := at + l.delay + now.delay + time.Duration(random.Float64()*float64(l.jitter+now.jitter))
			u.frames = append(u.frames, sent{arrival, uint8(port), data})
			if random.Float64() < now.repeat {
				u.frames = append(u.frames, sent{arrival + 20*us, uint8(port), data})
			}
			for i := range samples {
				if s := &samples[i]; arrival < s.arrival {
					s.arrival, s.transit = arrival, l.delay+now.delay
				}
				samples[i].jitter = max(samples[i].jitter, now.jitter)
			}
		}
	}
	overtaking := st.to
	for i := range slices.Backward(u.samples) {
		if later := i + st.rate*40/1000; later < len(u.samples) {
			overtaking = min(overtaking, u.samples[later].arrival)
		}
		s := &u.samples[i]
		s.inTime = s.arrival < overtaking
		if s.transit > maxDelay { // a few frames that are held up so long are stragglers, whichever comes first
			s.inTime = s.arrival < overtaking-maxDelay/2
		}
	}
}

// capture is what the recorder's ports take from the units that pass a test.
func (st *station) capture(takes func(*bay, *unit) bool) []frame.Frame {
	all := make([]sent, 0, 1<<16)
	for _, b := range st.bays {
		for _, u := range b.units {
			if takes(b, u) {
				all = append(all, u.frames...)
			}
		}
	}
	for i := 0; st.ptp && st.ptpPhase+time.Duration(i)*time.Second < length; i++ {
		at := st.from + st.ptpPhase + time.Duration(i)*time.Second
		if !st.deadSwitch.has(at) {
			all = append(all, sent{at, 0, announceFrame(i, at)}, sent{at + 30*us + st.syncDelays[i], 0, syncFrame(i, at+10*us)})
		}
	}
	slices.SortFunc(all, func(a, b sent) int { return cmp.Compare(a.arrival, b.arrival) })
	frames := make([]frame.Frame, 0, len(all))
	for _, f := range all {
		if f.arrival < st.to {
			frames = append(frames, frame.Frame{Data: f.data, Port: f.port, Time: epoch.Add(f.arrival + st.captureError(f.arrival)).UnixNano()})
		}
	}
	return frames
}

func (st *station) captureError(at time.Duration) time.Duration {
	if at >= st.captureStepAt {
		return st.captureAhead + st.captureStep
	}
	return st.captureAhead
}

func (st *station) String() string {
	text := fmt.Sprintf("from %v at %d/s, all %v, PMUs %v, PTP %v (+%v, held up %v), capture clock %v, stepping by %v at %v, dead switch %v",
		st.from, st.rate, st.recordsAll, st.hasPMUs, st.ptp, st.ptpPhase, st.syncDelays, st.captureAhead, st.captureStep, st.captureStepAt, st.deadSwitch)
	for _, b := range st.bays {
		text += fmt.Sprintf("\n%s, faults %v", b.name, b.faults)
		for _, u := range b.units {
			text += fmt.Sprintf("\n  %s: %d ASDUs, %d LANs, delay %v %q", u.name, u.asdus, len(u.lans), u.lans[0].delay, u.troubles)
		}
	}
	return text
}

func (s span) String() string { return fmt.Sprintf("%v to %v", s.from, s.to) }
