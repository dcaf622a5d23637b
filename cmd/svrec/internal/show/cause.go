package show

import (
	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/recorder"
)

// Condition names what started a record: a quantity's symbol, such as I1>, or a word, such as manual.
func Condition(c recorder.Cause) string { return locale.Term("cause", c.Condition) }

// CauseName is a cause's name, with the edge of a discrete: "Breaker closed" alone would mislead when it has opened.
func CauseName(c recorder.Cause) string {
	switch {
	case c.Condition != "discrete":
		return c.Name
	case c.Value != 0:
		return c.Name + " (0→1)"
	}
	return c.Name + " (1→0)"
}
