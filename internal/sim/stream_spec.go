package sim

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/sv"
)

// streamSpec is an SV publisher, or Count of them that are alike.
type streamSpec struct {
	Name         string `yaml:"name"`
	SVID         string `yaml:"svid"`
	Count        int    `yaml:"count"`
	address      `yaml:",inline"`
	Rate         int         `yaml:"rate"`
	DeclaredRate int         `yaml:"declared_rate"` // in smpRate
	ASDUs        int         `yaml:"asdus"`
	Wrap         int         `yaml:"wrap"` // of smpCnt
	Channels     channelList `yaml:"channels"`
	DataSet      string      `yaml:"dataset"`
	Fields       words       `yaml:"fields"` // the optional ones
	streamState  `yaml:",inline"`
}

// streamState is what a step can change in an SV publisher.
type streamState struct {
	sendState   `yaml:",inline"`
	Quality     perChannel[quality] `yaml:"quality"`
	Gain        perChannel[float64] `yaml:"gain"`
	SmpSynch    uint8               `yaml:"smp_synch"`
	Grandmaster identity            `yaml:"gm_identity"`
	CountOffset int                 `yaml:"count_offset"`
	Drift       float64             `yaml:"drift"`       // ppm by which it samples too slowly
	ClockError  time.Duration       `yaml:"clock_error"` // ahead of true time
	Restart     bool                `yaml:"restart"`     // its second begins when this is set
	Clip        perChannel[float64] `yaml:"clip"`        // the largest instantaneous value
	ClipQuality quality             `yaml:"clip_quality"`
	Frozen      perChannel[bool]    `yaml:"frozen"`
}

func (s *streamState) SetDefaults() {
	s.SmpSynch = 2
	s.ClipQuality = quality(sv.Invalid | sv.Overflow)
	s.Grandmaster = defaultGrandmaster
}

func (s *streamState) Validate(p *strictyaml.Problems) {
	within(p, "drift", s.Drift, -100_000, 100_000)
	within(p, "count_offset", s.CountOffset, -65535, 65535)
	withinYears(p, "clock_error", s.ClockError)
	for _, limit := range s.Clip.values {
		within(p, "clip", limit.value, 0, 1e12)
	}
}

func (s *streamState) checkChannels(p *strictyaml.Problems, channels []channelSpec) {
	if len(s.Quality.values)+len(s.Gain.values)+len(s.Clip.values)+len(s.Frozen.values) == 0 {
		return
	}
	names := append(selectors(channels), everyone)
	s.Quality.values.check(p.At("quality"), "channel", names)
	s.Gain.values.check(p.At("gain"), "channel", names)
	s.Clip.values.check(p.At("clip"), "channel", names)
	s.Frozen.values.check(p.At("frozen"), "channel", names)
}

func (s *streamSpec) SetDefaults() {
	s.Count = 1
	s.Channels = standardChannels(8)
}

// DecodeYAML lets a plain word stand for {svid: WORD}.
func (s *streamSpec) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&s.SVID)
	} else {
		v.Decode(s)
	}
}

func (s *streamSpec) Validate(p *strictyaml.Problems) {
	if s.Name == "" {
		s.Name = s.SVID
	}
	checkIdentifier(p, "svid", s.SVID, true)
	checkIdentifier(p, "dataset", s.DataSet, false)
	if !within(p, "count", s.Count, 1, maxStreams) {
		s.Count = 1
	}
	for key, value := range map[string]int{"rate": s.Rate, "declared_rate": s.DeclaredRate, "wrap": s.Wrap} {
		if p.Has(key) {
			within(p, key, value, 2, 65536)
		}
	}
	if p.Has("asdus") {
		within(p, "asdus", s.ASDUs, 1, 32)
	}
	if len(s.Channels) == 0 || len(s.Channels) > maxChannels {
		p.Addf("channels", "needs 1 to %d channels", maxChannels)
	}
	for i := range s.Fields {
		p.OneOf(fmt.Sprintf("fields[%d]", i), &s.Fields[i], "refrTm", "smpRate", "smpMod", "gmIdentity")
	}
	s.checkChannels(p, s.Channels)
}

