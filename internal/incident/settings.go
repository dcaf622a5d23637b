package incident

import (
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/incident/bay"
)

// Settings lists a configuration's limits and far ends for [Source.Settings].
func Settings(cfg *config.Config) map[string]bay.Settings {
	all := map[string]bay.Settings{}
	for _, d := range cfg.Collect {
		for _, e := range d.Equipment {
			all[bay.End{Station: d.Station, Equipment: e.Name}.Key()] = config.BaySettings(e.Limits, e.Line)
		}
	}
	for _, e := range cfg.Equipment {
		all[bay.End{Station: cfg.Station.Name, Equipment: e.Name}.Key()] = config.BaySettings(e.Limits, e.Line)
	}
	return all
}
