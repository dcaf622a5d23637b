package config

import (
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/recorder"
)

// Station names the recorder in its records.
type Station struct {
	Name      string `yaml:"name"`
	Recorder  string `yaml:"recorder"`
	Company   string `yaml:"company"`
	Territory string `yaml:"territory"`
	Timezone  Zone   `yaml:"timezone"`
	Frequency int    `yaml:"frequency"` // 0 learns it from the waveform
	Language  string `yaml:"language"`  // en or ru
	// These only go into the INF of each record.
	Serial   string `yaml:"serial"`
	Hardware string `yaml:"hardware"`
	Panel    string `yaml:"panel"`
	CIM      string `yaml:"cim"`
}

// Capture says where frames come from and which of them count.
type Capture struct {
	Interfaces []string      `yaml:"interfaces"`
	MaxDelay   time.Duration `yaml:"max_delay"`
	Test       bool          `yaml:"test"`       // expect the quality's test bit
	Simulation bool          `yaml:"simulation"` // prefer frames with the Simulate bit
	LANA       string        `yaml:"lan_a"`      // PRP: the interface on LAN A; learned if empty
	LANB       string        `yaml:"lan_b"`

	RingSize           strictyaml.Size `yaml:"ring_size"` // per interface
	HardwareTimestamps bool            `yaml:"hardware_timestamps"`
	SoftwareTimestamps bool            `yaml:"software_timestamps"`
	MulticastOnly      bool            `yaml:"multicast_only"`
}

// Record shapes the records.
type Record struct {
	Pre                 time.Duration `yaml:"pre"`
	Post                time.Duration `yaml:"post"`
	MaxFault            time.Duration `yaml:"max_fault"`
	MaxLength           time.Duration `yaml:"max_length"` // a longer record goes on in a new file
	Format              string        `yaml:"format"`     // ascii, binary, binary32 or float32
	Encoding            string        `yaml:"encoding"`   // utf-8 or windows-1251
	Names               string        `yaml:"names"`      // gost or c37.232
	TMQIncludesValidity bool          `yaml:"tmq_includes_validity"`
	StartOn             Names         `yaml:"start_on"` // switchover, source_failed
	Groups              []RecordGroup `yaml:"groups"`
}

// SetDefaults is called by strictyaml.
func (s *Station) SetDefaults() {
	s.Name = "Station"
	s.Recorder = "svrec"
	s.Language = "en"
}

// Validate is called by strictyaml.
func (s *Station) Validate(p *strictyaml.Problems) {
	p.OneOf("language", &s.Language, "en", "ru")
	required(p, "name", s.Name, "the station's name")
	required(p, "recorder", s.Recorder, "the recorder's name")
	if s.Frequency != 0 && s.Frequency != 50 && s.Frequency != 60 {
		p.Addf("frequency", "must be 50 or 60, not %d; without the key it is learned from the waveform", s.Frequency)
	}
}

// SetDefaults is called by strictyaml.
func (c *Capture) SetDefaults() { c.MaxDelay = recorder.DefaultMaxDelay }

// Validate is called by strictyaml.
func (c *Capture) Validate(p *strictyaml.Problems) {
	within(p, "max_delay", c.MaxDelay, recorder.MinMaxDelay, recorder.MaxMaxDelay)
	if p.Has("ring_size") && (c.RingSize < 1<<20 || c.RingSize > 2<<30) {
		p.Addf("ring_size", "must be from 1MiB to 2GiB, not %v", c.RingSize)
	}
	if c.HardwareTimestamps && c.SoftwareTimestamps {
		p.Addf("hardware_timestamps", "contradicts software_timestamps; keep one of them")
	}
	if !p.AtMost("interfaces", len(c.Interfaces), maxInterfaces) {
		return
	}
	for i, name := range c.Interfaces {
		if slices.Index(c.Interfaces, name) < i {
			p.Addf(item("interfaces", i), "%q is listed twice", name)
		}
	}
	for key, name := range map[string]string{"lan_a": c.LANA, "lan_b": c.LANB} {
		if name != "" && !slices.Contains(c.Interfaces, name) {
			p.Addf(key, "%q is not one of capture.interfaces", name)
		}
	}
	if c.LANA != "" && c.LANA == c.LANB {
		p.Addf("lan_b", "must differ from lan_a")
	}
}

// SetDefaults is called by strictyaml.
func (r *Record) SetDefaults() {
	*r = Record{Pre: recorder.DefaultPre, Post: recorder.DefaultPost, MaxFault: recorder.DefaultMaxFault,
		MaxLength: recorder.DefaultMaxLength, Format: "binary32", Encoding: "utf-8", Names: NamesGOST}
}

var encodingAliases = map[string]string{"utf8": "utf-8", "UTF8": "utf-8", "cp1251": "windows-1251", "CP1251": "windows-1251"}

// Validate is called by strictyaml.
func (r *Record) Validate(p *strictyaml.Problems) {
	within(p, "pre", r.Pre, 0, time.Minute)
	within(p, "post", r.Post, 0, time.Hour)
	within(p, "max_fault", r.MaxFault, shortestMaxFault, time.Hour)
	within(p, "max_length", r.MaxLength, r.Pre+time.Second, time.Hour)
	p.OneOf("format", &r.Format, "ascii", "binary", "binary32", "float32")
	if name, ok := encodingAliases[r.Encoding]; ok {
		r.Encoding = name
	}
	p.OneOf("encoding", &r.Encoding, "utf-8", "windows-1251")
	p.OneOf("names", &r.Names, NamesGOST, NamesC37232)
	for i := range r.StartOn {
		p.OneOf(item("start_on", i), &r.StartOn[i], string(recorder.Switchover), string(recorder.SourceFailed))
	}
}
