package sim

import (
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// address is where a publisher's frames come from and go to.
type address struct {
	APPID     *appid  `yaml:"appid"`
	Dst       *mac    `yaml:"dst"`
	Src       *mac    `yaml:"src"`
	VLAN      *uint16 `yaml:"vlan"`
	OuterVLAN *uint16 `yaml:"outer_vlan"`
	Priority  uint16  `yaml:"priority"`
}

func (a *address) SetDefaults() { a.Priority = 4 }

func (a *address) Validate(p *strictyaml.Problems) {
	within(p, "priority", a.Priority, 0, 7)
	if a.VLAN != nil {
		within(p, "vlan", *a.VLAN, 0, 4094)
	}
	if a.OuterVLAN != nil && within(p, "outer_vlan", *a.OuterVLAN, 1, 4094) && a.VLAN == nil {
		p.Addf("outer_vlan", "is a second tag; give vlan too")
	}
}

// complete gives the n-th publisher of a kind the addresses that the file leaves out.
func (a *address) complete(first appid, dst, src mac, n int) {
	if a.APPID == nil {
		a.APPID = new(first + appid(n))
	}
	if a.Dst == nil {
		a.Dst = new(dst.plus(n))
	}
	if a.Src == nil {
		a.Src = new(src.plus(n))
	}
}

// plus returns the addresses of a publisher's n-th copy.
func (a address) plus(n int) address {
	a.APPID = new(*a.APPID + appid(n))
	a.Dst = new(a.Dst.plus(n))
	a.Src = new(a.Src.plus(n))
	return a
}

// sendState is the impairment of the frames of an SV or GOOSE publisher.
type sendState struct {
	Paused    bool          `yaml:"paused"`
	Lose      int           `yaml:"lose"` // this many frames, once
	Loss      chance        `yaml:"loss"`
	Delay     time.Duration `yaml:"delay"`
	Jitter    time.Duration `yaml:"jitter"`
	Reorder   chance        `yaml:"reorder"`
	ReorderBy time.Duration `yaml:"reorder_by"`
	Duplicate chance        `yaml:"duplicate"`
	Broken    chance        `yaml:"broken"`
	Damage    string        `yaml:"damage"`
	LAN       string        `yaml:"lan"`
	Simulate  bool          `yaml:"simulate"`
	Test      bool          `yaml:"test"`
	ConfRev   uint32        `yaml:"confrev"`
}

func (s *sendState) SetDefaults() {
	s.Delay = time.Millisecond
	s.ReorderBy = time.Millisecond
	s.Damage = "any"
	s.LAN = "both"
	s.ConfRev = 1
}

func (s *sendState) Validate(p *strictyaml.Problems) {
	within(p, "lose", s.Lose, 0, 1_000_000_000)
	within(p, "delay", s.Delay, 0, maxDelay)
	within(p, "jitter", s.Jitter, 0, maxDelay)
	within(p, "reorder_by", s.ReorderBy, 0, maxDelay)
	p.OneOf("damage", &s.Damage, append([]string{"any"}, damages...)...)
	p.OneOf("lan", &s.LAN, "both", "A", "B")
}

func (s *sendState) longestDelay() time.Duration { return s.Delay + s.Jitter + s.ReorderBy }

func (s *sendState) decodeShort(v strictyaml.Value) string {
	s.Paused = either(v, "paused", "running")
	return "paused"
}

// lanState is the health of one network.
type lanState struct {
	Cut     bool          `yaml:"cut"`
	Loss    chance        `yaml:"loss"`
	Delay   time.Duration `yaml:"delay"`
	Swapped bool          `yaml:"swapped"` // it carries the other LAN's frames
	// ClockError is that of the clock that stamps this LAN's frames in a file.
	ClockError time.Duration `yaml:"clock_error"`
}

func (l *lanState) Validate(p *strictyaml.Problems) {
	within(p, "delay", l.Delay, 0, maxDelay)
	withinYears(p, "clock_error", l.ClockError)
}

func (l *lanState) decodeShort(v strictyaml.Value) string {
	l.Cut = either(v, "cut", "up")
	return "cut"
}

// captureState is the clock that stamps the frames in a file.
type captureState struct {
	Offset time.Duration `yaml:"offset"`
}

func (c *captureState) Validate(p *strictyaml.Problems) { withinYears(p, "offset", c.Offset) }

func (c *captureState) decodeShort(v strictyaml.Value) string {
	v.Decode(&c.Offset)
	return "offset"
}

func withinYears(p *strictyaml.Problems, key string, offset time.Duration) {
	const tenYears = 3653 * 24 * time.Hour
	within(p, key, offset, -tenYears, tenYears)
}

// either reads one of two words, and tells whether it is the first.
func either(v strictyaml.Value, yes, no string) bool {
	word, err := strictyaml.Choose(v.Text(), yes, no)
	if err != nil {
		v.Errorf("%v", err)
	}
	return word == yes
}
