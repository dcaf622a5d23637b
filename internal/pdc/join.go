package pdc

import (
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/pdc/aggregate"
)

// join is an aggregator with the sources that feed it.
type join struct {
	*aggregate.Aggregator
	sources []*source
}

// seat is a source's place in a join.
type seat struct {
	join   *join
	number int
}

// choose returns the sources with the given names, in that order, or all.
func choose(all []*source, names []string) []*source {
	if len(names) == 0 {
		return all
	}
	var chosen []*source
	for _, name := range names {
		at := slices.IndexFunc(all, func(s *source) bool { return s.settings.Name == name })
		if at >= 0 && !slices.Contains(chosen, all[at]) {
			chosen = append(chosen, all[at])
		}
	}
	return chosen
}

func newJoin(sources []*source, options aggregate.Options) *join {
	for _, s := range sources {
		options.Inputs = append(options.Inputs, aggregate.Input{Name: s.settings.Name, Priority: s.settings.Priority})
	}
	return &join{aggregate.New(options), sources}
}

func (j *join) enter(routes map[*source]*routing) {
	for number, s := range j.sources {
		routes[s].seats = append(routes[s].seats, seat{j, number})
	}
}

// settled tells that no input is about to give its configuration.
func (j *join) settled() bool {
	return !slices.ContainsFunc(j.sources, func(s *source) bool {
		_, settled := s.described()
		return !settled
	})
}

// listed shortens a list for a message.
func listed(items []string) string {
	const most = 5
	if len(items) > most {
		items = append(items[:most:most], "…")
	}
	return strings.Join(items, ", ")
}
