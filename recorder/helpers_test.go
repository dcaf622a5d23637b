package recorder_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

const (
	ms    = time.Millisecond
	cycle = 20 * ms
)

// failer is what testing and rapid have in common.
type failer interface {
	Helper()
	Errorf(string, ...any)
	Fatalf(string, ...any)
}

type record struct {
	recorder.Header
	recorder.Summary
	analog []int32
	status []uint16
	ended  bool
}

func (r *record) Write(b *recorder.Block) {
	r.analog, r.status = append(r.analog, b.Analog...), append(r.status, b.Status...)
}
func (r *record) Progress(recorder.Summary) {}
func (r *record) End(s recorder.Summary)    { r.Summary, r.ended = s, true }

func (r *record) time(row int) time.Time {
	return r.Start.Add(time.Duration(row) * time.Second / time.Duration(r.Rate))
}

func (r *record) row(at time.Time) int {
	return int((at.Sub(r.Start)*time.Duration(r.Rate) + time.Second/2) / time.Second)
}

func (r *record) values(row int) []int32 { return r.analog[row*len(r.Analogs):][:len(r.Analogs)] }

// lightEdition returns a source's values in the order of the wire.
func (r *record) lightEdition(source string, row int) []int32 {
	values := make([]int32, 8)
	for i, a := range r.Analogs {
		if phase := slices.Index([]string{"A", "B", "C", "N"}, a.Phase); a.Source == source && phase >= 0 {
			if a.Quantity == recorder.Voltage {
				phase += 4
			}
			values[phase] = r.values(row)[i]
		}
	}
	return values
}

func (r *record) raised(signal recorder.Signal, name string, row int) bool {
	column := slices.IndexFunc(r.Statuses, func(s recorder.Status) bool { return s.Signal == signal && s.Name == name })
	return r.status[row*((len(r.Statuses)+15)/16)+column/16]&(1<<(column%16)) != 0
}

// span is a stretch of time from the start of a scenario.
type span struct{ from, to time.Duration }

// spans lists where a status column is raised.
func (r *record) spans(start time.Time, signal recorder.Signal, name string) (all []span) {
	for row := range int(r.Rows) {
		if !r.raised(signal, name, row) {
			continue
		}
		if row == 0 || !r.raised(signal, name, row-1) {
			all = append(all, span{from: r.time(row).Sub(start)})
		}
		all[len(all)-1].to = r.time(row + 1).Sub(start)
	}
	return all
}

