package incident

import (
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/inf"
)

// mostSignals bounds the changes that are kept of one status channel, which may chatter.
const mostSignals = 16

// Signal is a change of a discrete that has a role.
type Signal struct {
	Time time.Time `json:"time"`
	Name string    `json:"name"`
	Role string    `json:"role"`
	// On says that the protection operates, or that the breaker is closed.
	On      bool   `json:"on,omitempty"`
	Phase   string `json:"phase,omitempty"` // where it is of one pole
	Guessed bool   `json:"guessed,omitempty"`
	// Disturbed says that the currents were unbalanced, or had risen, when a trip came.
	Disturbed bool `json:"disturbed,omitempty"`
	// Delay is by how many seconds Time was put off, to fit samples that were placed late.
	Delay float64 `json:"delay_s,omitempty"`
}

// role is what one status channel means.
type role struct {
	channel  int // from 0
	name     string
	phase    string
	inverted bool
	guessed  bool
}

// assignSignals gives each bay the changes of its pickups, trips and breaker positions.
func assignSignals(bays []*bayReading, c *comtrade.Config, result *analysis.Result, own *inf.Details) {
	changes := map[int][]analysis.Change{}
	for _, change := range result.Discretes {
		if len(changes[change.Channel-1]) < mostSignals {
			changes[change.Channel-1] = append(changes[change.Channel-1], change)
		}
	}
	take := func(b *bayReading, r role, surelyItsOwn bool) {
		b.HasTrip = b.HasTrip || r.name == config.RoleTrip && surelyItsOwn
		if r.name == config.RoleBreaker && surelyItsOwn {
			b.positions = append(b.positions, r)
		}
		for _, change := range changes[r.channel] {
			b.Signals = append(b.Signals, Signal{
				Time: change.Time, Name: signalName(change.Name), Role: r.name,
				On: (change.State == 1) != r.inverted, Phase: r.phase, Guessed: r.guessed,
			})
		}
	}
	// A channel of no equipment goes to the one that most likely has the fault.
	measuring := slices.DeleteFunc(slices.Clone(bays), func(b *bayReading) bool { return len(b.measured.CurrentChannels) == 0 })
	likeliest := bayNamed(bays, "")
	switch {
	case len(result.Faults) > 0:
		likeliest = bayNamed(bays, result.Faults[0].Equipment)
	case len(measuring) == 1 || len(measuring) > 1 && own == nil:
		likeliest = measuring[0]
	}
	assign := func(b *bayReading, r role) {
		if b != nil && b.Equipment != "" {
			take(b, r, true)
		} else if likeliest != nil {
			take(likeliest, r, len(measuring) == 1)
		}
	}
	if own != nil && len(own.Bays) > 0 {
		assignConfigured(bays, c, own, assign)
	} else {
		assignGuessed(bays, c, own, assign)
	}
	for _, b := range bays {
		slices.SortStableFunc(b.Signals, func(x, y Signal) int { return x.Time.Compare(y.Time) })
	}
}

func signalName(channel string) string { return strings.Join(strings.Fields(channel), " ") }

func bayNamed(bays []*bayReading, name string) *bayReading {
	if at := slices.IndexFunc(bays, func(b *bayReading) bool { return b.Equipment == name }); at >= 0 {
		return bays[at]
	}
	return nil
}

// assignConfigured reads the roles that one of our records carries. A discrete without one is judged by its name.
func assignConfigured(bays []*bayReading, c *comtrade.Config, own *inf.Details, assign func(*bayReading, role)) {
	for _, listed := range own.Bays {
		for _, name := range []string{config.RolePickup, config.RoleTrip, config.RoleBreaker, ""} {
			for _, number := range listed.Channels[name] {
				if number < 1 || number > len(c.Statuses) {
					continue
				}
				label := strings.TrimSuffix(c.Statuses[number-1].Name, comtrade.Field(listed.Equipment))
				r := role{name: name, phase: guessPhase(label)}
				if name == "" {
					r = guessRole(label)
				}
				r.channel = number - 1
				if r.name != "" {
					assign(bayNamed(bays, listed.Equipment), r)
				}
			}
		}
	}
}

// assignGuessed finds the roles and the equipment of any other record's status channels.
func assignGuessed(bays []*bayReading, c *comtrade.Config, own *inf.Details, assign func(*bayReading, role)) {
	for channel, status := range c.Statuses {
		r := guessRole(strings.TrimSuffix(status.Name, status.Circuit))
		if own != nil {
			r = roleOfKind(own.Signals[channel+1], r)
		}
		r.channel = channel
		if r.name != "" {
			assign(bayOfChannel(bays, status), r)
		}
	}
}

// roleOfKind serves our records that list no roles. They call every discrete of no kind a starting element,
// so that kind says nothing.
func roleOfKind(kind string, byName role) role {
	d := config.Discrete{Kind: kind}
	switch name := d.EffectiveRole(); {
	case kind == "Starting":
		return byName
	case name != "":
		return role{name: name, phase: byName.phase}
	case slices.Contains(gost.SignalTypes(), kind):
		return role{}
	}
	return byName
}

// bayOfChannel returns the equipment that a status channel names. The longest name wins, as "Line 12" over "Line 1".
func bayOfChannel(bays []*bayReading, status comtrade.Status) (found *bayReading) {
	const shortest = 3 // bytes
	text := strings.ToLower(status.Circuit + "\n" + status.Name)
	for _, b := range bays {
		name := strings.ToLower(comtrade.Field(b.Equipment))
		if name != "" && strings.EqualFold(status.Circuit, name) {
			return b
		}
		if len(name) >= shortest && strings.Contains(text, name) && (found == nil || len(b.Equipment) > len(found.Equipment)) {
			found = b
		}
	}
	return found
}
