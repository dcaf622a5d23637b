// Package bay holds what a record carries for incidents beside its line data: limits, the far end and the discretes' roles.
package bay

import "strings"

// End is one end of a line, or any other equipment, as that station's records name it.
type End struct {
	Station   string `json:"station"`
	Equipment string `json:"equipment"`
}

// Key is the same for ends whose names differ only in letter case, spaces or commas, which a CFG cannot hold.
func (e End) Key() string { return fold(e.Station) + "\n" + fold(e.Equipment) }

func fold(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r <= ' ' || r == ',' || r == ';' }), " ")
}

// Settings are those of one equipment. A limit is in seconds, and 0 where none was given.
type Settings struct {
	TripLimit    float64 `json:"trip_limit_s,omitzero"`
	BreakerLimit float64 `json:"breaker_limit_s,omitzero"`
	Remote       End     `json:"remote,omitzero"`
}

// Bay is an equipment's settings and discretes in one record.
type Bay struct {
	Equipment string `json:"equipment"`
	Settings
	// Channels lists the CFG's numbers of its discretes by role. Those with no configured role are under "".
	Channels map[string][]int `json:"channels,omitempty"`
}