func (r *record) conditions() (names []string) {
	for _, c := range r.Causes {
		names = append(names, c.Condition)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// outcome is all that a recorder made of some frames.
type outcome struct {
	records []*record
	events  []recorder.Event
	state   recorder.Snapshot
}

func (o *outcome) Begin(h recorder.Header) recorder.Writer {
	o.records = append(o.records, &record{Header: h})
	return o.records[len(o.records)-1]
}

func (o *outcome) start(t failer, config recorder.Config) *recorder.Recorder {
	t.Helper()
	config.Sink, config.OnEvent = o, func(e recorder.Event) { o.events = append(o.events, e) }
	r, err := recorder.New(config)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return r
}

func (o *outcome) finish(t failer, r *recorder.Recorder) {
	t.Helper()
	r.Close()
	o.state = r.Snapshot()
	for _, rec := range o.records {
		if !rec.ended || int(rec.Rows)*len(rec.Analogs) != len(rec.analog) {
			t.Fatalf("a record that ended=%v claims %d rows of %d, and holds %d values", rec.ended, rec.Rows, len(rec.Analogs), len(rec.analog))
		}
	}
}

func (o *outcome) only(t failer) *record {
	t.Helper()
	if len(o.records) != 1 {
		t.Fatalf("%d records, want 1; events: %s", len(o.records), o.told())
	}
	return o.records[0]
}

func (o *outcome) of(kinds ...recorder.Kind) []recorder.Event {
	return slices.DeleteFunc(slices.Clone(o.events), func(e recorder.Event) bool { return !slices.Contains(kinds, e.Kind) })
}

func (o *outcome) told() (text string) {
	for _, e := range o.events {
		text += fmt.Sprintf("\n%s %s %s %s %s %s %s %s", e.Time.Format("05.000000"), e.Kind, e.Source, e.Publisher, e.Path, e.To, e.Reason, e.Detail)
	}
	return text
}

func (o *outcome) stream(t failer, svID string) recorder.StreamState {
	t.Helper()
	i := slices.IndexFunc(o.state.Streams, func(s recorder.StreamState) bool { return s.SVID == svID })
	if i < 0 {
		t.Fatalf("there is no stream %s", svID)
	}
	return o.state.Streams[i]
}

// feed runs frames through both the fast and the plain path, which must agree.
func feed(t failer, config recorder.Config, frames []frame.Frame) *outcome {
	t.Helper()
	fast, plain := &outcome{}, &outcome{}
	r := fast.start(t, config)
	r.Feed(frames)
	fast.finish(t, r)

	r = plain.start(t, config)
	r.DisableFastPath()
	for batch := range slices.Chunk(frames, 37) {
		r.Feed(batch)
	}
	plain.finish(t, r)

	if len(fast.records) != len(plain.records) {
		t.Fatalf("the fast path gives %d records, and the plain one %d", len(fast.records), len(plain.records))
	}
	for i, a := range fast.records {
		b := plain.records[i]
		if !reflect.DeepEqual(a.Header, b.Header) || !slices.Equal(a.analog, b.analog) || !slices.Equal(a.status, b.status) {
			t.Errorf("the two paths give other samples in record %d", i)
		}
		if !reflect.DeepEqual(a.Summary, b.Summary) {
			t.Errorf("the two paths sum up record %d differently", i)
		}
	}
	if a, b := differences(fast.events, plain.events); len(a)+len(b) > 0 {
		t.Errorf("the two paths give other events:\n%v\n%v", a, b)
	}
	for i := range min(len(fast.state.Streams), len(plain.state.Streams)) {
		a, b := fast.state.Streams[i], plain.state.Streams[i]
		// A review may fall between the ASDUs of one frame, which moves its delay to the next.
		if a.Delay, a.Jitter = b.Delay, b.Jitter; !reflect.DeepEqual(a, b) {
			t.Errorf("the two paths count differently:\n%+v\n%+v", a, b)
		}
	}
	return fast
}

// differences returns the first events in which two lists differ.
func differences(a, b []recorder.Event) (_, _ []recorder.Event) {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	return a[:min(len(a), 1)], b[:min(len(b), 1)]
}

// trial is a scenario with what the recorder made of it.
type trial struct {
	*outcome
	*sim.Scenario
}

func scenario(t failer, text string, args ...any) *sim.Scenario {
	t.Helper()
	if len(args) > 0 {
		text = fmt.Sprintf(text, args...)
	}
	s, err := sim.Parse("", []byte(text))
	if err != nil {
		t.Fatalf("%v", err)
	}
	return s
}

func play(t failer, config recorder.Config, text string, args ...any) trial {
	t.Helper()
	s := scenario(t, text, args...)
	return trial{feed(t, config, s.Frames()), s}
}

func (r trial) since(at time.Time) time.Duration { return at.Sub(r.Start()) }

// whole requires every row of a source to be what a publisher sampled at that instant.
func (r trial) whole(t failer, rec *record, source, publisher string) {
	t.Helper()
	r.wholeShifted(t, rec, source, publisher, 0)
}

func (r trial) wholeShifted(t failer, rec *record, source, publisher string, shift time.Duration) {
	t.Helper()
	if rec.Rows == 0 {
		t.Fatalf("the record is empty")
	}
	for row := range int(rec.Rows) {
		at := rec.time(row).Add(-shift)
		if got, want := rec.lightEdition(source, row), r.Sample(publisher, at); !slices.Equal(got, want) {
			t.Fatalf("%s at %v: %v, want %v; events:%s", source, r.since(at), got, want, r.told())
		}
	}
}

// expectEvents compares the events of some kinds, each as "TIME kind to reason".
func (r trial) expectEvents(t failer, kinds []recorder.Kind, want ...string) {
	t.Helper()
	var got []string
	for _, e := range r.of(kinds...) {
		text := fmt.Sprint(r.since(e.Time), " ", e.Kind)
		for _, word := range []string{e.To, e.Reason} {
			if word != "" {
				text += " " + word
			}
		}
		got = append(got, text)
	}
	if !slices.Equal(got, want) {
		t.Errorf("events %q, want %q; all:%s", got, want, r.told())
	}
}

func expectSpans(t failer, what string, got []span, want ...span) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s over %v, want %v", what, got, want)
	}
}

func sourceOf(name string, svIDs ...string) recorder.Source {
	s := recorder.Source{Name: name, Primary: recorder.Publisher{Match: recorder.Match{ID: svIDs[0]}}}
	if len(svIDs) > 1 {
		s.Backup = &recorder.Publisher{Match: recorder.Match{ID: svIDs[1]}}
	}
	return s
}

func inputOf(sources ...string) (in recorder.Input) {
	for _, name := range sources {
		in.Points = append(in.Points, recorder.Point{Source: name})
	}
	return in
}

// line is a 220 kV line with the usual conditions, on a source of one or two publishers.
func line(svIDs ...string) recorder.Config {
	return recorder.Config{
		Sources: []recorder.Source{sourceOf("line1", svIDs...)},
		Equipment: []recorder.Equipment{{Name: "West", NominalVolts: 127e3, Voltage: inputOf("line1"), Current: inputOf("line1"),
			Conditions: []trigger.Condition{
				{Name: "I1>", Setting: 1200}, {Name: "I2>", Setting: 150}, {Name: "3I0>", Setting: 200},
				{Name: "U1<", Setting: 100e3}, {Name: "f>", Setting: 50.5}, {Name: "f<", Setting: 49.2},
			}}},
	}
}

func everything(config recorder.Config) recorder.Config {
	config.All = true
	return config
}

func withConditions(config recorder.Config, conditions ...trigger.Condition) recorder.Config {
	config.Equipment[0].Conditions = conditions
	return config
}

var sourceEvents = []recorder.Kind{recorder.Switchover, recorder.SourceFailed, recorder.SourceRestored}

func parallel(t *testing.T, name string, test func(*testing.T)) {
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		test(t)
	})
}
