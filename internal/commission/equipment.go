package commission

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

const (
	// deadVoltage is the share of the nominal voltage below which plant is taken to be switched off.
	deadVoltage = 0.2
	// serviceRange is how far a voltage may be from the nominal, as a ratio.
	serviceRange = 0.17
	// highVoltage is the kv from which a network is earthed, so that no earth fault is of a few amperes.
	highVoltage = 100
)

// measured is an equipment with its inputs, each nil where it is not known.
type measured struct {
	*config.Equipment
	subject
	voltage, current *threePhase
}

func (j *judge) pointOf(text string) recorder.Point {
	return config.PointOf(text, func(name string) bool {
		return slices.ContainsFunc(j.cfg.Sources, func(s config.Source) bool { return s.Name == name })
	})
}

// nominalVolts is that of the equipment that a voltage serves, or 0.
func (j *judge) nominalVolts(source string, set int) float64 {
	for i := range j.cfg.Equipment {
		if e := &j.cfg.Equipment[i]; e.KV > 0 && strings.HasPrefix(e.Voltage, source) && j.pointOf(e.Voltage) == (recorder.Point{Source: source, Set: set}) {
			return e.NominalVolts()
		}
	}
	return 0
}

// input sums some points, or takes the standby one that the recorder has chosen. It is nil unless all are sound.
func (j *judge) input(quantity recorder.Quantity, normal []string, reading *recorder.Reading) (sum *threePhase) {
	if reading != nil && slices.Index(reading.Choices, reading.Source) > 0 {
		normal = []string{reading.Source}
	}
	for _, text := range normal {
		part := j.points[pointKey{j.pointOf(text), quantity}]
		if part == nil || part.faulty || sum != nil && !sum.comparable(part) {
			return nil
		}
		if sum == nil {
			sum = new(*part)
			continue
		}
		for i := range sum.phases {
			sum.phases[i] += part.phases[i]
		}
	}
	return sum
}

func (j *judge) checkEquipment() {
	var all []*measured
	for i := range j.cfg.Equipment {
		e := &j.cfg.Equipment[i]
		var state recorder.EquipmentState
		if at := slices.IndexFunc(j.bus.Outcome.Equipment, func(s recorder.EquipmentState) bool { return s.Name == e.Name }); at >= 0 {
			state = j.bus.Outcome.Equipment[at]
		}
		m := &measured{Equipment: e, subject: j.newSubject("equipment", e.Name), current: j.input(recorder.Current, e.Current, state.Current)}
		if e.Voltage != "" {
			m.voltage = j.input(recorder.Voltage, []string{e.Voltage}, state.Voltage)
		}
		if m.voltage == nil && e.Voltage != "" || m.current == nil && len(e.Current) > 0 {
			m.note(Unchecked, "no_signal", "", message.New("check_source_unsound"))
		}
		j.loads[e.Name] = m.current
		m.showLoad()
		m.checkVoltage()
		m.checkLine()
		m.checkSettings(state.Frequency)
		all = append(all, m)
	}
	checkVoltageAngles(all)
	checkBusbars(all)
}

// showLoad gives the power, whose sign a person can compare with the station's meters.
func (m *measured) showLoad() {
	for _, in := range []*threePhase{m.voltage, m.current} {
		if in != nil {
			m.show(in.amount(cmplx.Abs(in.positive())))
		}
	}
	if m.voltage != nil && m.current != nil && m.voltage.comparable(m.current) {
		power := 3 * m.voltage.positive() * cmplx.Conj(m.current.positive()) / 1e6
		m.show(signed(real(power)) + " MW, " + signed(imag(power)) + " Mvar")
	}
}

// signed gives no direction to a power that rounds to nothing.
func signed(power float64) string {
	text := fmt.Sprintf("%+.1f", power)
	if text[1:] == "0.0" {
		return text[1:]
	}
	return text
}

func (m *measured) dead() bool {
	return m.voltage != nil && (!m.voltage.live() || m.voltage.size() < deadVoltage*m.NominalVolts())
}

func (m *measured) checkVoltage() {
	if m.voltage == nil || m.KV == 0 {
		return
	}
	volts := cmplx.Abs(m.voltage.positive())
	loaded := m.current != nil && m.current.live()
	balanced := m.voltage.live() && volts > (1-tolerance)*m.voltage.size()
	switch {
	case math.Abs(volts/m.NominalVolts()-1) <= serviceRange:
	case m.dead() && !loaded && !balanced:
		m.note(Unchecked, "no_signal", "kv", message.New("check_dead"))
	default:
		m.fail("ratio", "kv", message.New("check_voltage", m.KV, m.voltage.Point, fmt.Sprintf("%.4g", volts*math.Sqrt(3)/1000)))
		m.voltage = nil
	}
}

