package writer

import (
	"cmp"
	"slices"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/recorder"
)

// listBays gives a record its roles and limits, so that its incidents need no configuration.
func listBays(cfg *config.Config, header recorder.Header, layout *gost.Layout) []bay.Bay {
	roles := map[[2]string]string{}
	for _, d := range cfg.Discretes {
		roles[[2]string{d.Name, d.Equipment}] = cmp.Or(d.Role, d.EffectiveRole())
	}
	channels := map[string]map[string][]int{}
	for channel, i := range layout.StatusColumns {
		column := header.Statuses[i]
		if column.Signal != recorder.DiscreteState {
			continue
		}
		if channels[column.Equipment] == nil {
			channels[column.Equipment] = map[string][]int{}
		}
		role := roles[[2]string{column.Name, column.Equipment}]
		channels[column.Equipment][role] = append(channels[column.Equipment][role], channel+1)
	}
	var bays []bay.Bay
	for _, e := range cfg.Equipment {
		bays = append(bays, bay.Bay{Equipment: e.Name, Settings: config.BaySettings(e.Limits, e.Line), Channels: channels[e.Name]})
	}
	bays = append(bays, bay.Bay{Channels: channels[""]})
	return slices.DeleteFunc(bays, func(b bay.Bay) bool { return b.Channels == nil && b.Settings == bay.Settings{} })
}
