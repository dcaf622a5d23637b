package commission

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/svrec/svrec/message"
)

// usualRatioErrors are the quotients of neighbouring CT ratings, and a slip of the decimal point.
var usualRatioErrors = []float64{1.2, 1.25, 4.0 / 3, 1.5, 1.6, 5.0 / 3, 2, 2.5, 3, 4, 5, 6, 8, 10, 100, 1000}

// checkBusbars sums the currents of each voltage level, so that a coupler and the choice of busbar do not matter.
// Equipment with no kv is grouped by its voltage.
func checkBusbars(all []*measured) {
	var levels []string
	feeders := map[string][]*measured{}
	incomplete := map[string]bool{}
	for _, m := range all {
		level := m.Voltage
		if m.KV > 0 {
			level = fmt.Sprintf("%g kV", m.KV)
		}
		if level == "" || m.Type == "breaker" || m.Type == "busbar" {
			continue
		}
		if len(m.Current) == 0 {
			// A voltage alone, of no known type, is likely a busbar's.
			incomplete[level] = incomplete[level] || m.Type != "other" || m.Voltage == ""
			continue
		}
		if feeders[level] == nil {
			levels = append(levels, level)
		}
		feeders[level] = append(feeders[level], m)
	}
	for _, level := range levels {
		if len(feeders[level]) > 1 {
			checkSum(level, feeders[level], incomplete[level])
		}
	}
}

// checkSum fails a feeder only where one mistake in it explains the whole sum, since a feeder may simply not be recorded.
// incomplete says that the configuration names such a feeder.
func checkSum(level string, feeders []*measured, incomplete bool) {
	station := feeders[0].station()
	var sum complex128
	var squares float64
	for _, m := range feeders {
		if m.current == nil || !m.current.comparable(feeders[0].current) {
			station.note(Unchecked, "busbar_sum", "", message.New("check_sum_unchecked", level, m.Name))
			return
		}
		sum += m.current.positive()
		squares += m.current.size() * m.current.size()
	}
	// The errors of the CTs are independent.
	allowed := max(0.02*math.Sqrt(squares), leastCurrent/2)
	if cmplx.Abs(sum) <= allowed {
		return
	}
	var suspects []suspect
	// Two parallel lines look like one line in and one out, reversed.
	if len(feeders) > 2 {
		suspects = turnedCTs(feeders, sum, allowed)
	}
	if suspects == nil && !incomplete {
		suspects = misratedCTs(feeders, sum)
	}
	total := feeders[0].current.amount(cmplx.Abs(sum))
	if suspects == nil {
		station.note(Warning, "busbar_sum", "", message.New("check_sum", level, total))
		return
	}
	var names []string
	for _, s := range suspects {
		names = append(names, s.Name)
	}
	for _, s := range suspects {
		detail := message.New("check_sum_explained", level, total, s.mistake)
		if len(suspects) > 1 {
			detail = message.Join(detail, message.New("check_sum_suspects", strings.Join(names, ", ")))
		}
		if s.kind == "ratio" {
			detail = message.Join(detail, message.New("check_sum_declare"))
		}
		s.fail(s.kind, "current", detail)
	}
}

type suspect struct {
	*measured
	kind    string
	mistake message.Message
}

// turnedCTs are those that would close the sum if they were reversed, or their phases rolled.
func turnedCTs(feeders []*measured, sum complex128, allowed float64) (suspects []suspect) {
	for _, m := range feeders {
		found := m.current.positive()
		switch due := found - sum; {
		case !m.current.live():
		case cmplx.Abs(due+found) <= allowed:
			suspects = append(suspects, suspect{m, "polarity", message.New("check_ct_reversed")})
		case min(cmplx.Abs(due-found*turn120), cmplx.Abs(due-found/turn120)) <= allowed:
			suspects = append(suspects, suspect{m, "phase_order", message.New("check_ct_rolled")})
		}
	}
	return suspects
}

// misratedCTs are those that would close the sum with another usual ratio. Feeders of one power factor may give several.
func misratedCTs(feeders []*measured, sum complex128) (suspects []suspect) {
	for _, m := range feeders {
		if !m.current.live() {
			continue
		}
		found := m.current.positive()
		due := found - sum
		ratio := cmplx.Abs(found) / cmplx.Abs(due)
		usual := slices.ContainsFunc(usualRatioErrors, func(usual float64) bool { return math.Abs(max(ratio, 1/ratio)/usual-1) < 0.02 })
		if usual && math.Abs(degrees(found*cmplx.Conj(due))) < 1 && cmplx.Abs(due) >= leastCurrent {
			suspects = append(suspects, suspect{m, "ratio", message.New("check_ct_ratio", fmt.Sprintf("%.3g", ratio))})
		}
	}
	return suspects
}