// checkIdentifier requires a VisibleString129.
func checkIdentifier(p *strictyaml.Problems, key, text string, required bool) {
	if required && text == "" || len(text) > 129 || strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		p.Addf(key, "needs 1 to 129 Latin letters, digits or other ASCII signs")
	}
}

// copyName numbers the copies from 1, all with as many digits.
func (s *streamSpec) copyName(name string, n int) string {
	if s.Count == 1 {
		return name
	}
	return fmt.Sprintf("%s%0*d", name, len(strconv.Itoa(s.Count)), n+1)
}

// frameSize is an upper bound on the bytes that follow the Ethernet header.
func (s *streamSpec) frameSize() int {
	const frameOverhead, asduOverhead, perField = 26, 25, 10
	asdu := asduOverhead + len(s.copyName(s.SVID, 0)) + 8*len(s.Channels) + perField*len(s.Fields)
	if s.DeclaredRate != 0 {
		asdu += perField
	}
	if s.DataSet != "" {
		asdu += 3 + len(s.DataSet)
	}
	return frameOverhead + s.ASDUs*asdu
}

func defaultStream() streamSpec {
	var stream streamSpec
	_ = strictyaml.Decode("", []byte("MU01"), &stream) // which is valid
	return stream
}

var usualASDUs = map[int]int{12800: 8, 15360: 8, 14400: 6}

func (s *spec) completeStreams(p *strictyaml.Problems) {
	total := 0
	names := map[string]bool{everyone: true}
	for i := range s.Publishers {
		stream := &s.Publishers[i]
		at := p.At(fmt.Sprintf("publishers[%d]", i))
		s.checkLAN(&stream.sendState, at)
		if stream.Rate <= 0 {
			stream.Rate = 80 * s.Frequency
		}
		if stream.Wrap == 0 {
			stream.Wrap = stream.Rate
		}
		if stream.ASDUs == 0 {
			stream.ASDUs = max(usualASDUs[stream.Rate], 1)
		}
		if size := stream.frameSize(); size > maxFrame {
			at.Addf("asdus", "with these channels a frame takes about %d bytes, and Ethernet allows %d; use fewer ASDUs or channels", size, maxFrame)
		}
		stream.complete(0x4000, mac{0x01, 0x0C, 0xCD, 0x04}, mac{0x02, 0, 0, 0x04, 0, 1}, total)
		total += stream.Count
		if total > maxStreams {
			p.Addf("publishers", "are more than the limit of %d", maxStreams)
			s.Publishers = s.Publishers[:i]
			return
		}
		for _, name := range stream.names() {
			if names[name] {
				at.Addf("name", "%q is taken; give the publisher a name of its own", name)
				break
			}
			names[name] = true
			s.streamNames = append(s.streamNames, name)
		}
		s.channels = append(s.channels, stream.Channels...)
	}
	slices.SortStableFunc(s.channels, func(a, b channelSpec) int { return strings.Compare(a.Name, b.Name) })
	s.channels = slices.CompactFunc(s.channels, func(a, b channelSpec) bool { return a.Name == b.Name })
}

// names lists what a step may call the publisher or one of its copies.
func (s *streamSpec) names() []string {
	names := []string{s.Name}
	for n := 0; n < s.Count && s.Count > 1; n++ {
		names = append(names, s.copyName(s.Name, n))
	}
	return names
}

func (s *spec) checkStreamChanges(st *step, p *strictyaml.Problems) {
	if len(st.Publishers) == 0 {
		return
	}
	st.Publishers.check(p, "publisher", append([]string{everyone}, s.streamNames...))
	for _, item := range st.Publishers {
		channels := s.channels
		if i := slices.IndexFunc(s.Publishers, func(stream streamSpec) bool { return stream.Name == item.name }); i >= 0 {
			channels = s.Publishers[i].Channels
		}
		item.value.To.checkChannels(p.At(item.name), channels)
	}
}
