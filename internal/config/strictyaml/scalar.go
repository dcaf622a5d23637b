package strictyaml

import (
	"encoding"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var numberedComment = regexp.MustCompile(`^#\d`)

func (v Value) readScalar(target reflect.Value) {
	isString := target.Kind() == reflect.String
	switch {
	case isBlank(v.node) && !isString:
		v.Errorf("has no value; give %s or remove the key", formOf(target))
	case !isBlank(v.node) && !v.IsScalar():
		v.Errorf("needs %s, not %s", formOf(target), v.found())
	case isString && isPlain(v.node) && numberedComment.MatchString(v.node.LineComment):
		v.Errorf("%s is read as a comment; put the whole text in quotes, or a space after the #", quote(v.node.LineComment))
	default:
		if err := parseScalar(v.Text(), target); err != nil {
			v.Errorf("%v", err)
		}
	}
}

func formOf(target reflect.Value) string {
	switch target.Addr().Interface().(type) {
	case *time.Duration:
		return "a duration such as 50ms"
	case encoding.TextUnmarshaler:
		return "a single value"
	}
	switch {
	case target.Kind() == reflect.Bool:
		return "true or false"
	case target.CanInt() || target.CanUint():
		return "a whole number"
	case target.CanFloat():
		return "a number"
	}
	return "text"
}

// parseScalar goes by the target's type and the literal text, never by what YAML would take the text for.
func parseScalar(text string, target reflect.Value) (err error) {
	switch into := target.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		return into.UnmarshalText([]byte(text))
	case *time.Duration:
		*into, err = parseDuration(text)
		return err
	}
	switch {
	case target.Kind() == reflect.String:
		target.SetString(text)
		return nil
	case target.Kind() == reflect.Bool:
		return setBool(text, target)
	case target.CanInt() || target.CanUint():
		return setInteger(text, target)
	case target.CanFloat():
		number, err := parseFloat(text)
		if err != nil {
			return err
		}
		if target.OverflowFloat(number) {
			return fmt.Errorf("%s is too large", quote(text))
		}
		target.SetFloat(number)
		return nil
	}
	panic(fmt.Sprintf("strictyaml: cannot decode into %s", target.Type()))
}

func setBool(text string, target reflect.Value) error {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		target.SetBool(true)
	case "false", "no", "off":
		target.SetBool(false)
	default:
		return fmt.Errorf("needs true or false, not %s", quote(text))
	}
	return nil
}

var (
	integerPattern = regexp.MustCompile(`^([+-]?)(?:0[xX]([\da-fA-F]{1,40})|(\d[\d_]{0,40}))$`)
	floatPattern   = regexp.MustCompile(`^[+-]?(\d[\d_]*([.,]\d*)?|\.\d+)([eE][+-]?\d+)?$`)
	// 1,200 is 1.2 to some writers and 1200 to others.
	thousandsPattern = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
)

func setInteger(text string, target reflect.Value) error {
	match := integerPattern.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return fmt.Errorf("needs a whole number such as 4000 or 0x4000, with no unit or separator, not %s", quote(text))
	}
	number := new(big.Int)
	if match[2] != "" {
		number.SetString(match[1]+match[2], 16)
	} else {
		number.SetString(match[1]+strings.ReplaceAll(match[3], "_", ""), 10)
	}
	spare := 64 - target.Type().Bits()
	switch {
	case target.CanInt() && number.IsInt64() && !target.OverflowInt(number.Int64()):
		target.SetInt(number.Int64())
	case target.CanInt():
		return fmt.Errorf("%s is outside %d to %d", text, int64(math.MinInt64)>>spare, int64(math.MaxInt64)>>spare)
	case number.IsUint64() && !target.OverflowUint(number.Uint64()):
		target.SetUint(number.Uint64())
	default:
		return fmt.Errorf("%s is outside 0 to %d", text, uint64(math.MaxUint64)>>spare)
	}
	return nil
}

func parseFloat(text string) (float64, error) {
	text = strings.TrimSpace(text)
	if !floatPattern.MatchString(text) {
		return 0, fmt.Errorf("needs a finite number such as 1200 or 0.06, with no unit, not %s", quote(text))
	}
	pointed := strings.Replace(text, ",", ".", 1)
	if thousandsPattern.MatchString(text) {
		return 0, fmt.Errorf("%s can be read in two ways; write %s or %s", text, pointed, strings.Replace(text, ",", "", 1))
	}
	number, err := strconv.ParseFloat(strings.ReplaceAll(pointed, "_", ""), 64)
	if err != nil {
		return 0, fmt.Errorf("%s is too large", quote(text))
	}
	return number, nil
}
