package sim

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// gooseSpec is a GOOSE publisher.
type gooseSpec struct {
	Name       string `yaml:"name"`
	GoCB       string `yaml:"gocb"`
	DataSet    string `yaml:"dataset"`
	GoID       string `yaml:"goid"`
	address    `yaml:",inline"`
	Heartbeat  time.Duration `yaml:"heartbeat"`
	Layout     string        `yaml:"layout"`
	Signals    []signalSpec  `yaml:"signals"`
	gooseState `yaml:",inline"`
}

// gooseState is what a step can change in a GOOSE publisher.
type gooseState struct {
	sendState    `yaml:",inline"`
	Quality      perChannel[quality] `yaml:"quality"`
	NdsCom       bool                `yaml:"ndscom"`
	Synchronised bool                `yaml:"synchronised"`
	ClockError   time.Duration       `yaml:"clock_error"`
	Restart      bool                `yaml:"restart"` // once
	Members      words               `yaml:"members"` // the signals in its data set; none means all
}

func (g *gooseState) SetDefaults() { g.Synchronised = true }

func (g *gooseState) Validate(p *strictyaml.Problems) { withinYears(p, "clock_error", g.ClockError) }

func (g *gooseSpec) SetDefaults() {
	g.Heartbeat = time.Second
	g.Layout = "values"
}

// memberSizes bounds the bytes that one signal takes in each layout.
var memberSizes = map[string]int{"values": 7, "with_quality": 12, "structures": 24}

func (g *gooseSpec) Validate(p *strictyaml.Problems) {
	if g.Name == "" {
		g.Name = g.GoCB
	}
	checkIdentifier(p, "gocb", g.GoCB, true)
	checkIdentifier(p, "dataset", g.DataSet, false)
	checkIdentifier(p, "goid", g.GoID, false)
	if g.DataSet == "" {
		g.DataSet = g.GoCB
	}
	if g.GoID == "" {
		g.GoID = g.GoCB
	}
	within(p, "heartbeat", g.Heartbeat, time.Millisecond, time.Minute)
	p.OneOf("layout", &g.Layout, "values", "with_quality", "structures")
	const overhead = 90
	room := maxFrame - overhead - len(g.GoCB) - len(g.DataSet) - len(g.GoID)
	if most := room / max(memberSizes[g.Layout], 1); len(g.Signals) == 0 || len(g.Signals) > most {
		p.Addf("signals", "needs 1 to %d signals, such as [trip, {name: breaker, type: dbpos}]", most)
	}
	g.Quality.values.check(p.At("quality"), "signal", append(g.signalNames(), everyone))
	g.checkLayout(&g.gooseState, p)
	g.checkMembers(&g.gooseState, p)
}

func (g *gooseSpec) checkLayout(state *gooseState, p *strictyaml.Problems) {
	if g.Layout == "values" && (state.Test || len(state.Quality.values) > 0) {
		p.Addf("", "quality and test need a data set with quality; give %q layout: with_quality or structures", g.Name)
	}
}

func (g *gooseSpec) checkMembers(state *gooseState, p *strictyaml.Problems) {
	names := g.signalNames()
	for i, member := range state.Members {
		if !slices.Contains(names, member) || slices.Contains(state.Members[:i], member) {
			p.Addf("members", "needs signals of %q, each once, and %q is not one", g.Name, member)
		}
	}
}

// published lists the numbers of the signals in the data set.
func (g *gooseSpec) published(state *gooseState) []int {
	var numbers []int
	for _, member := range state.Members {
		numbers = append(numbers, slices.IndexFunc(g.Signals, func(s signalSpec) bool { return s.Name == member }))
	}
	for i := 0; len(state.Members) == 0 && i < len(g.Signals); i++ {
		numbers = append(numbers, i)
	}
	return numbers
}

func (g *gooseSpec) signalNames() []string {
	names := make([]string, len(g.Signals))
	for i, s := range g.Signals {
		names[i] = s.Name
	}
	return names
}

// signalSpec is a value in a GOOSE data set. A plain name stands for a boolean that starts as false.
type signalSpec struct {
	Name        string `yaml:"name"`
	Type        string `yaml:"type"`
	signalState `yaml:",inline"`
}

func (s *signalSpec) SetDefaults() { s.Type = "bool" }

func (s *signalSpec) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&s.Name)
	} else {
		v.Decode(s)
	}
}

func (s *signalSpec) Validate(p *strictyaml.Problems) {
	if s.Name == "" || s.Name == everyone {
		p.Addf("name", "needs the signal's name, such as trip")
	}
	p.OneOf("type", &s.Type, "bool", "dbpos", "int", "float")
	if p.Has("value") {
		s.Value.check(p, "value", s.Type)
	} else if s.Type == "dbpos" {
		s.Value.number = float64(slices.Index(positions, "closed"))
	}
}

