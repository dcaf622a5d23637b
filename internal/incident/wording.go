package incident

import (
	"cmp"
	"fmt"
	"math"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/message"
)

func ms(seconds float64) string  { return fmt.Sprintf("%.0f", seconds*1e3) }
func km(distance float64) string { return fmt.Sprintf("%.1f", distance) }

func current(amperes float64) message.Message {
	switch {
	case amperes >= 1000:
		return message.New("incident_kiloamperes", fmt.Sprintf("%.2f", amperes/1e3))
	case amperes >= 10:
		return message.New("incident_amperes", fmt.Sprintf("%.0f", amperes))
	}
	return message.New("incident_amperes", fmt.Sprintf("%.2f", amperes))
}

// word writes the title and the conclusion.
func (in *Incident) word() {
	name := cmp.Or(in.Equipment, in.Station)
	switch {
	case in.Type == "":
		in.Title = message.New("incident_title_trip", name, in.Outcome.Message())
	case in.DistanceKM != nil:
		in.Title = message.New("incident_title_located", name, in.Type, km(*in.DistanceKM), in.Outcome.Message())
	default:
		in.Title = message.New("incident_title", name, in.Type, in.Outcome.Message())
	}
	lines := []message.Message{in.Title, in.place(), in.span(), in.times()}
	if in.DeadTime != nil {
		lines = append(lines, message.New("incident_dead_time", ms(*in.DeadTime)))
	}
	for _, later := range in.Accounts[0].Stages[1:] {
		if len(later.Types) > 0 {
			lines = append(lines, message.New("incident_later_fault", later.Types[0], ms(between(in.Time, later.Time))))
		}
	}
	for _, f := range in.Findings {
		if f.End == in.End {
			lines = append(lines, f.Message)
		} else {
			lines = append(lines, message.New("incident_finding_at", f.Station, f.Equipment, f.Message))
		}
	}
	for _, a := range in.Accounts {
		if a.Part == FarEnd {
			lines = append(lines, a.farEnd()...)
		}
	}
	if in.Accounts[0].Unsynchronised {
		lines = append(lines, message.New("incident_unsynchronised"))
	}
	if in.RolesGuessed {
		lines = append(lines, message.New("incident_roles_guessed"))
	}
	for _, line := range lines {
		if !line.IsZero() {
			in.Conclusion = append(in.Conclusion, line)
		}
	}
}

// Message words an outcome.
func (o Outcome) Message() message.Message {
	switch o {
	case Tripped:
		return message.New("outcome_tripped")
	case Reclosed:
		return message.New("outcome_reclosed")
	case LockedOut:
		return message.New("outcome_locked_out")
	}
	return message.New("outcome_cleared")
}

// span names the towers on either side of the fault, and of the stretch to search.
func (in *Incident) span() message.Message {
	if len(in.Towers) == 0 || in.DistanceKM == nil || in.IntervalKM == nil {
		return message.Message{}
	}
	around := func(fromKM, toKM float64) message.Message {
		ends := [2]any{message.New("incident_this_end"), message.New("incident_other_end")}
		for side, name := range (locate.Line{Towers: in.Towers}).Between(fromKM, toKM) {
			if name != "" {
				ends[side] = name
			}
		}
		return message.New("incident_between", ends[0], ends[1])
	}
	return message.New("incident_span", around(*in.DistanceKM, *in.DistanceKM), around(in.IntervalKM[0], in.IntervalKM[1]))
}

func (in *Incident) place() message.Message {
	switch {
	case in.DistanceKM != nil && in.IntervalKM != nil:
		method := message.New("incident_one_ended")
		if *in.Method == analysis.TwoEnded {
			method = message.New("incident_two_ended")
		}
		from, to := analysis.SearchEnds(*in.IntervalKM)
		return message.New("incident_place", km(*in.DistanceKM), in.Station, km(from), km(to), method)
	case in.Place == analysis.Behind:
		return message.New("incident_behind")
	case in.Place == analysis.Beyond:
		return message.New("incident_beyond")
	case in.Method != nil:
		return message.New("incident_no_distance")
	}
	return message.Message{}
}

func (in *Incident) times() message.Message {
	var parts []message.Message
	if in.CurrentA != nil {
		parts = append(parts, message.New("incident_current", current(*in.CurrentA)))
	}
	if in.Pickup != nil {
		parts = append(parts, message.New("incident_pickup", ms(*in.Pickup)))
	}
	if in.Trip != nil {
		parts = append(parts, message.New("incident_trip", ms(*in.Trip)))
	}
	if in.Breaker != nil {
		parts = append(parts, message.New("incident_breaker", ms(*in.Breaker)))
	}
	if in.Clearing != nil {
		parts = append(parts, message.New("incident_clearing", ms(*in.Clearing)))
	} else if in.CurrentA != nil {
		parts = append(parts, message.New("incident_end_not_recorded"))
	}
	return message.Join(parts...)
}

func (a *Account) farEnd() []message.Message {
	lines := []message.Message{message.New("incident_far_end", a.Station, a.Equipment, a.Outcome.Message())}
	if math.Abs(a.ClockOffset) >= 0.05 {
		lines = append(lines, message.New("incident_clock_offset", fmt.Sprintf("%+.2f", a.ClockOffset)))
	}
	if a.PairGuessed {
		lines = append(lines, message.New("incident_pair_guessed"))
	}
	return lines
}
