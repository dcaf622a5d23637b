// Package advice tells what each alarm of self-diagnosis means, and what to do about it.
package advice

import (
	"slices"
	"strings"

	"github.com/svrec/svrec/message"
)

var criticalChecks = []string{"pipeline", "capture", "sources", "discretes", "recording", "disk"}

// Critical tells that faults may not be recorded whole while a check fails.
func Critical(check string) bool { return slices.Contains(criticalChecks, check) }

// Kind is a group of alarms with one cause and one action.
type Kind struct {
	// Name is the code of the alarms' message or criterion, or else the start of their check with _ for /.
	Name string
	// Check is the check that they fail, as the manual writes it.
	Check string
}

// Rank is 0 for the worst kind.
func (k Kind) Rank() int { return slices.Index(Kinds, k) }

// Of finds the kind of a check's problem, by the criterion that a publisher fails, the problem's code or the check.
// One that has none is told as a failing part.
func Of(check string, problem, criterion message.Code) (kind Kind, known bool) {
	part, rest, _ := strings.Cut(check, "/")
	piece, _, _ := strings.Cut(rest, "/")
	for _, name := range []string{string(criterion), string(problem), part + "_" + piece, part} {
		if at := slices.IndexFunc(Kinds, func(k Kind) bool { return k.Name == name }); at >= 0 {
			return Kinds[at], true
		}
	}
	return Kind{"parts", "parts"}, false
}