type signalState struct {
	Value   signalValue `yaml:"value"`
	Chatter float64     `yaml:"chatter"` // times a second that it leaves its value and returns
}

func (s *signalState) Validate(p *strictyaml.Problems) {
	if s.Chatter != 0 {
		within(p, "chatter", s.Chatter, 0.0001, 1000)
	}
}

func (s *signalState) decodeShort(v strictyaml.Value) string {
	v.Decode(&s.Value)
	return "value"
}

// signalValue is a number, with the type that its spelling implies.
type signalValue struct {
	number float64
	kind   string
}

// positions are a Dbpos's values in the order of their codes.
var positions = []string{"intermediate", "open", "closed", "bad"}

func (s *signalValue) DecodeYAML(v strictyaml.Value) {
	word, _ := strictyaml.Choose(v.Text(), append(positions[:4:4], "true", "yes", "on", "false", "no", "off")...)
	switch {
	case slices.Contains(positions, word):
		*s = signalValue{float64(slices.Index(positions, word)), "dbpos"}
	case word != "":
		var on bool
		v.Decode(&on)
		*s = (signalValue{kind: "bool"})
		if on {
			s.number = 1
		}
	case v.Text() != "" && v.Text()[0] > '9':
		v.Errorf("needs true, false, open, closed, intermediate, bad or a number")
	default:
		s.kind = "float"
		v.Decode(&s.number)
	}
}

func (s signalValue) check(p *strictyaml.Problems, key, kind string) {
	whole := s.kind == "float" && s.number == float64(int32(s.number))
	switch {
	case kind == "bool" && s.kind != kind && (!whole || s.number != 0 && s.number != 1):
		p.Addf(key, "the signal is a bool; write true or false")
	case kind == "dbpos" && s.kind != kind:
		p.Addf(key, "the signal is a dbpos; write open, closed, intermediate or bad")
	case kind == "int" && !whole:
		p.Addf(key, "the signal is an int; write a whole number that fits 32 bits")
	case kind == "float" && (s.kind != kind || math.Abs(s.number) > math.MaxFloat32):
		p.Addf(key, "the signal is a float; write a number that fits 32 bits")
	}
}

func (s *spec) completeGoose(p *strictyaml.Problems) {
	if len(s.Goose) > maxGoose {
		p.Addf("goose", "are more than the limit of %d publishers", maxGoose)
		s.Goose = nil
	}
	s.gooseNames = []string{everyone}
	s.signalTypes = map[string]string{}
	for i := range s.Goose {
		publisher := &s.Goose[i]
		at := p.At(fmt.Sprintf("goose[%d]", i))
		s.checkLAN(&publisher.sendState, at)
		publisher.complete(1, mac{0x01, 0x0C, 0xCD, 0x01, 0, 1}, mac{0x02, 0, 0, 0x01, 0, 1}, i)
		if slices.Contains(s.gooseNames, publisher.Name) {
			at.Addf("name", "%q is taken; give the publisher a name of its own", publisher.Name)
		}
		s.gooseNames = append(s.gooseNames, publisher.Name)
		for j, signal := range publisher.Signals {
			switch kind, known := s.signalTypes[signal.Name]; {
			case !known:
				s.signalTypes[signal.Name] = signal.Type
				s.signalNames = append(s.signalNames, signal.Name)
			case kind != signal.Type:
				at.Addf(fmt.Sprintf("signals[%d]", j), "%q is a %s elsewhere, and one name is one signal", signal.Name, kind)
			}
		}
	}
}

func (s *spec) checkGooseChanges(st *step, p *strictyaml.Problems) {
	st.Goose.check(p.At("goose"), "GOOSE publisher", s.gooseNames)
	for _, item := range st.Goose {
		if i := slices.Index(s.gooseNames, item.name); i > 0 {
			s.Goose[i-1].checkLayout(&item.value.To, p.At("goose."+item.name))
		}
		for i := range s.Goose {
			if item.name == everyone || item.name == s.Goose[i].Name {
				s.Goose[i].checkMembers(&item.value.To, p.At("goose."+item.name))
			}
		}
		item.value.To.Quality.values.check(p.At("goose."+item.name+".quality"), "signal", append([]string{everyone}, s.signalNames...))
	}
	st.Signals.check(p.At("signals"), "signal", s.signalNames)
	for _, item := range st.Signals {
		if item.value.sets("value") || !item.value.sets("chatter") {
			item.value.To.Value.check(p.At("signals"), item.name, s.signalTypes[item.name])
		}
	}
}
