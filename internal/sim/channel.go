package sim

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// role is a channel's place in a three-phase set, as its name tells: Ia, Un, Ib2.
type role struct {
	quantity byte // I or U
	phase    int  // 0 to 2, neutral, or allPhases for the name of a whole set: I, U2
	set      int  // from 1
}

const (
	neutral   = 3
	allPhases = -1
)

var rolePattern = regexp.MustCompile(`^([iu])([abcn]?)([1-9]\d{0,3})?$`)

func roleOf(name string) (role, bool) {
	match := rolePattern.FindStringSubmatch(strings.ToLower(name))
	if match == nil {
		return role{}, false
	}
	r := role{quantity: strings.ToUpper(match[1])[0], phase: allPhases, set: 1}
	if match[2] != "" {
		r.phase = strings.Index("abcn", match[2])
	}
	if match[3] != "" {
		r.set, _ = strconv.Atoi(match[3])
	}
	return r, true
}

func (r role) String() string {
	name := string(r.quantity)
	if r.phase != allPhases {
		name += "abcn"[r.phase : r.phase+1]
	}
	if r.set > 1 {
		name += strconv.Itoa(r.set)
	}
	return name
}

func (r role) withPhase(phase int) role {
	r.phase = phase
	return r
}

// selects tells whether a name in the file means this channel: its own name, or that of its set's three phases.
func selects(name, channel string) bool {
	r, ok := roleOf(channel)
	return name == channel || ok && r.phase != neutral && name == r.withPhase(allPhases).String()
}

// selectors lists the names that mean any of the channels.
func selectors(channels []channelSpec) []string {
	var names []string
	for _, channel := range channels {
		names = append(names, channel.Name)
		if r, ok := roleOf(channel.Name); ok && r.phase == 0 {
			names = append(names, r.withPhase(allPhases).String())
		}
	}
	return names
}

// channelSpec is one member of a data set.
type channelSpec struct {
	Name  string  `yaml:"name"`
	Scale float64 `yaml:"scale"` // primary units per count
}

func (c *channelSpec) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&c.Name)
	} else {
		v.Decode(c)
	}
}

func (c *channelSpec) Validate(p *strictyaml.Problems) {
	r, ok := roleOf(c.Name)
	switch {
	case c.Name == "" || c.Name == everyone || ok && r.phase == allPhases:
		p.Addf("name", "needs the name of one channel, such as Ia, Un, Ib2 or battery")
	case ok:
		c.Name = r.String()
	}
	if !p.Has("scale") {
		c.Scale = defaultScale(c.Name)
	} else if c.Scale <= 0 {
		p.Addf("scale", "must be above 0")
	}
}

// defaultScale is that of 9-2LE: 10 mV, and 1 mA.
func defaultScale(name string) float64 {
	if r, _ := roleOf(name); r.quantity == 'U' {
		return 0.01
	}
	return 0.001
}

// channelList is a data set. A number stands for that many channels in the order of 9-2LE, set after set.
type channelList []channelSpec

func (l *channelList) DecodeYAML(v strictyaml.Value) {
	if !v.IsScalar() {
		v.Decode(l)
		return
	}
	var count uint8
	v.Decode(&count)
	*l = standardChannels(int(count))
}

func standardChannels(count int) channelList {
	list := make(channelList, count)
	for i := range list {
		name := role{quantity: "IU"[i/4%2], phase: i % 4, set: i/8 + 1}.String()
		list[i] = channelSpec{Name: name, Scale: defaultScale(name)}
	}
	return list
}
