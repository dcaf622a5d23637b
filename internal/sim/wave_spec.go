package sim

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// waveState describes one channel. A plain number stands for {rms: NUMBER}.
type waveState struct {
	RMS       float64         `yaml:"rms"`
	Angle     float64         `yaml:"angle"` // degrees from a cosine that peaks at the top of the first second
	Frequency *float64        `yaml:"frequency"`
	Offset    *offsetSpec     `yaml:"offset"`
	Tau       time.Duration   `yaml:"tau"`
	DC        float64         `yaml:"dc"`
	Noise     float64         `yaml:"noise"`
	Harmonics map[int]float64 `yaml:"harmonics"`

	driven bool // a neutral has a value of its own
}

func (w *waveState) SetDefaults() { w.Tau = 50 * time.Millisecond }

func (w *waveState) decodeShort(v strictyaml.Value) string {
	v.Decode(&w.RMS)
	return "rms"
}

func (w *waveState) Validate(p *strictyaml.Problems) {
	within(p, "rms", w.RMS, 0, 1e9)
	within(p, "noise", w.Noise, 0, 1e9)
	within(p, "tau", w.Tau, time.Microsecond, time.Hour)
	if w.Frequency != nil {
		within(p, "frequency", *w.Frequency, 0, 10_000)
	}
	for order, ratio := range w.Harmonics {
		if order < 2 || order > 200 || math.Abs(ratio) > 100 {
			p.Addf("harmonics", "needs orders from 2 to 200, each with its ratio to the fundamental, such as {3: 0.05}")
		}
	}
}

// offsetSpec is the first value of a decaying offset, or the word auto for the one that keeps the wave continuous.
type offsetSpec struct {
	size float64
	auto bool
}

func (o *offsetSpec) DecodeYAML(v strictyaml.Value) {
	if _, err := strictyaml.Choose(v.Text(), "auto"); err == nil {
		o.auto = true
	} else {
		v.Decode(&o.size)
	}
}

func (s *spec) checkWaves(st *step, p *strictyaml.Problems) {
	if len(st.Channels) == 0 {
		return
	}
	st.Channels.check(p, "channel", selectors(s.channels))
	for _, item := range st.Channels {
		if r, ok := roleOf(item.name); !ok || !s.Line.drives(r) {
			continue
		}
		for _, key := range []string{"rms", "angle", "frequency", "offset"} {
			if item.value.sets(key) {
				p.Addf(item.name+"."+key, "the modelled line gives this channel; use either fault and breaker, or channels")
			}
		}
	}
}

// waves builds each channel's signal when it is first asked for.
type waves struct {
	spec   *spec
	system piecewise[rotation]
	line   map[role]*piecewise[tone]
	built  map[string]signal
}

func newWaves(s *spec) *waves {
	w := &waves{spec: s, built: map[string]signal{}}
	now := rotation{hz: float64(s.Frequency)}
	for i, st := range s.Steps {
		if i > 0 && !s.retunes(i) {
			continue
		}
		t := seconds(st.start)
		now = now.retuned(t, now.frequency(t), st.ROCOF)
		if st.Frequency != nil {
			now.hz = *st.Frequency
		}
		w.system.add(t, now)
	}
	if s.Line != nil {
		w.line = solveLine(s, &w.system)
	}
	return w
}

// retunes tells whether a step after the first changes the system's frequency or its slope.
func (s *spec) retunes(i int) bool {
	return s.Steps[i].Frequency != nil || s.Steps[i].ROCOF != s.Steps[i-1].ROCOF
}

func (w *waves) signal(name string) signal {
	if known, ok := w.built[name]; ok {
		return known
	}
	built := &wave{seed: w.spec.key(name), tracks: w.spec.played(name)}
	r, inSet := roleOf(name)
	isNeutral := inSet && r.phase == neutral
	for phase := 0; isNeutral && phase < 3; phase++ {
		built.phases = append(built.phases, w.signal(r.withPhase(phase).String()))
	}
	stages := w.stages(name, r)
	for _, st := range stages {
		extra := extras{dc: st.state.DC, noise: st.state.Noise, residual: isNeutral && !st.state.driven}
		for _, order := range slices.Sorted(maps.Keys(st.state.Harmonics)) {
			extra.harmonics = append(extra.harmonics, harmonic{float64(order), st.state.Harmonics[order]})
		}
		built.extras.add(seconds(st.from), extra)
	}
	built.tones = w.line[r]
	if built.tones == nil {
		built.tones = w.tones(stages)
	}
	w.built[name] = built
	return built
}

// stages returns a channel's states from the scenario's start on.
func (w *waves) stages(name string, r role) schedule[waveState] {
	var initial waveState
	initial.SetDefaults()
	lag := 120 * float64(r.phase)
	switch {
	case r.phase == neutral:
	case r.quantity == 'U':
		initial.RMS = defaultKV * 1000 / math.Sqrt(3)
		initial.Angle = -lag
	case r.quantity == 'I':
		initial.RMS = defaultLoad
		initial.Angle = defaultLoadAngle - lag
	}
	var edits []edit[waveState]
	for i := range w.spec.Steps {
		st := &w.spec.Steps[i]
		if i == 0 || w.spec.retunes(i) {
			edits = append(edits, edit[waveState]{from: st.start, apply: func(*waveState) {}})
		}
		if st.Frequency != nil {
			edits = append(edits, edit[waveState]{from: st.start, apply: func(state *waveState) { state.Frequency = nil }})
		}
		for j := range st.Channels {
			if item := &st.Channels[j]; selects(item.name, name) {
				edits = append(edits, waveEdit(st, &item.value, item.name != name, lag))
			}
		}
	}
	return plan(initial, edits)[1:]
}

// waveEdit applies a change to one phase. The angle of a whole set is that of its phase A.
func waveEdit(st *step, c *change[waveState], wholeSet bool, lag float64) edit[waveState] {
	e := c.in(st)
	e.apply = func(state *waveState) {
		c.apply(state)
		state.driven = state.driven || c.sets("rms")
		if wholeSet && c.sets("angle") {
			state.Angle -= lag
		}
	}
	return e
}

func (w *waves) tones(stages schedule[waveState]) *piecewise[tone] {
	tones := new(piecewise[tone])
	before := tone{rotation: w.system.pieces[0]}
	for _, st := range stages {
		t := seconds(st.from)
		system := w.system.at(t)
		turning := before.rotation.retuned(t, system.frequency(t), system.rocof)
		if st.state.Frequency != nil {
			turning.hz = *st.state.Frequency
			turning.rocof = 0
		}
		now := toneOf(turning, polar(st.state.RMS, st.state.Angle))
		decays := before.decays
		if offset := st.fresh.Offset; offset != nil {
			decays = []decay{{from: t, size: offset.size, rate: 1 / st.state.Tau.Seconds()}}
			if offset.auto {
				decays[0].size = before.at(t) - now.at(t)
			}
		}
		now.decays = decays
		tones.add(t, now)
		before = now
	}
	return tones
}
