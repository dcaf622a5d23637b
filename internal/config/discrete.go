package config

import (
	"cmp"
	"slices"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Member picks a value in a GOOSE data set.
type Member struct {
	GoCB    string `yaml:"gocb"`
	Address `yaml:",inline"`
	Index   int   `yaml:"index"`
	Path    []int `yaml:"path"`    // into a structure or array; by default its first boolean or Dbpos
	Quality *int  `yaml:"quality"` // the member with its quality, where that is listed apart
}

// Discrete is a binary signal from GOOSE.
type Discrete struct {
	Name      string  `yaml:"name"`
	Equipment string  `yaml:"equipment"`
	Goose     Member  `yaml:"goose"`
	Backup    *Member `yaml:"backup"`
	Trigger   string  `yaml:"trigger"` // rise, fall, both or none
	Invert    bool    `yaml:"invert"`
	Normal    int     `yaml:"normal"` // its state in normal service
	Group     string  `yaml:"group"`  // Protection_Device_Group of GOST R 58601
	Kind      string  `yaml:"kind"`   // Signal_Type of GOST R 58601
	Role      string  `yaml:"role"`   // as written; EffectiveRole adds the default
	CIM       string  `yaml:"cim"`    // its Cim_Channel_ID
}

// The parts that a discrete can play in an incident.
const (
	RolePickup  = "pickup"
	RoleTrip    = "trip"
	RoleBreaker = "breaker" // on when closed
	RoleNone    = "none"    // overrules the role of its kind
)

// In the words of GOST R 58601, Tripping is a starting element, and a trip command is Output_Relay.
var rolesOfKinds = map[string]string{"Starting": RolePickup, "Tripping": RolePickup, "Output_Relay": RoleTrip, "Status_Breaker": RoleBreaker}

// EffectiveRole is the discrete's role, or else that of its kind. It is empty for one that has none.
func (d *Discrete) EffectiveRole() string {
	if d.Role == RoleNone {
		return ""
	}
	return cmp.Or(d.Role, rolesOfKinds[d.Kind])
}

// Validate is called by strictyaml.
func (m *Member) Validate(p *strictyaml.Problems) {
	if m.GoCB == "" && !m.picks() {
		p.Addf("", "names no publisher; give any of gocb, appid, dst, src, vlan and confrev, as in {gocb: IED1LD0/LLN0$GO$trip, index: 0}")
	}
	if m.Index < 0 || m.Quality != nil && *m.Quality < 0 || len(m.Path) > 0 && slices.Min(m.Path) < 0 {
		p.Addf("", "index, path and quality count members from 0, and must not be negative")
	}
}

// SetDefaults is called by strictyaml.
func (d *Discrete) SetDefaults() { d.Trigger = "none" }

// Validate is called by strictyaml.
func (d *Discrete) Validate(p *strictyaml.Problems) {
	required(p, "name", d.Name, "the discrete a name")
	p.OneOf("trigger", &d.Trigger, "rise", "fall", "both", "none")
	if d.Group != "" {
		p.OneOf("group", &d.Group, gost.DeviceGroups()...)
	}
	if d.Kind != "" {
		p.OneOf("kind", &d.Kind, gost.SignalTypes()...)
	}
	if d.Role != "" {
		p.OneOf("role", &d.Role, RolePickup, RoleTrip, RoleBreaker, RoleNone)
	}
	if d.Normal != 0 && d.Normal != 1 {
		p.Addf("normal", "must be 0 or 1")
	}
}
