package source

import (
	"slices"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/config"
)

// Profile is what the configuration adds to a device's record. The zone's offset is the one at the record's own time.
func Profile(d *config.Device, description *comtrade.Config) profile.Profile {
	p := profile.Profile{Station: d.Station, Ratios: profile.Ratios{VT: d.VT, CT: d.CT}}
	if d.Timezone != nil {
		p.TimeCode = comtrade.TimeCode(profile.WallClockIn(description.Trigger, d.Timezone.Location()))
	}
	for _, e := range d.Equipment {
		mapped := profile.Equipment{Name: e.Name, Ratios: profile.Ratios{VT: e.VT, CT: e.CT}, Settings: config.BaySettings(e.Limits, e.Line)}
		copy(mapped.Voltage[:], e.Voltage)
		for set := range slices.Chunk(e.Current, 3) {
			mapped.Currents = append(mapped.Currents, [3]int(set))
		}
		if line := e.Line; line != nil {
			mapped.Line = line.Model()
		}
		p.Equipment = append(p.Equipment, mapped)
	}
	return p
}
