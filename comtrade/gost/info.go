package gost

// Info is the content of an INF (annex E), less the public sections that only repeat the CFG.
// Channels and samples are numbered from 1, as in the CFG and the DAT; 0 stands for an absent channel.
type Info struct {
	Record  []Entry // of [Public Record_Information], but for EventNoteCount
	Events  []Event
	Objects []PowerObject
	Private []Section // of any owner but Public and Russian_Comtrade_Edition
}

// Event is a [Public Event_Information] section: notes on an analog channel, and that channel's extremes.
type Event struct {
	Channel              int
	Max, Min             float64
	MaxSample, MinSample int64
	Notes                []Note
}

// Note marks a sample. Its text begins with the event's name from E.4, such as Fault or Reclose.
type Note struct {
	Sample int64
	Text   string
}

// PowerObject is a substation or a power plant.
type PowerObject struct {
	Territory, Company, Station string
	Devices                     []Device
}

// Device is a recorder or a relay.
type Device struct {
	ID, Vendor, Model, Serial string
	Hardware, Software        string // revisions
	FileName                  string // of its own record, even in a merged one
	CIM, Box                  string // its identifier in the information model, and its panel's number
	Equipment                 []Equipment
	Signals                   []Signal
}

// Equipment lists the analog channels of a line or other plant.
type Equipment struct {
	Type          string // such as Line or Busbar_Section; empty for plant that table E.3 lacks
	ID, ShortName string
	KV            float64
	VTs, CTs      []Transformer // a sum of CTs follows its parts
	// The other channels: of relays, of frequency, of a generator's excitation, and of the station battery.
	Relay, Frequency, Excitation, Battery []int
	CIM                                   string
}

// Transformer is a VT or a CT.
type Transformer struct {
	ID       string
	Channels [4]int // A, B, C and three times the zero sequence
}

// Signal describes a status channel.
type Signal struct {
	Group, Type   string // of [DeviceGroups] and [SignalTypes]
	ID, ShortName string
	KV            float64
	Channel       int
	CIM           string
}
