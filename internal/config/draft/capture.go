package draft

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/engine/survey"
	"github.com/svrec/svrec/internal/wire/dataset"
	"github.com/svrec/svrec/recorder"
)

// heard holds the publishers of a capture that no SCL file has explained yet.
type heard struct {
	streams []*survey.Stream
	goose   []*survey.Goose
}

// readBus takes what a capture says of the whole bus.
func (d *draft) readBus() *heard {
	if d.Bus == nil {
		return &heard{}
	}
	for _, warning := range d.Bus.Outcome.Warnings {
		d.warnf("%s", warning)
	}
	streams := d.Bus.Streams
	if len(streams) > 0 {
		d.frequency = d.Bus.Outcome.Frequency
		d.simulation = !slices.ContainsFunc(streams, func(s *survey.Stream) bool { return !s.Simulated })
		d.test = !slices.ContainsFunc(streams, func(s *survey.Stream) bool { return s.Test <= s.Samples/2 })
	}
	return &heard{slices.Clone(streams), slices.Clone(d.Bus.Goose)}
}

func describeSender(s recorder.Sender) string {
	return fmt.Sprintf("from %s, VLAN %d, confRev %d", s.Src, s.VLAN, s.ConfRev)
}

// addHeard drafts a source for each stream, and a discrete for each binary value in GOOSE.
func (d *draft) addHeard(h *heard) {
	for i, stream := range h.streams {
		if d.Station != nil {
			d.warnf("%s is on the bus, but not in the SCL file", stream.SVID)
		}
		// Among very many streams, a backup is sought only nearby.
		d.addHeardStream(stream, h.streams[i+1:min(i+65, len(h.streams))])
	}
	for _, g := range h.goose {
		if d.Station != nil {
			d.warnf("%s is on the bus, but not in the SCL file", g.GoCB)
		}
		d.addHeardGoose(g)
	}
}

func (d *draft) addHeardStream(stream *survey.Stream, later []*survey.Stream) {
	s := &source{rate: stream.Rate, localSync: stream.SmpSynch == 1, float: stream.Wave.Float, notes: []string{describeSender(stream.Sender)},
		primary: selector{key: "svid", name: stream.SVID, appid: &stream.APPID, dst: stream.Dst}}
	if slices.ContainsFunc(d.Bus.Streams, func(other *survey.Stream) bool { return other != stream && other.SVID == stream.SVID }) {
		s.primary.src = stream.Src
	}
	if !d.recordable(stream.SVID, s.primary, s.rate, stream.Wave.Channels()) {
		return
	}
	if s.rate == 0 {
		d.warnf("%s: its rate is unknown: the capture holds too little of it, or it is under the %d samples/s that the recorder needs", stream.SVID, recorder.MinRate)
	}
	for _, other := range later {
		if s.twin == "" && other.SVID != stream.SVID && stream.Wave.Matches(other.Wave) {
			s.twin = other.SVID
		}
	}
	d.addSource(stream.SVID, stream.SVID, s)
	s.channels = d.channelsOf(stream)
	sets := map[string][]point{}
	for _, c := range s.channels {
		if c.phase == "A" {
			sets[c.unit] = append(sets[c.unit], point{s, c.set})
		}
	}
	own := d.addPairs(stream.SVID, stream.SVID, sets["A"], sets["V"])[0]
	for i := range s.channels {
		s.channels[i].equipment = own
	}
}

// channelsOf lays out a data set. Nothing on the wire names channels, so their waves must tell what they can.
func (d *draft) channelsOf(stream *survey.Stream) []channel {
	const lightEdition = 8
	wave := stream.Wave
	count := wave.Channels()
	firsts := []int{0, 4}
	doubt := ""
	if count != lightEdition {
		firsts = balancedSets(wave)
		doubt = "from the waves"
		d.warnf("%s: its %d channels are not those of 9-2LE, so their names are guessed from the waves; the IED's SCL file has the true ones", stream.SVID, count)
	}
	channels := make([]channel, count)
	for i := range channels {
		channels[i] = channel{name: fmt.Sprintf("Channel %d", i+1), note: fmt.Sprintf("%.0f counts RMS", wave.RMS(i))}
	}
	// IEC 61869-9 puts the currents first.
	currents := (len(firsts) + 1) / 2
	turnTold := count != lightEdition
	for n, first := range firsts {
		unit := "A"
		set := n + 1
		if n >= currents {
			unit = "V"
			set = n + 1 - currents
		}
		scale := usualScales[unit]
		if wave.Float {
			scale = 1
		}
		phases := "ABC"
		if next := first + 3; count == lightEdition || next < count && !slices.Contains(firsts, next) && wave.RMS(next) < 0.3*wave.RMS(first) {
			phases += "N"
		}
		for i := range phases {
			channels[first+i] = channel{unit: unit, phase: phases[i : i+1], set: set, doubt: doubt, note: fmt.Sprintf("%.0f %s", wave.RMS(first+i)*scale, unit)}
		}
		if !turnTold && wave.Balanced(first) && wave.Leads(first+1, first) {
			turnTold = true
			d.warnf("%s: channels %d to %d turn as A, C, B; if that is the data set's order, swap the names of B and C", stream.SVID, first+1, first+3)
		}
	}
	return channels
}

// balancedSets returns the first channel of each three balanced ones in a row.
func balancedSets(wave *survey.Wave) (firsts []int) {
	for i := 0; i+3 <= wave.Channels(); i++ {
		if wave.Balanced(i) {
			firsts = append(firsts, i)
			i += 2
		}
	}
	return firsts
}

func (d *draft) addHeardGoose(g *survey.Goose) {
	notes := []string{fmt.Sprintf("%s, data set %s, %s", g.GoCB, g.DataSet, describeSender(g.Sender))}
	publisher := selector{key: "gocb", name: g.GoCB, appid: &g.APPID, dst: g.Dst}
	signals := dataset.Binaries(g.Data)
	for i, value := range g.Data.Members() {
		if dataset.IsSignal(value) && !slices.ContainsFunc(signals, func(b dataset.Binary) bool { return b.Index == i }) {
			notes = append(notes, fmt.Sprintf("Member %d is not binary: its tag is 0x%02X", i, uint32(value.Type())))
		}
	}
	for _, b := range signals {
		d.discretes = append(d.discretes, &discrete{
			label: d.newLabel("discrete", g.GoCB+" "+b.Place(), cmp.Or(g.GoID, g.GoCB)+" "+b.Place()),
			notes: notes, note: describeState(b.Value), goose: member{publisher, b.Index, b.Path, b.Quality}, offered: d.Station != nil,
		})
		notes = nil
	}
}

func describeState(value goose.Value) string {
	if position, ok := value.Dbpos(); ok {
		return fmt.Sprintf("a position, %v at first", position)
	}
	on, _ := value.Bool()
	return fmt.Sprintf("a boolean, %v at first", on)
}
