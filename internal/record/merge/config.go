package merge

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/ptp"
)

// countsAtPeak leaves a computed channel eightfold room for the filter's overshoot.
const countsAtPeak = 1 << 28

func (m *merger) planConfig() error {
	first := m.inputs[0]
	c := &m.config
	*c = comtrade.Config{
		Station: first.Station, Device: gost.Software, Revision: 2013, Frequency: first.Frequency,
		Rates: []comtrade.Rate{{Hz: m.grid.rate, Last: m.grid.rows}}, Samples: m.grid.rows, Start: m.grid.start, Trigger: m.trigger(),
		TimeMultiplier: 1, TimeCode: "0", LocalCode: cmp.Or(first.LocalCode, "x"),
	}
	for _, in := range m.inputs {
		quality := in.TimeQuality
		leap := in.LeapSecond
		if in.Revision < 2013 {
			quality = ptp.CodeUnbounded
			leap = 3
		}
		if in.shift != 0 {
			quality = ptp.CodeUnbounded
		}
		c.TimeQuality = max(c.TimeQuality, quality)
		if c.LeapSecond == 0 || c.LeapSecond == 3 && leap != 0 {
			c.LeapSecond = leap
		}
		if in.Station != first.Station {
			c.Station = gost.Software
		}
		if in.LocalCode != first.LocalCode {
			c.LocalCode = "x"
		}
		if in.Frequency != first.Frequency {
			m.note("%s: its nominal frequency is %g Hz, and the result's is %g Hz", in.name, in.Frequency, first.Frequency)
		}
	}
	c.Nanoseconds = m.grid.rate > 1e5 // where a microsecond is a sizeable part of a step
	for float64(m.grid.rows)/m.grid.rate/c.StampUnit() >= math.MaxUint32 {
		c.TimeMultiplier *= 10
	}
	m.nameTracks()
	m.planChannels()
	if size := float64(m.grid.rows) * float64(8+4*len(c.Analogs)+len(c.Statuses)/8); size > mostBytes {
		return fmt.Errorf("the result would take %.0f GiB, and the limit is %d GiB: cut it with --from and --to", size/(1<<30), mostBytes>>30)
	}
	return nil
}

// trigger is the first one within the cut, or else the first of all.
func (m *merger) trigger() time.Time {
	var triggers []time.Time
	for _, in := range m.inputs {
		triggers = append(triggers, in.Trigger.Add(in.shift).UTC())
	}
	slices.SortFunc(triggers, time.Time.Compare)
	return triggers[max(0, slices.IndexFunc(triggers, m.grid.holds))]
}

// nameTracks decides what tells the tracks' signals apart (C.3).
func (m *merger) nameTracks() {
	for n, t := range m.tracks {
		own := t.inputs[0]
		if m.config.Station != own.Station {
			t.station = own.Station
		}
		for other, u := range m.tracks {
			switch theirs := u.inputs[0]; {
			case other == n || theirs.Station != own.Station:
			case sameChannels(&own.Config, &theirs.Config):
				t.device = fmt.Sprintf("#%d", n+1)
			case theirs.Device != own.Device && own.Device != gost.Software:
				t.device = cmp.Or(t.device, own.Device)
			}
		}
	}
}

func (t *track) qualify(name string) string {
	if name == "" {
		return ""
	}
	return gost.MergedName(name, t.station, t.device)
}

func (m *merger) planChannels() {
	c := &m.config
	owners := map[string]*track{}
	// Sibling records of one recorder repeat its discretes.
	name := func(n int, t *track, own string) string {
		name := t.qualify(own)
		if owner := owners[name]; owner != nil && owner != t {
			return gost.MergedName(name, "", fmt.Sprintf("#%d", n+1))
		}
		owners[name] = t
		return name
	}
	whole := true
	single := true
	for n, t := range m.tracks {
		own := t.inputs[0]
		t.firstAnalog = len(c.Analogs)
		t.firstState = len(c.Statuses)
		t.absentState = -1
		for i, channel := range own.Analogs {
			channel.Name = name(n, t, channel.Name)
			t.codings = append(t.codings, t.plan(i, &channel))
			c.Analogs = append(c.Analogs, channel)
			for _, in := range t.inputs {
				if seen := in.Channels[i]; t.codings[i].step == 0 {
					whole = whole && seen.Whole && max(-seen.Low, seen.High) <= math.MaxInt32
					single = single && seen.Single
				}
			}
		}
		for _, channel := range own.Statuses {
			channel.Name = name(n, t, channel.Name)
			c.Statuses = append(c.Statuses, channel)
		}
		if !t.covers() {
			t.absentState = len(c.Statuses)
			label := name(n, t, m.language().Pick("No record", "Нет записи"))
			c.Statuses = append(c.Statuses, comtrade.Status{Name: label})
			m.note("%s: does not span the result; elsewhere its analogs are missing, its states are held, and %q is set", own.name, label)
		}
		if !slices.ContainsFunc(t.inputs, func(in *input) bool { return !in.onGrid }) && slices.ContainsFunc(t.codings, func(c coding) bool { return c.step != 0 }) {
			m.note("%s: the records joined to it differ in scale, so values are rounded to 2^-28 of each channel's peak", own.name)
		}
	}
	m.chooseType(whole, single)
}

// chooseType takes the first data type that holds every copied value.
func (m *merger) chooseType(whole, single bool) {
	switch {
	case whole:
		m.config.Type = comtrade.Binary32
	case single:
		m.config.Type = comtrade.Float32
		for _, t := range m.tracks {
			for i := range t.codings {
				t.codings[i].single = true
			}
		}
	default:
		m.config.Type = comtrade.ASCII
	}
}

// plan copies a channel's raw values if it can, and otherwise gives it a scale much finer than any input's.
func (t *track) plan(i int, channel *comtrade.Analog) coding {
	copied := true
	peak := 0.0
	for _, in := range t.inputs {
		theirs := in.Analogs[i]
		copied = copied && in.onGrid && theirs.A == channel.A && theirs.B == channel.B
		channel.Min = min(channel.Min, theirs.Min)
		channel.Max = max(channel.Max, theirs.Max)
		low, high := in.Values(i)
		peak = max(peak, -low, high)
	}
	if copied {
		return coding{}
	}
	channel.A = cmp.Or(peak/countsAtPeak, 1)
	channel.B = 0
	channel.Min = -math.MaxInt32
	channel.Max = math.MaxInt32
	return coding{step: channel.A}
}
