package draft

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/sv"
)

// FrameReader gives batches of frames until io.EOF.
type FrameReader interface{ Read() ([]frame.Frame, error) }

// identity tells publishers apart.
type identity struct {
	name, src string
	appid     uint16
}

// findings are what a survey does not keep: a little of each stream's samples, and each GOOSE data set.
type findings struct {
	samples  map[identity]*excerpt
	dataSets map[identity][]member
	wanting  int
}

// FromCapture drafts a source for each stream that a survey found, and a discrete for each binary value in GOOSE.
// It reads the same frames again, as far as it needs to.
func FromCapture(ctx context.Context, origin string, survey recorder.Snapshot, frames FrameReader) (*Draft, error) {
	found := findings{samples: map[identity]*excerpt{}, dataSets: map[identity][]member{}}
	for _, s := range survey.Streams {
		found.samples[identity{s.SVID, s.Src, s.APPID}] = new(excerpt)
	}
	for _, g := range survey.Goose {
		found.dataSets[identity{g.GoCB, g.Src, g.APPID}] = nil
	}
	if err := found.read(ctx, frames); err != nil {
		return nil, err
	}
	d := &Draft{Origin: origin, frequency: survey.Frequency}
	d.addStreams(survey.Streams, found.samples)
	for _, g := range survey.Goose {
		p := publisher{
			note:     fmt.Sprintf("%s, data set %s, %s", g.GoCB, g.DataSet, describeSender(g.Sender)),
			selector: selectorOf("gocb", g.GoCB, &g.APPID, g.Dst),
			members:  slices.Clone(found.dataSets[identity{g.GoCB, g.Src, g.APPID}]),
		}
		for i, m := range p.members {
			if m.name != "" {
				p.members[i].name = d.unique("discrete", cmp.Or(g.GoID, g.GoCB)+" "+m.name)
			}
		}
		d.publishers = append(d.publishers, p)
	}
	return d, nil
}

func describeSender(s recorder.Sender) string {
	return fmt.Sprintf("from %s, VLAN %d, confRev %d", s.Src, s.VLAN, s.ConfRev)
}

func (d *Draft) addStreams(streams []recorder.StreamState, samples map[identity]*excerpt) {
	d.simulation = len(streams) > 0
	d.test = len(streams) > 0
	senders := map[string]int{}
	for _, stream := range streams {
		senders[stream.SVID]++
		d.simulation = d.simulation && stream.Simulated
		d.test = d.test && stream.Test > stream.Samples/2
	}
	for i, stream := range streams {
		own := samples[identity{stream.SVID, stream.Src, stream.APPID}]
		s := source{
			name: stream.SVID, equipment: d.unique("equipment", stream.SVID), rate: stream.Rate, localSync: stream.SmpSynch == 1,
			notes: []string{describeSender(stream.Sender)}, selector: selectorOf("svid", stream.SVID, &stream.APPID, stream.Dst),
		}
		if senders[stream.SVID] > 1 {
			s.selector = append(s.selector, fmt.Sprintf("src: %q", stream.Src))
		}
		var doubt string
		s.channels, doubt = own.channels(stream.Channels)
		if doubt != "" {
			d.warnf("%s: %s", stream.SVID, doubt)
		}
		// Among very many streams, a backup is sought only nearby.
		for _, other := range streams[i+1 : min(i+65, len(streams))] {
			if s.twin == "" && other.SVID != stream.SVID && own.matches(samples[identity{other.SVID, other.Src, other.APPID}]) {
				s.twin = other.SVID
			}
		}
		d.addSource(s)
	}
}

func (f *findings) read(ctx context.Context, frames FrameReader) error {
	var samples sv.Message
	var event goose.Message
	for f.wanting = len(f.samples) + len(f.dataSets); f.wanting > 0 && ctx.Err() == nil; {
		batch, err := frames.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		for _, received := range batch {
			var link frame.Link
			switch payload, err := link.Decode(received.Data); {
			case err != nil:
			case link.EtherType == frame.TypeSV && samples.Decode(payload) == nil:
				f.takeSamples(link.Src.String(), &samples)
			case link.EtherType == frame.TypeGOOSE && event.Decode(payload) == nil:
				key := identity{string(event.GoCBRef), link.Src.String(), event.APPID}
				if members, wanted := f.dataSets[key]; wanted && members == nil {
					f.dataSets[key] = membersOf(event.Data)
					f.wanting--
				}
			}
		}
	}
	return ctx.Err()
}

func (f *findings) takeSamples(src string, message *sv.Message) {
	for i := range message.ASDUs {
		asdu := &message.ASDUs[i]
		if e := f.samples[identity{string(asdu.SVID), src, message.APPID}]; e != nil && !e.full() {
			e.add(asdu)
			if e.full() {
				f.wanting--
			}
		}
	}
}

// membersOf takes a quality that follows a value for that value's.
func membersOf(data goose.Value) []member {
	members := []member{}
	for i, value := range data.Members() {
		_, isQuality := value.Quality()
		if _, isTime := value.Time(); isQuality || isTime {
			continue
		}
		before := len(members)
		members = appendBinary(members, member{name: strconv.Itoa(i), index: i}, value)
		if len(members) == before {
			members = append(members, member{index: i, note: fmt.Sprintf("its tag is 0x%02X", uint32(value.Type()))})
		} else if _, ok := data.At(i + 1).Quality(); ok && value.Len() == 0 {
			members[before].quality = new(i + 1)
		}
	}
	return members
}

func appendBinary(found []member, at member, value goose.Value) []member {
	if on, ok := value.Bool(); ok {
		at.note = fmt.Sprintf("a boolean, %v at first", on)
		return append(found, at)
	}
	if position, ok := value.Dbpos(); ok {
		at.note = fmt.Sprintf("a position, %v at first", position)
		return append(found, at)
	}
	for i, inner := range value.Members() {
		child := at
		child.name = fmt.Sprintf("%s.%d", at.name, i)
		child.path = append(slices.Clone(at.path), i)
		found = appendBinary(found, child, inner)
	}
	return found
}
