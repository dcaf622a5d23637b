package c37118

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/svrec/svrec/message"
)

// Frames encodes the configuration in the envelope given, whose kind says which layout. Only CFG-3 can take several.
func (c *Config) Frames(envelope Frame) ([]Frame, error) { return c.FramesIn(envelope, "") }

// FramesIn is Frames with an encoding for the names.
func (c *Config) FramesIn(envelope Frame, names Encoding) ([]Frame, error) {
	body := order.AppendUint32(nil, c.TimeBase)
	body = order.AppendUint16(body, uint16(len(c.PMUs)))
	for i := range c.PMUs {
		if envelope.Kind == Config3 {
			body = c.PMUs[i].append3(body)
		} else {
			body = c.PMUs[i].append2(body, names)
		}
	}
	body = order.AppendUint16(body, uint16(c.Rate))
	if envelope.Kind == Config3 {
		return fragments(envelope, body), nil
	}
	if len(body) > MaxBody {
		return nil, message.New("c37118_config2_too_long", len(c.PMUs), len(body), MaxBody).Err()
	}
	envelope.Body = body
	return []Frame{envelope}, nil
}

func fragments(envelope Frame, body []byte) []Frame {
	const room = 65000 // leaves a part small enough for a UDP datagram
	envelope.Version = Version2011
	var frames []Frame
	for part := range slices.Chunk(body, room) {
		envelope.Body = append(order.AppendUint16(nil, uint16(len(frames)+1)), part...)
		frames = append(frames, envelope)
	}
	last := uint16(lastPart)
	if len(frames) == 1 {
		last = wholePart
	}
	order.PutUint16(frames[len(frames)-1].Body, last)
	return frames
}

func (p *PMU) append2(b []byte, names Encoding) []byte {
	b = order.AppendUint16(names.appendFixedName(b, p.Name), p.ID)
	b = p.appendChannels(b, names.appendFixedName)
	for _, phasor := range p.Phasors {
		b = order.AppendUint32(b, uint32(bit(phasor.Current))<<24|phasor.Factor)
	}
	for _, analog := range p.Analogs {
		b = order.AppendUint32(b, uint32(analog.Kind)<<24|uint32(analog.Factor)&maxFactor)
	}
	return p.appendTail(p.appendMasks(b))
}

func (p *PMU) append3(b []byte) []byte {
	d := p.Details
	if d == nil {
		d = NewDetails('M', 0, 0) // the field has no value for "unknown"
	}
	b = order.AppendUint16(appendCountedName(b, p.Name), p.ID)
	b = p.appendChannels(append(b, d.GlobalID[:]...), appendCountedName)
	for _, phasor := range p.Phasors {
		const reserved = 3
		component := byte(reserved)
		if known := phasor.Which(); known != 0 {
			component = byte(known) - 1
		}
		b = append(order.AppendUint16(b, phasor.Modified), bit(phasor.Current)<<3|component, 0)
		b = appendFloats(b, float32(phasor.Scale), float32(phasor.AngleOffset))
	}
	for _, analog := range p.Analogs {
		b = appendFloats(b, float32(analog.Scale), float32(analog.Offset))
	}
	b = append(appendFloats(p.appendMasks(b), d.Latitude, d.Longitude, d.Elevation), d.Class)
	b = order.AppendUint32(order.AppendUint32(b, uint32(d.Window)), uint32(d.GroupDelay))
	return p.appendTail(b)
}

var componentsByLetter = map[string]Component{
	"A": PhaseA, "B": PhaseB, "C": PhaseC, "0": ZeroSequence, "1": PositiveSequence, "2": NegativeSequence,
}

// Which returns the phasor's component. CFG-2 has no field for it, so there it comes from a name such as VA or I1.
func (p Phasor) Which() Component {
	if p.Component == 0 && len(p.Name) == 2 && strings.ContainsAny(p.Name[:1], "VUIvui") {
		return componentsByLetter[strings.ToUpper(p.Name[1:])]
	}
	return p.Component
}

func (p *PMU) appendChannels(b []byte, appendName func([]byte, string) []byte) []byte {
	for _, word := range []int{int(p.Format), len(p.Phasors), len(p.Analogs), len(p.Digitals)} {
		b = order.AppendUint16(b, uint16(word))
	}
	for _, phasor := range p.Phasors {
		b = appendName(b, phasor.Name)
	}
	for _, analog := range p.Analogs {
		b = appendName(b, analog.Name)
	}
	for i := range p.Digitals {
		for _, name := range p.Digitals[i].Names {
			b = appendName(b, name)
		}
	}
	return b
}

func (p *PMU) appendMasks(b []byte) []byte {
	for i := range p.Digitals {
		b = order.AppendUint16(order.AppendUint16(b, p.Digitals[i].Normal), p.Digitals[i].InUse)
	}
	return b
}

func (p *PMU) appendTail(b []byte) []byte {
	return order.AppendUint16(order.AppendUint16(b, uint16(bit(p.Nominal == 50))), p.ChangeCount)
}

func appendCountedName(b []byte, name string) []byte {
	name = clip(Text(name), math.MaxUint8)
	return append(append(b, byte(len(name))), name...)
}

// clip shortens a name without cutting a character in two.
func clip(name string, limit int) string {
	if len(name) <= limit {
		return name
	}
	for limit > 0 && !utf8.RuneStart(name[limit]) {
		limit--
	}
	return name[:limit]
}

func appendFloats(b []byte, values ...float32) []byte {
	for _, value := range values {
		b = order.AppendUint32(b, math.Float32bits(value))
	}
	return b
}

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}
