package recorder_test

import (
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder"
)

// countingSink keeps no samples, since a damaged clock may make a record long.
type countingSink struct{ begun, ended, rows, claimed int64 }

func (s *countingSink) Begin(recorder.Header) recorder.Writer { s.begun++; return s }
func (s *countingSink) Write(b *recorder.Block)               { s.rows += int64(b.Rows) }
func (s *countingSink) Progress(recorder.Summary)             {}
func (s *countingSink) End(summary recorder.Summary)          { s.ended++; s.claimed += summary.Rows }

// FuzzBus spoils a healthy capture. Each five bytes of the input are one edit: its kind, a place and two arguments.
func FuzzBus(f *testing.F) {
	healthy := scenario(f, `
start: 2025-03-14T09:29:59.850Z
network: prp
ptp: {}
publishers: [MU01, MU02, {svid: MU03, rate: 4800, asdus: 2, smp_synch: 0}]
goose: [{gocb: P, signals: [trip], heartbeat: 20ms}, {gocb: B, signals: [trip], heartbeat: 20ms}]
steps: [{duration: 200ms}, {duration: 120ms, fault: {type: A0}, signals: {trip: true}}]`).Frames()
	for kind := range byte(8) {
		f.Add(kind, []byte{kind, 100, 7, 40, 200, kind + 1, 180, 3, 29, 3})
	}
	f.Fuzz(func(t *testing.T, mode byte, edits []byte) {
		frames := slices.Clone(healthy)
		for edit := range slices.Chunk(edits[:min(len(edits)/5, 16)*5], 5) {
			frames = spoil(frames, edit)
		}
		config, sink := withTrip("P", "B"), &countingSink{}
		if config.Sources[0] = sourceOf("line1", "MU01", "MU02"); mode&1 != 0 {
			config = recorder.Config{Discover: true}
		} else {
			config.Taps = []recorder.Tap{{Equipment: "West", Receive: func(*recorder.Run) {}}}
		}
		config.All, config.Simulation, config.Sink = mode&2 != 0, mode&4 != 0, sink
		r, err := recorder.New(config)
		if err != nil {
			t.Fatal(err)
		}
		for batch := range slices.Chunk(frames, 1500) {
			r.Feed(batch)
			r.Snapshot()
		}
		r.Close()
		if state := r.Snapshot(); sink.begun != sink.ended || sink.rows != sink.claimed || state.Frames != uint64(len(frames)) {
			t.Errorf("%+v, from %d of %d frames", sink, state.Frames, len(frames))
		}
	})
}

func spoil(frames []frame.Frame, edit []byte) []frame.Frame {
	at := (int(edit[1])<<8 | int(edit[2])) * len(frames) >> 16
	rest := frames[at:]
	run := rest[:min(len(rest), int(edit[3])*8)]
	change := func(f *frame.Frame) {
		f.Data = slices.Clone(f.Data)
		f.Data[int(edit[3])%len(f.Data)] ^= edit[4]
	}
	switch edit[0] % 8 {
	case 0:
		for i := range min(len(rest), 1) {
			change(&rest[i])
		}
	case 1, 2: // every frame from here on, or every third
		for i := 0; i < len(rest); i += int(edit[0]%8)*2 - 1 {
			change(&rest[i])
		}
	case 3:
		return slices.Delete(frames, at, at+len(run))
	case 4:
		return slices.Insert(frames, at, slices.Clone(run)...)
	case 5:
		slices.Reverse(run)
	case 6, 7: // the capture clock steps, for good or for a while
		if edit[0]%8 == 7 {
			rest = run
		}
		for i := range rest {
			rest[i].Time += int64(int8(edit[3])) * int64(time.Millisecond) << (edit[4] % 30)
		}
	}
	return frames
}
