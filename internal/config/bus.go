package config

import "time"

// Station names the recorder in its records.
type Station struct {
	Name      string `yaml:"name"`
	Recorder  string `yaml:"recorder"`
	Company   string `yaml:"company"`
	Territory string `yaml:"territory"`
	Timezone  Zone   `yaml:"timezone"`
	Frequency int    `yaml:"frequency"` // 0 learns it from the waveform
	Language  string `yaml:"language"`  // en or ru
}

// Capture says where frames come from and which of them count.
type Capture struct {
	Interfaces []string      `yaml:"interfaces"`
	MaxDelay   time.Duration `yaml:"max_delay"`
	Test       bool          `yaml:"test"`       // expect the quality's test bit
	Simulation bool          `yaml:"simulation"` // prefer frames with the Simulate bit
	LANA       string        `yaml:"lan_a"`      // PRP: the interface on LAN A; learned if empty
	LANB       string        `yaml:"lan_b"`
}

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

// Channel is one member of an SV data set. A plain name stands for {name: NAME}.
// Ia Ib Ic In Ua Ub Uc Un make the source's three-phase sets, and "-" skips a member.
// A number after the name, as in Ia2, makes a further set, which an equipment names as SOURCE/2.
type Channel struct {
	Name      string  `yaml:"name"`
	Scale     float64 `yaml:"scale"`     // primary units per count; 0.001 for A and 0.01 for V by default
	Unit      string  `yaml:"unit"`      // of a channel outside the sets: A, V or any other
	Phase     string  `yaml:"phase"`     // likewise
	DC        bool    `yaml:"dc"`        // likewise
	Equipment string  `yaml:"equipment"` // likewise
}

// Source is one measuring point.
type Source struct {
	Name            string        `yaml:"name"`
	Primary         Publisher     `yaml:"primary"`
	Backup          *Publisher    `yaml:"backup"`
	Rate            int           `yaml:"rate"`
	Channels        []Channel     `yaml:"channels"` // in the data set's order; 9-2LE's by default
	RevertAfter     time.Duration `yaml:"revert_after"`
	AcceptLocalSync bool          `yaml:"accept_local_sync"`
	Divergence      float64       `yaml:"divergence"` // tolerated difference of primary and backup, as a ratio
}

// Equipment is a line, transformer or other primary plant.
type Equipment struct {
	Name string `yaml:"name"`
	// Type is line, reactor, autotransformer, transformer, generator, breaker, busbar, capacitor or other.
	Type      string   `yaml:"type"`
	KV        float64  `yaml:"kv"` // nominal, line to line
	Voltage   string   `yaml:"voltage"`
	Current   Names    `yaml:"current"`
	Frequency *bool    `yaml:"frequency"` // record a frequency channel; a busbar has one by default
	Standby   Standby  `yaml:"standby"`
	Line      *Line    `yaml:"line"`
	Ratings   Ratings  `yaml:"ratings"`
	Triggers  Triggers `yaml:"triggers"`
}

// Standby lists an equipment's cold-standby sources.
type Standby struct {
	Voltage []Alternative `yaml:"voltage"`
	Current []Alternative `yaml:"current"`
}

// Alternative is a source at another measuring point.
type Alternative struct {
	Source string `yaml:"source"`
	When   string `yaml:"when"` // the discrete that selects it; without one, only the operator does
}

// Line holds what fault location needs.
type Line struct {
	LengthKM float64    `yaml:"length_km"`
	Z1       [2]float64 `yaml:"z1"`       // ohm/km
	Z0       [2]float64 `yaml:"z0"`       // ohm/km
	C1       float64    `yaml:"c1"`       // nF/km
	C0       float64    `yaml:"c0"`       // nF/km
	Parallel string     `yaml:"parallel"` // the equipment that runs beside it
	Z0M      [2]float64 `yaml:"z0m"`      // mutual, ohm/km
}

// Ratings give the recommended settings and the transformer ratios.
type Ratings struct {
	Current          float64    `yaml:"current"`           // continuous, A
	EmergencyCurrent float64    `yaml:"emergency_current"` // A
	HighestKV        float64    `yaml:"highest_kv"`        // highest operating voltage, line to line
	CT               [2]float64 `yaml:"ct"`                // primary and secondary amperes
	VT               [2]float64 `yaml:"vt"`                // primary and secondary volts
}

// Triggers are an equipment's start conditions: a map by name, or the word recommended, sudden or none.
type Triggers struct {
	Preset   string
	Settings []Setting
}

// Setting is one start condition. A plain number stands for {setting: NUMBER}.
type Setting struct {
	Name     string        `yaml:"-"`
	Setting  float64       `yaml:"setting"`
	Reset    float64       `yaml:"reset"` // ratio of the reset value to the setting
	MaxFault time.Duration `yaml:"max_fault"`
}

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
}

// Record shapes the records.
type Record struct {
	Pre                 time.Duration `yaml:"pre"`
	Post                time.Duration `yaml:"post"`
	MaxFault            time.Duration `yaml:"max_fault"`
	MaxLength           time.Duration `yaml:"max_length"` // a longer record goes on in a new file
	Format              string        `yaml:"format"`     // ascii, binary, binary32 or float32
	Encoding            string        `yaml:"encoding"`   // utf-8 or windows-1251
	TMQIncludesValidity bool          `yaml:"tmq_includes_validity"`
	StartOn             []string      `yaml:"start_on"` // switchover, source_failed
}
