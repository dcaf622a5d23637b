package strictyaml

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var plainPattern = regexp.MustCompile(`^\pL[\pL\d_./$()+-]*( [\pL\d_./$()+-]+)*$`)

// Scalar spells text so that it reads back the same, also inside brackets.
func Scalar(text string) string {
	switch strings.ToLower(text) {
	case "null", "true", "false", "yes", "no", "on", "off", "y", "n":
	default:
		if plainPattern.MatchString(text) && asTyped(text) == text {
			return text
		}
	}
	return strconv.Quote(strings.ToValidUTF8(text, "\uFFFD"))
}

// Comment makes text safe after a #: one line of printable characters.
func Comment(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\uFFFD"), func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
}
