package config

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/recorder"
)

// Address picks a publisher by where its frames come from and go to.
type Address struct {
	APPID   *APPID  `yaml:"appid"`
	Dst     *MAC    `yaml:"dst"`
	Src     *MAC    `yaml:"src"`
	VLAN    *uint16 `yaml:"vlan"`
	ConfRev *uint32 `yaml:"confrev"`
}

// Publisher picks an SV stream.
type Publisher struct {
	SVID    string `yaml:"svid"`
	Address `yaml:",inline"`
	// Channels gives this publisher's order of the source's channels, where it differs.
	Channels []string `yaml:"channels"`
}

// Source is one measuring point.
type Source struct {
	Name            string        `yaml:"name"`
	Primary         Publisher     `yaml:"primary"`
	Backup          *Publisher    `yaml:"backup"`
	Rate            int           `yaml:"rate"`
	Frequency       int           `yaml:"frequency"`   // nominal; 0 takes the station's
	SampleType      string        `yaml:"sample_type"` // Int32 or Float32; recognised if empty
	Channels        []Channel     `yaml:"channels"`    // in the data set's order; 9-2LE's by default
	RevertAfter     time.Duration `yaml:"revert_after"`
	AcceptLocalSync bool          `yaml:"accept_local_sync"`
	Divergence      float64       `yaml:"divergence"` // tolerated difference of primary and backup, as a ratio
}

// The types of a stream's values.
const (
	Int32   = "int32"
	Float32 = "float32"
)

// Validate is called by strictyaml.
func (a *Address) Validate(p *strictyaml.Problems) {
	if a.VLAN != nil && *a.VLAN > 4095 {
		p.Addf("vlan", "must be from 0 to 4095, not %d", *a.VLAN)
	}
}

// picks tells whether the address alone narrows the choice of publisher.
func (a *Address) picks() bool { return *a != Address{} }

// svAPPIDPattern is an APPID of the range of Sampled Values, as SCL writes it.
var svAPPIDPattern = regexp.MustCompile(`^[4-7]\d{3}$`)

// DecodeYAML takes a plain name as {svid: NAME}.
func (pub *Publisher) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&pub.SVID)
		return
	}
	v.Decode(pub)
	for key, value := range v.Entries() {
		if strings.EqualFold(key, "appid") && value.IsScalar() && svAPPIDPattern.MatchString(value.Text()) {
			value.Errorf("%v", ambiguousAPPID(value.Text()))
		}
	}
}

// Validate is called by strictyaml.
func (pub *Publisher) Validate(p *strictyaml.Problems) {
	if pub.SVID == "" && !pub.picks() {
		p.Addf("", "names no publisher; give any of svid, appid, dst, src, vlan and confrev, as in {svid: MU01}")
	}
}

// SetDefaults is called by strictyaml.
func (s *Source) SetDefaults() {
	s.RevertAfter = recorder.DefaultRevertAfter
	s.Divergence = recorder.DefaultDivergence
}

// Validate is called by strictyaml.
func (s *Source) Validate(p *strictyaml.Problems) {
	required(p, "name", s.Name, "the source a name")
	if s.Rate != 0 && (s.Rate < recorder.MinRate || s.Rate > recorder.MaxRate) {
		p.Addf("rate", "must be samples per second, from %d to %d, not %d; 80 samples per cycle at 50 Hz are 4000",
			recorder.MinRate, recorder.MaxRate, s.Rate)
	}
	if s.Frequency != 0 && s.Frequency != 50 && s.Frequency != 60 {
		p.Addf("frequency", "must be 50 or 60, not %d; without the key it is the station's", s.Frequency)
	}
	if s.SampleType != "" {
		p.OneOf("sample_type", &s.SampleType, Int32, Float32)
	}
	within(p, "revert_after", s.RevertAfter, 0, 24*time.Hour)
	if s.Divergence < 0 || s.Divergence > 1 {
		p.Addf("divergence", "must be a ratio from 0 to 1, such as 0.05 for 5 %%; 0 compares nothing")
	}
	if s.Backup != nil && s.Backup.SVID == s.Primary.SVID && s.Backup.same(s.Primary.Address) &&
		(s.Primary.SVID != "" || alike(s.Backup.ConfRev, s.Primary.ConfRev)) {
		p.Addf("backup", "names the same publisher as primary; tell them apart by svid, appid, dst, src or vlan")
	}
	if len(s.Channels) == 0 {
		s.Channels = lightEdition()
	}
	s.checkChannels(p)
	s.checkOrder(p.At("primary"), &s.Primary)
	if s.Backup != nil {
		s.checkOrder(p.At("backup"), s.Backup)
	}
}

func (a *Address) same(b Address) bool {
	return alike(a.APPID, b.APPID) && alike(a.Dst, b.Dst) && alike(a.Src, b.Src) && alike(a.VLAN, b.VLAN)
}

func alike[T comparable](a, b *T) bool { return a == b || a != nil && b != nil && *a == *b }

func (s *Source) checkChannels(p *strictyaml.Problems) {
	if len(s.Channels) > maxChannels {
		p.Addf("channels", "lists %d, and the limit is %d", len(s.Channels), maxChannels)
		return
	}
	names := s.ChannelNames()
	for i, name := range names {
		if name != Skip && slices.Index(names, name) < i {
			p.Addf(item("channels", i), "%q is listed twice; number a further set, as in Ia2", name)
		}
	}
	if !slices.ContainsFunc(names, func(name string) bool { return name != Skip }) {
		p.Addf("channels", "skips every member; name at least one")
	}
}

// checkOrder requires a publisher's own order to hold each of the source's channels once.
func (s *Source) checkOrder(p *strictyaml.Problems, pub *Publisher) {
	if len(pub.Channels) == 0 || len(s.Channels) > maxChannels {
		return
	}
	if len(pub.Channels) > maxChannels {
		p.Addf("channels", "lists %d, and the limit is %d", len(pub.Channels), maxChannels)
		return
	}
	names := append(s.ChannelNames(), Skip)
	for i := range pub.Channels {
		pub.Channels[i] = canonical(pub.Channels[i])
		p.OneOf(item("channels", i), &pub.Channels[i], names...)
		if name := pub.Channels[i]; name != Skip && slices.Index(pub.Channels, name) < i {
			p.Addf(item("channels", i), "%q is listed twice", name)
		}
	}
	for _, name := range names {
		if name != Skip && !slices.Contains(pub.Channels, name) {
			p.Addf("channels", "lacks the source's channel %q", name)
		}
	}
}

// ChannelNames lists the source's data set, skipped members included.
func (s *Source) ChannelNames() []string {
	names := make([]string, len(s.Channels))
	for i, channel := range s.Channels {
		names[i] = channel.Name
	}
	return names
}
