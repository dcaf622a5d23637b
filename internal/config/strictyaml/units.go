package strictyaml

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// quantityPattern takes a number and its unit from the start of a text.
var quantityPattern = regexp.MustCompile(`^([\d.,]+)[ \x{a0}]*(\pL*) *`)

var durationUnits = map[string]time.Duration{
	"ns": time.Nanosecond, "us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond,
	"ms": time.Millisecond, "s": time.Second, "m": time.Minute, "min": time.Minute, "h": time.Hour, "d": 24 * time.Hour,
	"мкс": time.Microsecond, "мс": time.Millisecond, "с": time.Second, "мин": time.Minute, "ч": time.Hour,
}

func parseDuration(text string) (time.Duration, error) {
	if number, err := parseFloat(text); err == nil {
		if number == 0 {
			return 0, nil
		}
		return 0, fmt.Errorf("%s needs a unit; write %[1]sms or %[1]ss", text)
	}
	rest, negative := strings.CutPrefix(strings.TrimPrefix(strings.TrimSpace(text), "+"), "-")
	var total time.Duration
	for first := true; first || rest != ""; first = false {
		match := quantityPattern.FindStringSubmatch(rest)
		// A capital M may mean months.
		if match == nil || match[2] == "M" || durationUnits[strings.ToLower(match[2])] == 0 {
			return 0, fmt.Errorf("needs a duration such as 50ms or 1.5s, in ns, us, ms, s, m, h or d, not %s", quote(text))
		}
		number, err := parseFloat(match[1])
		if err != nil {
			return 0, err
		}
		part := math.Round(number * float64(durationUnits[strings.ToLower(match[2])]))
		if part+float64(total) >= math.MaxInt64 {
			return 0, fmt.Errorf("%s is too long", quote(text))
		}
		total += time.Duration(part)
		rest = rest[len(match[0]):]
	}
	if negative {
		return -total, nil
	}
	return total, nil
}

// Size is a number of bytes, written as 200GB (powers of 1000) or 1GiB (powers of 1024).
type Size int64

var sizeUnits = []struct {
	name  string
	bytes Size
}{
	{"PiB", 1 << 50}, {"PB", 1e15}, {"TiB", 1 << 40}, {"TB", 1e12}, {"GiB", 1 << 30}, {"GB", 1e9},
	{"MiB", 1 << 20}, {"MB", 1e6}, {"KiB", 1 << 10}, {"kB", 1e3}, {"B", 1},
	{"ТБ", 1e12}, {"ГБ", 1e9}, {"МБ", 1e6}, {"КБ", 1e3},
}

// UnmarshalText requires a unit: a quota of 200 is more likely a slip than 200 bytes.
func (s *Size) UnmarshalText(data []byte) error {
	text := strings.TrimSpace(string(data))
	if text == "0" {
		*s = 0
		return nil
	}
	match := quantityPattern.FindStringSubmatch(text)
	for _, unit := range sizeUnits {
		if match == nil || match[0] != text || !strings.EqualFold(match[2], unit.name) {
			continue
		}
		number, err := parseFloat(match[1])
		if err != nil {
			return err
		}
		number *= float64(unit.bytes)
		if number >= math.MaxInt64 {
			return fmt.Errorf("%s is too large", quote(text))
		}
		*s = Size(math.Round(number))
		return nil
	}
	return fmt.Errorf("needs a size with its unit, such as 200GB, 512MiB or 4096B, not %s", quote(text))
}

// String uses the largest unit that loses nothing.
func (s Size) String() string {
	for _, unit := range sizeUnits {
		if s != 0 && s%unit.bytes == 0 {
			return strconv.FormatInt(int64(s/unit.bytes), 10) + unit.name
		}
	}
	return "0B"
}
