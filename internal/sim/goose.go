package sim

import (
	"bytes"
	"math/bits"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
)

// firstRepeat is the wait after a change. It doubles with each message, up to the heartbeat.
const firstRepeat = 2 * time.Millisecond

// goosePublisher keeps counting while it is paused, as one behind a broken link does.
type goosePublisher struct {
	run     *Run
	spec    *gooseSpec
	sender  *sender
	states  schedule[gooseState]
	signals []schedule[signalState]
	// By signal: its value, and when it took that.
	values []signalValue
	since  []frame.UTCTime

	message  goose.Message
	stage    int
	look     int64 // the next moment at which anything may change
	due      int64 // of the next message
	interval time.Duration
}

func newGoosePublisher(run *Run, spec *gooseSpec) *goosePublisher {
	steps := run.spec.Steps
	g := &goosePublisher{
		run: run, spec: spec, sender: run.newSender(spec.Name, spec.address, frame.TypeGOOSE),
		states: plan(spec.gooseState, editsOf(steps, func(st *step) ordered[change[gooseState]] { return st.Goose }, everyone, spec.Name)),
		values: make([]signalValue, len(spec.Signals)), since: make([]frame.UTCTime, len(spec.Signals)),
		look: run.spec.begin(), due: run.spec.begin(), stage: -1,
	}
	g.sender.stateAt = func(t int64) *sendState { return &g.states.at(t).sendState }
	for _, signal := range spec.Signals {
		edits := editsOf(steps, func(st *step) ordered[change[signalState]] { return st.Signals }, signal.Name)
		g.signals = append(g.signals, plan(signal.signalState, append(run.spec.playedSignal(signal), edits...)))
	}
	g.message = goose.Message{APPID: g.sender.appid, GoCBRef: []byte(spec.GoCB), DatSet: []byte(spec.DataSet), GoID: []byte(spec.GoID)}
	return g
}

func (g *goosePublisher) emit(until int64) {
	for min(g.look, g.due) < until {
		if g.look <= g.due {
			g.update(g.look)
		} else {
			g.publish(g.due)
		}
	}
}

// update starts a new state if the data set is no longer what it was.
func (g *goosePublisher) update(t int64) {
	first := g.stage < 0
	restart := false
	for g.stage < g.states.index(t) {
		g.stage++
		g.sender.toLose += g.states[g.stage].fresh.Lose
		restart = restart || g.states[g.stage].fresh.Restart
	}
	state := &g.states[g.stage].state
	now := timestamp(g.run.utc(t)+int64(state.ClockError), state.Synchronised)
	g.look = g.states[g.stage].until
	for i, signal := range g.signals {
		value, until := g.valueAt(&signal[signal.index(t)], g.spec.Signals[i].Type, t)
		g.look = min(g.look, until)
		if first || value.number != g.values[i].number {
			g.values[i] = value
			g.since[i] = now
		}
	}
	data := g.dataSet(state)
	if !restart && bytes.Equal(data.Bytes(), g.message.Data.Bytes()) {
		return
	}
	if restart {
		g.message.StNum = 0
	}
	g.message.Data = data
	g.message.T = now
	g.message.StNum++
	g.message.SqNum = 0
	g.due = t
	g.interval = min(firstRepeat, g.spec.Heartbeat)
	if first {
		g.interval = g.spec.Heartbeat
	}
}

// valueAt returns a signal's value, and until when it holds. A chattering one begins by leaving its value.
func (g *goosePublisher) valueAt(st *stage[signalState], kind string, t int64) (value signalValue, until int64) {
	value = st.state.Value
	if st.state.Chatter == 0 {
		return value, st.until
	}
	from := max(st.from, g.run.spec.begin())
	halfPeriod := int64(second / (2 * st.state.Chatter))
	changes := (t-from)/halfPeriod + 1
	switch {
	case changes%2 == 0:
	case kind == "dbpos":
		value.number = float64(goose.On+goose.Off) - value.number
	case value.number == 0:
		value.number = 1
	default:
		value.number = 0
	}
	return value, min(st.until, from+changes*halfPeriod)
}

func (g *goosePublisher) dataSet(state *gooseState) goose.Value {
	var members []goose.Value
	for _, i := range g.spec.published(state) {
		signal := &g.spec.Signals[i]
		value := encodeSignal(signal.Type, g.values[i].number)
		q := gooseQuality(uint16(state.qualityOf(state.Quality, signal.Name)))
		switch g.spec.Layout {
		case "values":
			members = append(members, value)
		case "with_quality":
			members = append(members, value, q.Value())
		default:
			members = append(members, goose.Structure(value, q.Value(), goose.Time(g.since[i])))
		}
	}
	return goose.Array(members...)
}

// gooseQuality mirrors the flags of an SV quality word. Validity keeps its code.
func gooseQuality(word uint16) goose.Quality {
	const flags = 0x1FFC
	return goose.Quality(word<<14 | bits.Reverse16(word&flags))
}

func encodeSignal(kind string, number float64) goose.Value {
	switch kind {
	case "bool":
		return goose.Bool(number != 0)
	case "dbpos":
		return goose.Dbpos(number).Value()
	case "int":
		return goose.Int(int64(number))
	}
	return goose.Float32(float32(number))
}

func (g *goosePublisher) publish(t int64) {
	const shortestLife = 10 * time.Millisecond
	state := &g.states[g.stage].state
	m := &g.message
	dropped := g.sender.drops(&state.sendState)
	if !dropped {
		m.Simulate = state.Simulate || g.run.Simulate
		m.Simulation = m.Simulate
		m.ConfRev = state.ConfRev
		m.NdsCom = state.NdsCom
		m.TimeAllowedToLive = uint32(max(2*g.interval, shortestLife).Milliseconds())
		g.run.payload = m.Append(g.run.payload[:0])
		g.sender.send(t, &state.sendState, g.run.payload)
	}
	m.SqNum++
	g.due = t + int64(g.interval)
	g.interval = min(2*g.interval, g.spec.Heartbeat)
}