func (m *measured) checkLine() {
	const highestOhmsPerKM, longestKM = 2, 2000
	switch line := m.Line; {
	case line == nil:
	case line.Z1[1] > highestOhmsPerKM:
		m.fail("units", "line.z1", message.New("check_line_ohms", line.Z1[1]))
	case line.LengthKM > longestKM:
		m.fail("units", "line.length_km", message.New("check_line_metres", line.LengthKM))
	case m.KV >= highVoltage && line.Z1[0] > 2*line.Z1[1]:
		m.note(Warning, "units", "line.z1", message.New("check_line_resistance"))
	case math.Hypot(line.Z0[0], line.Z0[1]) < math.Hypot(line.Z1[0], line.Z1[1]):
		m.note(Warning, "units", "line.z0", message.New("check_line_sequences"))
	}
}

func (m *measured) checkSettings(hertz float64) {
	for _, c := range m.Conditions(m.cfg.Station.Frequency) {
		key := "triggers." + c.Name
		in := m.voltage
		if strings.Contains(c.Name, "I") {
			in = m.current
		}
		value, known := operatingValue(c.Name, in, hertz)
		switch {
		case m.looksLikeKilo(c):
			m.fail("units", key, message.New("check_kilo", c.Setting))
		case !known || (value > c.Setting) != strings.HasSuffix(c.Name, ">"):
		case c.Name[0] != 'f' && strings.HasSuffix(c.Name, "<") && (!in.live() || m.dead()):
			m.note(Warning, "picked_up", key, message.New("check_picked_up", c.Setting, fmt.Sprintf("%.1f", value)))
		default:
			m.fail("picked_up", key, message.New("check_picked_up", c.Setting, fmt.Sprintf("%.1f", value)))
		}
	}
}

// looksLikeKilo holds for a setting far too small to be meant in amperes or volts.
func (m *measured) looksLikeKilo(c trigger.Condition) bool {
	volts := m.NominalVolts()
	if volts == 0 && m.voltage != nil {
		volts = m.voltage.size()
	}
	const lowestPhaseSetting, lowestOtherSetting = 10, 1
	switch {
	case c.Setting == 0 || c.Name[0] == 'f':
		return false
	case strings.Contains(c.Name, "U"):
		return c.Setting < volts/500
	case strings.HasSuffix(c.Name, "<"):
		return c.Setting < lowestOtherSetting
	case c.Name == "I2>" || c.Name == "3I0>" || c.Name == "dI>":
		return c.Setting < lowestOtherSetting || c.Setting < m.Ratings.Current/200 ||
			m.KV >= highVoltage && m.Ratings.Current == 0 && c.Setting < lowestPhaseSetting
	}
	return c.Setting < lowestPhaseSetting && (m.Ratings.Current == 0 || c.Setting < m.Ratings.Current/20)
}

// operatingValue is what a condition compares with its setting.
func operatingValue(condition string, in *threePhase, hertz float64) (value float64, known bool) {
	if condition[0] == 'f' {
		return hertz, hertz != 0
	}
	if in == nil {
		return 0, false
	}
	switch quantity := strings.NewReplacer("U", "", "I", "").Replace(condition); quantity[:len(quantity)-1] {
	case "1":
		return cmplx.Abs(in.positive()), true
	case "2":
		return cmplx.Abs(in.negative()), true
	case "30":
		return cmplx.Abs(in.residual()), true
	case "a", "b", "c":
		return in.sizes()[quantity[0]-'a'], true
	case "":
		if quantity == "<" {
			return slices.Min(in.sizes()), true
		}
		return in.size(), true
	}
	return 0, false
}

// checkVoltageAngles finds a VT whose three phases are all rolled or reversed, against most others of its voltage level.
func checkVoltageAngles(all []*measured) {
	var live []*measured
	for _, m := range all {
		if m.KV > 0 && m.voltage != nil && !m.dead() && !slices.ContainsFunc(live, func(other *measured) bool { return other.voltage.Point == m.voltage.Point }) {
			live = append(live, m)
		}
	}
	for _, m := range live {
		var against *measured
		var kind string
		margin := 0
		for _, other := range live {
			if other.KV != m.KV || !m.voltage.comparable(other.voltage) {
				continue
			}
			switch turn := math.Abs(degrees(m.voltage.positive() * cmplx.Conj(other.voltage.positive()))); {
			case turn < slack:
				margin++
			case turn > 180-slack:
				against = other
				kind = "polarity"
				margin--
			case math.Abs(turn-120) < slack:
				against = other
				kind = "phase_order"
				margin--
			}
		}
		if against != nil && margin <= 0 {
			m.fail(kind, "voltage", message.New("check_voltage_angle", m.voltage.Point, m.voltage.polar(m.voltage.positive()),
				against.voltage.Point, m.voltage.polar(against.voltage.positive())))
		}
	}
}
