package scl

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Stream is an SV publisher.
type Stream struct {
	Block
	SVID     string
	Rate     int // samples per second, or per nominal cycle
	PerCycle bool
	Float    bool // its samples are FLOAT32
	Channels []Channel
}

// Channel is one value with its quality.
type Channel struct {
	Reference   string
	Description string
	Unit        string  // A, V, or empty for anything else
	Scale       float64 // units per count; 0 if the file does not say
	Rated       float64 // primary; likewise
	Secondary   float64 // rated; likewise
	Phase       string  // A, B, C, N or empty
	Set         int     // numbers the three-phase sets of its unit from 1; 0 for a channel by itself
	Assumed     bool    // nothing but the channels' numbers tells its phase
	Place       Place
	Unwanted    bool // the chosen IED does not subscribe to it

	node nodeRef
	clue phaseClue
}

var units = map[string]string{"TCTR": "A", "TVTR": "V"}

func (r *reader) addStream(b Block, c control, members []fcda) {
	s := Stream{Block: b, SVID: c.SVID}
	r.setRate(&s, c)
	values, reason := r.sampleValues(c, members)
	if reason != "" {
		r.warnf(&b, "left out: %s", reason)
		return
	}
	s.Float = r.isFloat(values[0])
	for _, member := range values {
		r.noteFrequency(r.setting(member.nodeRef, "HzRtg"))
		s.Channels = append(s.Channels, r.channel(&s, member))
	}
	for _, unit := range units {
		findSets(s.Channels, unit)
	}
	r.Streams = append(r.Streams, s)
}

func (r *reader) setRate(s *Stream, c control) {
	const mostPerCycle = 999 // the standards go up to 288
	rate, err := strconv.ParseUint(strings.TrimSpace(c.Rate), 10, 24)
	if err != nil && c.Rate != "" {
		r.warnf(&s.Block, "the smpRate %.40q is not a whole number; the rate is learned from the stream", c.Rate)
		return
	}
	s.Rate = int(rate)
	s.PerCycle = c.Mode == "" || strings.EqualFold(c.Mode, "SmpPerPeriod")
	if s.PerCycle && s.Rate > mostPerCycle {
		s.PerCycle = false
		r.warnf(&s.Block, "the smpRate %d is too high for samples a cycle, and is taken as samples a second", s.Rate)
	}
}

// sampleValues returns the members that are values, or why the stream is not pairs of a 32-bit value and its quality.
func (r *reader) sampleValues(c control, members []fcda) (values []fcda, reason string) {
	if strings.EqualFold(c.Mode, "SecPerSmp") {
		return nil, "it sends less than a sample a second"
	}
	for i := 0; i < len(members); i++ {
		member := members[i]
		switch {
		case member.Attribute == "":
		case !slices.Contains([]string{"instMag", "instMag.i", "instMag.f"}, member.Attribute):
			return nil, member.reference() + "." + member.Attribute + " is not a sample's value"
		case i+1 == len(members) || members[i+1].Attribute != "q":
			return nil, member.reference() + " is not followed by its quality"
		default:
			i++
		}
		values = append(values, member)
		if r.isFloat(member) != r.isFloat(values[0]) {
			return nil, "it mixes integers and floating-point numbers"
		}
	}
	return values, ""
}

func (r *reader) isFloat(member fcda) bool {
	has := func(kind string) bool {
		return r.declared(member.nodeRef, append(strings.Split(member.Object, "."), "instMag", kind)...) != nil
	}
	return member.Attribute == "instMag.f" || member.Attribute != "instMag.i" && has("f") && !has("i")
}

func (r *reader) channel(s *Stream, member fcda) Channel {
	ref := member.nodeRef
	c := Channel{Reference: member.reference(), Unit: units[ref.Class], node: ref, Place: r.transformerPlace(ref)}
	c.Rated = r.firstSetting(ref, "ARtg", "VRtg")
	c.Secondary = r.firstSetting(ref, "ARtgSec", "VRtgSec")
	if ratio := r.setting(ref, "Rat"); c.Secondary == 0 && ratio >= 1 {
		c.Secondary = c.Rated / ratio
	}
	c.Scale = r.scale(s, member)
	own := r.description(ref, member.Object)
	words := own
	if n, ok := r.nodes[ref]; ok {
		c.Description = joinWords(n.device.Desc, cmp.Or(n.Desc, own))
		words = joinWords(n.Desc, own)
	}
	c.clue = clueOf(ref.Prefix, r.links[ref], words)
	return c
}

// scale of a floating-point value is the multiplier of its unit alone.
func (r *reader) scale(s *Stream, member fcda) float64 {
	value := func(attribute string) string { return r.value(member.nodeRef, member.Object+"."+attribute) }
	unit := multiplier(value("units.multiplier"))
	if s.Float {
		return unit
	}
	if offset := value("sVC.offset"); number(offset) != 0 {
		r.warnf(&s.Block, "%s has the offset %s, which records will not include", member.reference(), offset)
	}
	factor := value("sVC.scaleFactor")
	if factor != "" && number(factor) == 0 {
		r.warnf(&s.Block, "the scaleFactor %.40q of %s is not a number other than 0; that of 9-2LE is assumed", factor, member.reference())
	}
	return number(factor) * unit
}

func joinWords(parts ...string) string {
	return strings.Join(strings.Fields(strings.Join(slices.Compact(parts), " ")), " ")
}
