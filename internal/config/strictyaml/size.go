package strictyaml

import (
	"fmt"
	"strings"
)

// checkSize refuses a text with too many values before it is parsed, since the parser takes about 250 bytes for each.
// Every value follows a mark of YAML's or starts a line, so counting those gives a bound.
func checkSize(text string) *Error {
	marks := 0
	number := 0
	for line := range strings.Lines(text) {
		number++
		marks += max(countMarks(line), 1)
		if marks > maxMarks {
			return &Error{Line: number, Message: fmt.Sprintf("by here the file has more than the limit of %d lines or values", maxMarks)}
		}
	}
	return nil
}

func countMarks(line string) int {
	// A line that looks like a comment may also be the end of a quoted text, with values after it.
	if strings.HasPrefix(strings.TrimLeft(line, " \t"), "#") && !strings.ContainsAny(line, "\"'\u0085\u2028\u2029") {
		return 0
	}
	marks := 0
	for _, mark := range []string{",", ":", "[", "{", "?", "- ", "-\t", "\u0085", "\u2028", "\u2029"} {
		marks += strings.Count(line, mark)
	}
	return marks
}
