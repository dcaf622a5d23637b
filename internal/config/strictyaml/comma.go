package strictyaml

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"
)

// Inside brackets YAML takes a decimal comma for the end of a value, so [0,06, 0,41] has four.

var (
	wholePart = regexp.MustCompile(`(^|[^\d.])\d+$`)
	fraction  = regexp.MustCompile(`^\d+($|[^\d.])`)
)

// splitsNumber tells whether two values have only a comma between their digits.
func splitsNumber(a, b *yaml.Node) bool {
	return isPlain(a) && isPlain(b) && a.Line == b.Line && b.Column == a.Column+utf8.RuneCountInString(a.Value)+1 &&
		wholePart.MatchString(a.Value) && fraction.MatchString(b.Value)
}

// splitInList returns what looks like a number with a decimal comma in a list of real numbers, or "".
// [600,5] passes where just two numbers are needed.
func splitInList(list *yaml.Node, t reflect.Type) string {
	if kind := t.Elem().Kind(); kind != reflect.Float64 && kind != reflect.Float32 {
		return ""
	}
	items := list.Content
	doubtful := t.Kind() == reflect.Slice || len(items) != t.Len()
	number := ""
	for i := 1; i < len(items); i++ {
		a, b := items[i-1], items[i]
		if !splitsNumber(a, b) {
			doubtful = doubtful || b.Column != a.Column+len(a.Value)+1
			continue
		}
		doubtful = doubtful || len(b.Value) > 1 && b.Value[0] == '0'
		if number == "" {
			number = a.Value + "," + b.Value
		}
	}
	if !doubtful {
		return ""
	}
	return number
}

func commaAdvice(number string) string {
	return fmt.Sprintf("inside brackets a comma ends the value, so %s is read as two; write %s with a decimal point",
		quote(number), quote(strings.Replace(number, ",", ".", 1)))
}
