package scl

import (
	"cmp"
	"fmt"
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
	Bay      string
	KV       float64 // of the bay, line to line
	Channels []Channel
}

// Channel is one value with its quality.
type Channel struct {
	Reference   string
	Description string
	Unit        string  // A, V, or empty for anything else
	Scale       float64 // units per count; 0 if the file does not say
	Rated       float64 // primary; likewise
	Phase       string  // A, B, C, N or empty
	Set         int     // numbers the three-phase sets of its unit from 1; 0 for a channel by itself
	Assumed     bool    // nothing but the channels' numbers tells its phase

	node nodeRef
	stem string // what the channels of one set share
}

var units = map[string]string{"TCTR": "A", "TVTR": "V"}

func (r *reader) addStream(b Block, c control, members []fcda) error {
	s := Stream{Block: b, SVID: c.SVID, PerCycle: c.Mode == "" || strings.EqualFold(c.Mode, "SmpPerPeriod")}
	rate, err := strconv.ParseUint(strings.TrimSpace(c.Rate), 10, 24)
	if err != nil && c.Rate != "" {
		return fmt.Errorf("the smpRate %.40q is not a whole number", c.Rate)
	}
	s.Rate = int(rate)
	if reason := r.unreadable(c, members); reason != "" {
		r.warnf(&b, "left out: %s", reason)
		return nil
	}
	for _, member := range members {
		if member.Attribute == "q" {
			continue
		}
		channel, err := r.channel(member)
		if err != nil {
			return err
		}
		if offset := r.value(member.nodeRef, member.Object+".sVC.offset"); number(offset) != 0 {
			r.warnf(&b, "%s has the offset %s, which records will not include", channel.Reference, offset)
		}
		at := r.places[member.nodeRef]
		s.Bay = cmp.Or(s.Bay, at.bay)
		s.KV = cmp.Or(s.KV, at.kv)
		r.noteFrequency(r.setting(member.nodeRef, "HzRtg"))
		s.Channels = append(s.Channels, channel)
	}
	for _, unit := range units {
		findSets(s.Channels, unit)
	}
	r.Streams = append(r.Streams, s)
	return nil
}

// unreadable tells why a stream is not pairs of a 32-bit integer and its quality, at a rate that can be recorded.
func (r *reader) unreadable(c control, members []fcda) string {
	if strings.EqualFold(c.Mode, "SecPerSmp") {
		return "it sends less than a sample a second"
	}
	for i := 0; i < len(members); i++ {
		switch member := members[i]; {
		case member.Attribute == "":
			if r.declared(member.nodeRef, slices.Concat(member.path(), []string{"instMag", "f"})...) != nil &&
				r.declared(member.nodeRef, slices.Concat(member.path(), []string{"instMag", "i"})...) == nil {
				return member.reference() + " is a floating-point number"
			}
		case member.Attribute != "instMag.i" && member.Attribute != "instMag":
			return member.reference() + "." + member.Attribute + " is not a sample's integer"
		case i+1 == len(members) || members[i+1].Attribute != "q":
			return member.reference() + " is not followed by its quality"
		default:
			i++
		}
	}
	return ""
}

func (r *reader) channel(member fcda) (Channel, error) {
	ref := member.nodeRef
	c := Channel{Reference: member.reference(), Unit: units[ref.Class], node: ref}
	c.Rated = cmp.Or(r.setting(ref, "ARtg"), r.setting(ref, "VRtg"))
	if text := r.value(ref, member.Object+".sVC.scaleFactor"); text != "" {
		c.Scale = number(text) * multiplier(r.value(ref, member.Object+".units.multiplier"))
		if c.Scale == 0 {
			return c, fmt.Errorf("the scaleFactor %.40q of %s is not a number other than 0", text, c.Reference)
		}
	}
	own := r.description(ref, member.Object)
	if n, ok := r.nodes[ref]; ok {
		c.Description = joinWords(n.device.Desc, cmp.Or(n.Desc, own))
	}
	c.Phase, c.stem = phaseOf(ref.Prefix, r.places[ref].phase, c.Description+" "+own)
	c.stem = ref.Device + "/" + c.stem
	return c, nil
}

func joinWords(parts ...string) string {
	return strings.Join(strings.Fields(strings.Join(slices.Compact(parts), " ")), " ")
}
