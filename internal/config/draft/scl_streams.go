package draft

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/engine/survey"
	"github.com/svrec/svrec/recorder"
)

// stream is a SampledValueControl that can be recorded.
type stream struct {
	scl.Stream
	name      string
	selector  selector
	rate      int // a second; 0 if unknown
	localSync bool
	wave      *survey.Wave // if a capture has it
	sets      []*set
	placed    []placement // by channel
}

// placement is where a channel went.
type placement struct {
	source *source
	at     int // among the source's channels
}

// set is three phases of a stream, and perhaps their neutral.
type set struct {
	stream      *stream
	unit        string
	members     map[string]int // each phase's place in the data set
	transformer *scl.Apparatus
	backup      *set
	isBackup    bool
	point       point
	used        bool // by an equipment
}

func (s *set) channel(phase string) *scl.Channel { return &s.stream.Channels[s.members[phase]] }

// addStation drafts what an SCL file describes.
func (d *draft) addStation(h *heard) {
	d.frequency = cmp.Or(d.Station.Frequency, d.frequency)
	for _, warning := range d.Station.Warnings {
		d.warnf("%s", warning)
	}
	var streams []*stream
	for _, described := range d.Station.Streams {
		if s := d.streamOf(described, h); d.recordable(s.name, s.selector, s.rate, len(s.Channels)) {
			s.findSets()
			d.warnOfPhases(s)
			streams = append(streams, s)
		}
	}
	p := d.newPlant(streams)
	for _, s := range streams {
		d.addSourcesOf(s)
	}
	p.addEquipment()
	p.addDiscretes(h)
	p.linkSelectors()
}

func describe(b scl.Block) string {
	text := fmt.Sprintf("%s, data set %s, confRev %d", b.Reference, b.DataSet, b.ConfRev)
	if b.VLAN != nil {
		text += fmt.Sprintf(", VLAN %d", *b.VLAN)
	}
	if b.Description != "" {
		text += ": " + b.Description
	}
	return text
}

func selectorOf(key, name string, b scl.Block) selector {
	pins := []string{fmt.Sprintf("confrev: %d", b.ConfRev)}
	if b.VLAN != nil {
		pins = append(pins, fmt.Sprintf("vlan: %d", *b.VLAN))
	}
	return selector{key: key, name: name, appid: b.APPID, dst: b.Dst.String(), pins: mapping(pins)}
}

func (d *draft) streamOf(described scl.Stream, h *heard) *stream {
	s := &stream{Stream: described, name: cmp.Or(described.SVID, described.IED), rate: described.Rate,
		selector: selectorOf("svid", described.SVID, described.Block), placed: make([]placement, len(described.Channels))}
	if s.PerCycle {
		s.rate *= d.frequency
	}
	if s.rate != 0 && (s.rate < recorder.MinRate || s.rate > recorder.MaxRate) {
		d.warnf("%s: the file gives %d samples/s, and the recorder takes %d to %d; the rate is learned from the stream", s.name, s.rate, recorder.MinRate, recorder.MaxRate)
		s.rate = 0
	}
	found, ok := takeHeard(d, &h.streams, &s.selector, s.Block, func(s *survey.Stream) (string, recorder.Sender) { return s.SVID, s.Sender })
	if !ok {
		return s
	}
	if s.rate != 0 && found.Rate != 0 && found.Rate != s.rate {
		d.warnf("%s: the SCL file gives %d samples/s, and the bus has %d, which is used", s.name, s.rate, found.Rate)
	}
	s.rate = cmp.Or(found.Rate, s.rate)
	s.localSync = found.SmpSynch == 1
	if found.Wave.Channels() != len(s.Channels) {
		d.warnf("%s: the SCL file gives %d channels, and the bus has %d; it is not recorded until they agree", s.name, len(s.Channels), found.Wave.Channels())
		return s
	}
	s.wave = found.Wave
	if s.wave.Float && !s.Float {
		d.warnf("%s: the SCL file gives integers, and the bus has FLOAT32, which is used", s.name)
		s.Float = true
		s.Channels = slices.Clone(s.Channels)
		for i := range s.Channels {
			s.Channels[i].Scale = 0
		}
	}
	return s
}

// takeHeard finds a control block's publisher in the capture, if there is one. The addresses on the bus overrule the file's.
func takeHeard[T any](d *draft, all *[]T, s *selector, b scl.Block, identify func(T) (string, recorder.Sender)) (found T, ok bool) {
	if d.Bus == nil {
		return found, false
	}
	find := func(byName, byAddress bool) int {
		return slices.IndexFunc(*all, func(publisher T) bool {
			name, sender := identify(publisher)
			return (!byName || name == s.name) && (!byAddress || s.appid != nil && *s.appid == sender.APPID && s.dst == sender.Dst)
		})
	}
	i := find(true, true)
	if i < 0 && !d.sharesName(s.name) {
		i = find(true, false)
	}
	if i < 0 && s.name == "" {
		i = find(false, true)
	}
	title := cmp.Or(s.name, b.Reference)
	if i < 0 {
		d.warnf("%s is in the SCL file, but not in the capture", title)
		return found, false
	}
	found = (*all)[i]
	*all = slices.Delete(*all, i, i+1)
	_, sender := identify(found)
	onBus := selector{appid: &sender.APPID, dst: sender.Dst}
	if inFile := (selector{appid: s.appid, dst: s.dst}); len(onBus.keys()) == 2 && slices.ContainsFunc(inFile.keys(), func(key string) bool { return !slices.Contains(onBus.keys(), key) }) {
		d.warnf("%s: the SCL file gives %s, and the bus has %s, which is used", title, mapping(inFile.keys()), mapping(onBus.keys()))
	}
	if sender.ConfRev != b.ConfRev {
		d.warnf("%s: the SCL file gives confRev %d, and the bus has %d; the data set may be another", title, b.ConfRev, sender.ConfRev)
	}
	s.appid = onBus.appid
	s.dst = onBus.dst
	return found, true
}

// sharesName tells whether several streams of the file have an svID, so that only addresses tell them apart.
func (d *draft) sharesName(svid string) bool {
	uses := 0
	for i := range d.Station.Streams {
		if d.Station.Streams[i].SVID == svid {
			uses++
		}
	}
	return uses > 1
}

func (s *stream) findSets() {
	type key struct {
		unit   string
		number int
	}
	found := map[key]*set{}
	for i, c := range s.Channels {
		if c.Set == 0 || c.Unwanted {
			continue
		}
		k := key{c.Unit, c.Set}
		if found[k] == nil {
			found[k] = &set{stream: s, unit: c.Unit, members: map[string]int{}}
			s.sets = append(s.sets, found[k])
		}
		found[k].members[c.Phase] = i
	}
}

func (d *draft) warnOfPhases(s *stream) {
	for _, set := range s.sets {
		if set.channel("A").Assumed || set.channel("B").Assumed || set.channel("C").Assumed {
			d.warnf("%s: the file does not tell all its channels' phases; those marked GUESS are assumed from their order", s.name)
		}
		a, b, c := set.members["A"], set.members["B"], set.members["C"]
		if s.wave != nil && s.wave.RMS(a, b, c) < 0.3*s.wave.RMS(a) && s.wave.Leads(b, a) {
			d.warnf("%s: on the bus, channels %d, %d and %d turn as A, C, B", s.name, a+1, b+1, c+1)
		}
	}
}
