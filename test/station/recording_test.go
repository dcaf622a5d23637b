package station

import (
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

type record struct {
	recorder.Header
	recorder.Summary
	analog []int32
	status []uint16
}

func (r *record) Write(b *recorder.Block) {
	r.analog, r.status = append(r.analog, b.Analog...), append(r.status, b.Status...)
}
func (r *record) Progress(recorder.Summary) {}
func (r *record) End(s recorder.Summary)    { r.Summary = s }

// recording is all that the recorder made of a capture.
type recording struct {
	records []*record
	events  []recorder.Event
	// timeQuality is each line's own tmq_code, by the stated time of its samples.
	timeQuality map[string]map[time.Duration]uint8
}

func (r *recording) Begin(h recorder.Header) recorder.Writer {
	r.records = append(r.records, &record{Header: h})
	return r.records[len(r.records)-1]
}

// record runs the recorder, set up for the whole station, on the units that pass a test.
func (st *station) record(t *testing.T, takes func(*bay, *unit) bool) *recording {
	out := &recording{timeQuality: map[string]map[time.Duration]uint8{}}
	config := recorder.Config{Frequency: 50, All: st.recordsAll, AwaitClock: 2200 * ms, Sink: out,
		OnEvent: func(e recorder.Event) { out.events = append(out.events, e) }}
	for _, b := range st.bays {
		if !takes(b, b.units[0]) {
			continue
		}
		source := recorder.Source{Name: b.name, Rate: st.rate, Primary: recorder.Publisher{Match: recorder.Match{ID: b.units[0].name}}}
		if len(b.units) > 1 && takes(b, b.units[1]) {
			source.Backup = &recorder.Publisher{Match: recorder.Match{ID: b.units[1].name}}
		}
		input := recorder.Input{Points: []recorder.Point{{Source: b.name}}}
		config.Sources = append(config.Sources, source)
		config.Equipment = append(config.Equipment, recorder.Equipment{Name: b.name, NominalVolts: 127e3, Voltage: input, Current: input,
			Conditions: []trigger.Condition{{Name: "I1>", Setting: 1200}, {Name: "I2>", Setting: 150}, {Name: "3I0>", Setting: 200},
				{Name: "U1<", Setting: 100e3}, {Name: "U2>", Setting: 7600}, {Name: "f>", Setting: 50.5}, {Name: "f<", Setting: 49.2}}})
		if !st.hasPMUs {
			continue
		}
		qualities := map[time.Duration]uint8{}
		out.timeQuality[b.name] = qualities
		config.Taps = append(config.Taps, recorder.Tap{Equipment: b.name, Receive: func(run *recorder.Run) {
			at := time.Unix(run.Second, 0).Sub(epoch) + time.Duration(run.First)*time.Second/time.Duration(run.Rate)
			qualities[at.Truncate(100*ms)] = max(qualities[at.Truncate(100*ms)], run.TimeQuality)
		}})
	}
	r, err := recorder.New(config)
	if err != nil {
		t.Fatal(err)
	}
	r.Feed(st.capture(takes))
	r.Close()
	return out
}

// row is one line's part of a record's row.
type row struct {
	stated time.Duration
	values [8]int32
	marks
	seam bool
}

type marks struct{ backup, failed, notGood, notSynchronised, interpolated bool }

func (r *record) rowsOf(line string) []row {
	var columns [8]int
	found := false
	for i, a := range r.Analogs {
		if phase := slices.Index([]string{"A", "B", "C", "N"}, a.Phase); a.Source == line && phase >= 0 {
			if a.Quantity == recorder.Voltage {
				phase += 4
			}
			columns[phase], found = i, true
		}
	}
	if !found {
		return nil
	}
	rows := make([]row, r.Rows)
	for i := range rows {
		rows[i].stated = r.Start.Sub(epoch) + time.Duration(i)*time.Second/time.Duration(r.Rate)
		for channel, column := range columns {
			rows[i].values[channel] = r.analog[i*len(r.Analogs)+column]
		}
	}
	words := (len(r.Statuses) + 15) / 16
	for column, s := range r.Statuses {
		for i := range rows {
			if s.Name == line && r.status[i*words+column/16]&(1<<(column%16)) != 0 {
				rows[i].raise(s.Signal)
			}
		}
	}
	for _, in := range r.Intervals {
		for i := in.First; in.Source == line && in.Kind == "seam" && i < in.First+in.Rows; i++ {
			rows[i].seam = true
		}
	}
	return rows
}

func (m *marks) raise(signal recorder.Signal) {
	switch signal {
	case recorder.BackupInUse:
		m.backup = true
	case recorder.Failed:
		m.failed = true
	case recorder.QualityNotGood:
		m.notGood = true
	case recorder.NotSynchronised:
		m.notSynchronised = true
	case recorder.Interpolated:
		m.interpolated = true
	}
}

// causesOf lists the starts of one line.
func (r *recording) causesOf(line string) (causes []recorder.Cause) {
	for _, rec := range r.records {
		for _, c := range rec.Causes {
			if c.Equipment == line {
				causes = append(causes, c)
			}
		}
	}
	return causes
}
