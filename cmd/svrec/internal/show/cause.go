package show

import "github.com/svrec/svrec/recorder"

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
