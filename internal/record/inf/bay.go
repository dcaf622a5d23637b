package inf

import (
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/incident/bay"
)

// roleKeys are the keys of a bay's discretes, with the role of each.
var roleKeys = [][2]string{
	{"Pickup_Channels", "pickup"}, {"Trip_Channels", "trip"}, {"Breaker_Channels", "breaker"},
	{"No_Role_Channels", "none"}, {"Other_Channels", ""},
}

func baySection(i int, b bay.Bay) gost.Section {
	s := numbered("Bay", i)
	s.set("Equipment", b.Equipment)
	if b.TripLimit > 0 {
		s.set("Trip_Limit_s", b.TripLimit)
	}
	if b.BreakerLimit > 0 {
		s.set("Breaker_Limit_s", b.BreakerLimit)
	}
	s.set("Remote_Station", b.Remote.Station)
	s.set("Remote_Equipment", b.Remote.Equipment)
	for _, role := range roleKeys {
		s.set(role[0], b.Channels[role[1]])
	}
	return s.Section
}

func readBay(s *section) bay.Bay {
	limit := func(key string) float64 {
		if seconds := s.real(key); seconds > 0 && seconds < 3600 {
			return seconds
		}
		return 0
	}
	b := bay.Bay{Equipment: s.Text("Equipment"), Channels: map[string][]int{}, Settings: bay.Settings{
		TripLimit: limit("Trip_Limit_s"), BreakerLimit: limit("Breaker_Limit_s"),
		Remote: bay.End{Station: s.Text("Remote_Station"), Equipment: s.Text("Remote_Equipment")},
	}}
	for _, role := range roleKeys {
		if channels := s.Channels(role[0]); len(channels) > 0 {
			b.Channels[role[1]] = channels
		}
	}
	return b
}
