// Package engine runs the recorder as a configuration describes it, on captures or on live interfaces.
package engine

import (
	"slices"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/sv"
	"github.com/svrec/svrec/trigger"
)

// Translate gives the recorder's view of a configuration. With no sources it records whatever it finds,
// and with no equipment each source starts on sudden changes.
func Translate(cfg *config.Config) recorder.Config {
	c := recorder.Config{
		Frequency: cfg.Station.Frequency, MaxDelay: cfg.Capture.MaxDelay,
		TestMode: cfg.Capture.Test, Simulation: cfg.Capture.Simulation, Discover: len(cfg.Sources) == 0,
		Pre: given(cfg.Record.Pre), Post: given(cfg.Record.Post), MaxFault: cfg.Record.MaxFault, MaxLength: cfg.Record.MaxLength,
	}
	for _, kind := range cfg.Record.StartOn {
		c.StartOn = append(c.StartOn, recorder.Kind(kind))
	}
	for _, group := range cfg.Record.Groups {
		c.Groups = append(c.Groups, recorder.Group{Name: group.Name, Equipment: group.Equipment})
	}
	names := map[string]bool{}
	for i := range cfg.Sources {
		c.Sources = append(c.Sources, source(&cfg.Sources[i]))
		names[cfg.Sources[i].Name] = true
	}
	for i := range cfg.Equipment {
		c.Equipment = append(c.Equipment, equipment(&cfg.Equipment[i], cfg.NominalFrequency(&cfg.Equipment[i]), names))
	}
	if len(cfg.Equipment) == 0 {
		for _, s := range c.Sources {
			c.Equipment = append(c.Equipment, impliedEquipment(s)...)
		}
	}
	for _, d := range cfg.Discretes {
		c.Discretes = append(c.Discretes, discrete(d))
	}
	return c
}

// given keeps a configured 0 from meaning the recorder's default.
func given(d time.Duration) time.Duration { return max(d, time.Nanosecond) }

func match(id string, a config.Address) recorder.Match {
	return recorder.Match{ID: id, APPID: (*uint16)(a.APPID), Dst: (*frame.MAC)(a.Dst), Src: (*frame.MAC)(a.Src), VLAN: a.VLAN, ConfRev: a.ConfRev}
}

func source(s *config.Source) recorder.Source {
	out := recorder.Source{Name: s.Name, Rate: s.Rate, Frequency: s.Frequency, RevertAfter: given(s.RevertAfter), AcceptLocalSync: s.AcceptLocalSync,
		Divergence: s.Divergence, Primary: publisher(s, &s.Primary)}
	out.Encoding = map[string]sv.Encoding{config.Int32: sv.Int32, config.Float32: sv.Float32}[s.SampleType]
	if s.Divergence == 0 {
		out.Divergence = -1
	}
	if s.Backup != nil {
		out.Backup = new(publisher(s, s.Backup))
	}
	for _, c := range s.Channels {
		if c.Name == config.Skip {
			continue
		}
		channel := recorder.Channel{Scale: c.Scale, Multiplier: c.Multiplier}
		channel.Quantity, channel.Phase, channel.Set = c.InSet()
		if channel.Set == 0 {
			channel.Name = c.Name
			channel.Equipment = c.Equipment
			channel.DC = c.DC
		}
		if channel.Quantity == recorder.Other {
			channel.Unit = c.Unit
		}
		out.Channels = append(out.Channels, channel)
	}
	return out
}

func publisher(s *config.Source, p *config.Publisher) recorder.Publisher {
	order := p.Channels
	if len(order) == 0 {
		order = s.ChannelNames()
	}
	out := recorder.Publisher{Match: match(p.SVID, p.Address), Size: len(order)}
	for _, c := range s.Channels {
		if c.Name != config.Skip {
			out.Members = append(out.Members, slices.Index(order, c.Name))
		}
	}
	return out
}

func equipment(e *config.Equipment, hertz int, sources map[string]bool) recorder.Equipment {
	point := func(text string) recorder.Point {
		return config.PointOf(text, func(name string) bool { return sources[name] })
	}
	input := func(normal []string, standby []config.Alternative) (in recorder.Input) {
		for _, text := range normal {
			in.Points = append(in.Points, point(text))
		}
		for _, a := range standby {
			in.Standby = append(in.Standby, recorder.Alternative{Point: point(a.Source), When: a.When})
		}
		return in
	}
	out := recorder.Equipment{Name: e.Name, NominalVolts: e.NominalVolts(), Busbar: e.Type == "busbar",
		Current: input(e.Current, e.Standby.Current), Conditions: e.Conditions(hertz)}
	if e.Voltage != "" {
		out.Voltage = input([]string{e.Voltage}, e.Standby.Voltage)
	}
	out.RecordFrequency = out.Busbar
	if e.Frequency != nil {
		out.RecordFrequency = *e.Frequency
	}
	return out
}

// impliedEquipment makes an equipment of each whole three-phase set of a source.
func impliedEquipment(s recorder.Source) (all []recorder.Equipment) {
	phases := map[recorder.Channel]int{}
	sets := 0
	for _, c := range s.Channels {
		if c.Phase != "N" {
			phases[recorder.Channel{Quantity: c.Quantity, Set: c.Set}]++
		}
		sets = max(sets, c.Set)
	}
	for set := 1; set <= sets; set++ {
		point := recorder.Point{Source: s.Name, Set: set}
		e := recorder.Equipment{Name: point.String()}
		if phases[recorder.Channel{Quantity: recorder.Voltage, Set: set}] == 3 {
			e.Voltage.Points = []recorder.Point{point}
			e.Conditions = append(e.Conditions, trigger.Condition{Name: "dU>"})
		}
		if phases[recorder.Channel{Quantity: recorder.Current, Set: set}] == 3 {
			e.Current.Points = []recorder.Point{point}
			e.Conditions = append(e.Conditions, trigger.Condition{Name: "dI>"})
		}
		if len(e.Conditions) > 0 {
			all = append(all, e)
		}
	}
	return all
}

func discrete(d config.Discrete) recorder.Discrete {
	member := func(m *config.Member) recorder.Member {
		return recorder.Member{Match: match(m.GoCB, m.Address), Index: m.Index, Path: m.Path, Quality: m.Quality}
	}
	out := recorder.Discrete{Name: d.Name, Equipment: d.Equipment, Primary: member(&d.Goose), Invert: d.Invert,
		OnRise: d.Trigger == "rise" || d.Trigger == "both", OnFall: d.Trigger == "fall" || d.Trigger == "both"}
	if d.Backup != nil {
		out.Backup = new(member(d.Backup))
	}
	return out
}
