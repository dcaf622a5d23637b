package commission

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/svrec/svrec/internal/engine/survey"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

const (
	// tolerance is what two measurements of one value may differ by, as a ratio.
	tolerance = 0.05
	// slack is how many degrees an angle may be from where it belongs.
	slack = 20.0
	// Below these, in amperes and volts, a wave is mostly noise and error.
	leastCurrent, leastVoltage = 10.0, 30.0
)

// usualUnbalance is how far one phase may be from the others in service, as a ratio.
var usualUnbalance = map[recorder.Quantity]float64{recorder.Current: 0.18, recorder.Voltage: 0.1}

var turn120 = cmplx.Rect(1, 2*math.Pi/3)

type pointKey struct {
	recorder.Point
	quantity recorder.Quantity
}

// threePhase is one publisher's set, as RMS phasors in primary units.
type threePhase struct {
	pointKey
	key, publisher string
	wave           *survey.Wave
	names          [4]string // the neutral's is empty if there is none
	phases         [4]complex128
	timed          bool // its clock is the bus's
	faulty         bool // a finding stands against it, so nothing more is concluded from it
}

func degrees(z complex128) float64 { return cmplx.Phase(z) * 180 / math.Pi }

func (t *threePhase) sizes() []float64 {
	return []float64{cmplx.Abs(t.phases[0]), cmplx.Abs(t.phases[1]), cmplx.Abs(t.phases[2])}
}

func (t *threePhase) size() float64 { return slices.Max(t.sizes()) }

func (t *threePhase) least() float64 {
	if t.quantity == recorder.Current {
		return leastCurrent
	}
	return leastVoltage
}

func (t *threePhase) live() bool { return t.size() >= t.least() }

func (t *threePhase) positive() complex128 {
	return (t.phases[0] + turn120*t.phases[1] + turn120*turn120*t.phases[2]) / 3
}

func (t *threePhase) negative() complex128 {
	return (t.phases[0] + turn120*turn120*t.phases[1] + turn120*t.phases[2]) / 3
}

func (t *threePhase) residual() complex128 { return t.phases[0] + t.phases[1] + t.phases[2] }

func (t *threePhase) comparable(other *threePhase) bool {
	return t.timed && other.timed && t.wave.SameMoment(other.wave)
}

func (t *threePhase) amount(size float64) string {
	switch {
	case t.quantity == recorder.Current:
		return fmt.Sprintf("%.1f A", size)
	case size >= 1000:
		return fmt.Sprintf("%.2f kV", size/1000)
	}
	return fmt.Sprintf("%.1f V", size)
}

func (t *threePhase) polar(z complex128) string {
	return fmt.Sprintf("%s ∠%d°", t.amount(cmplx.Abs(z)), int(math.Round(degrees(z))))
}

func (t *threePhase) String() string {
	return fmt.Sprintf("%s %s, %s %s, %s %s", t.names[0], t.polar(t.phases[0]), t.names[1], t.polar(t.phases[1]), t.names[2], t.polar(t.phases[2]))
}

// turnsRight tells whether b lags a, and c leads it, by about 120°.
func turnsRight(a, b, c complex128) bool {
	return math.Abs(degrees(a*cmplx.Conj(b))-120) < slack && math.Abs(degrees(c*cmplx.Conj(a))-120) < slack
}

// checkSet reports whether a set's phases agree with each other.
func (s subject) checkSet(t *threePhase) (sound bool) {
	// What a dead line picks up from its neighbours has any shape.
	if !t.live() || t.quantity == recorder.Voltage && t.size() < deadVoltage*s.nominalVolts(t.Source, t.Set) {
		return true
	}
	sizes := t.sizes()
	usual := slices.Sorted(slices.Values(sizes))[1]
	for i, size := range sizes {
		if size < tolerance*t.size() {
			s.fail("phase_missing", t.key, message.New("check_phase_missing", t.publisher, t.names[i], t))
			return false
		}
	}
	sound = s.checkAngles(t)
	for i, size := range sizes {
		if math.Abs(size-usual) > max(usualUnbalance[t.quantity]*usual, t.least()/2) {
			s.fail("ratio", t.key, message.New("check_phase_ratio", t.publisher, t.names[i], t))
			sound = false
		}
	}
	if sound {
		s.checkNeutral(t)
	}
	return sound
}

func (s subject) checkAngles(t *threePhase) (sound bool) {
	for reversed := -1; reversed < 3; reversed++ {
		p := t.phases
		if reversed >= 0 {
			p[reversed] = -p[reversed]
		}
		swapped := turnsRight(p[0], p[2], p[1])
		if !swapped && !turnsRight(p[0], p[1], p[2]) {
			continue
		}
		if swapped {
			s.fail("phase_order", t.key, message.New("check_phase_order", t.publisher, t))
		}
		if reversed >= 0 {
			s.fail("polarity", t.key, message.New("check_polarity", t.publisher, t.names[reversed], t))
		}
		return !swapped && reversed < 0
	}
	s.fail("phase_order", t.key, message.New("check_not_three_phase", t.publisher, t))
	return false
}

// checkNeutral allows a voltage's neutral the ratios of a star point and of an open delta.
func (s subject) checkNeutral(t *threePhase) {
	if t.names[3] == "" {
		return
	}
	neutral, sum := t.phases[3], t.residual()
	allowed := tolerance*t.size()/2 + 2*tolerance*cmplx.Abs(sum)
	ratios := []float64{1}
	if t.quantity == recorder.Voltage {
		ratios = []float64{1, 3, math.Sqrt(3)}
	}
	if !slices.ContainsFunc(ratios, func(ratio float64) bool { return cmplx.Abs(neutral*complex(ratio, 0)-sum) <= allowed }) {
		s.fail("neutral", t.key, message.New("check_neutral", t.publisher, t.names[3], t.polar(neutral), t.polar(sum)))
	}
}
