package sim

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

type (
	mac      [6]byte
	identity [8]byte // of a PTP clock
)

func (m *mac) UnmarshalText(text []byte) error { return parseOctets(m[:], text, "01:0C:CD:04:00:01") }

func (id *identity) UnmarshalText(text []byte) error {
	return parseOctets(id[:], text, "02:00:00:FF:FE:00:00:01")
}

func parseOctets(into, text []byte, example string) error {
	octets, err := hex.DecodeString(strings.NewReplacer(":", "", "-", "", ".", "", " ", "").Replace(string(text)))
	if err != nil || len(octets) != len(into) {
		return fmt.Errorf("needs %d bytes in hexadecimal, such as %s", len(into), example)
	}
	copy(into, octets)
	return nil
}

// plus returns the address n further on.
func (m mac) plus(n int) mac {
	for i := len(m) - 1; i > 0; i-- {
		n += int(m[i])
		m[i] = byte(n)
		n = n >> 8
	}
	return m
}

// moment is a date and a time, in UTC unless it names its offset.
type moment struct{ time.Time }

func (m *moment) UnmarshalText(data []byte) (err error) {
	text := strings.Replace(strings.ToUpper(string(data)), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04:05", time.DateOnly} {
		m.Time, err = time.Parse(layout, text)
		if err == nil {
			return nil
		}
	}
	return errors.New("needs a time such as 2025-03-14T09:30:00Z, with the year first")
}

type appid uint16

// UnmarshalText refuses digits that SCL would take for hexadecimal and YAML for decimal.
func (a *appid) UnmarshalText(data []byte) error {
	text := strings.ToLower(string(data))
	digits := strings.TrimSuffix(strings.TrimPrefix(text, "0x"), "h")
	base := 10
	if digits != text || strings.ContainsAny(text, "abcdef") {
		base = 16
	}
	value, err := strconv.ParseUint(digits, base, 16)
	switch {
	case err != nil:
		return errors.New("needs an APPID from 0x0000 to 0xFFFF")
	case base == 10 && value > 9 && len(text) <= 4:
		return fmt.Errorf("%s may be hexadecimal, as in SCL, or decimal; write 0x%[1]s, or 0x%04X if it is decimal", text, value)
	}
	*a = appid(value)
	return nil
}

// chance is a probability, written as 0.01 or 1%.
type chance float64

func (c *chance) UnmarshalText(text []byte) error {
	digits, percent := strings.CutSuffix(string(text), "%")
	number, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(digits), ",", ".", 1), 64)
	if percent {
		number /= 100
	}
	if err != nil || !(number >= 0 && number <= 1) {
		return errors.New("needs a share of the frames, from 0 to 1 or from 0% to 100%")
	}
	*c = chance(number)
	return nil
}

// words is a list that may be written as one word.
type words []string

func (w *words) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		*w = words{v.Text()}
	} else {
		v.Decode(w)
	}
}

// quality is an SV quality word, written as the names of its bits.
type quality uint32

var (
	validityNames = []string{"good", "invalid", "reserved", "questionable"}
	flagNames     = []string{
		"overflow", "out_of_range", "bad_reference", "oscillatory", "failure", "old_data", "inconsistent", "inaccurate",
		"substituted", "test", "operator_blocked", "derived",
	}
)

func (q *quality) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() && strings.IndexAny(v.Text(), "0123456789") == 0 {
		v.Decode(q)
		return
	}
	var names words
	v.Decode(&names)
	*q = 0
	for _, word := range names {
		name, err := strictyaml.Choose(word, append(validityNames[:4:4], flagNames...)...)
		if err != nil {
			v.Errorf("%v", err)
		}
		for code, validity := range validityNames {
			if name == validity {
				*q = *q&^3 | quality(code)
			}
		}
		for bit, flag := range flagNames {
			if name == flag {
				*q |= 4 << bit
			}
		}
	}
}

// perChannel is one value for all of a publisher's channels, or a section with a value for some.
type perChannel[T any] struct{ values ordered[T] }

func (c *perChannel[T]) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() || v.IsList() {
		c.values = ordered[T]{{name: everyone}}
		v.Decode(&c.values[0].value)
	} else {
		v.Decode(&c.values)
	}
}

func (c perChannel[T]) of(channel string, otherwise T) T {
	for _, item := range c.values {
		if item.name == everyone || selects(item.name, channel) {
			otherwise = item.value
		}
	}
	return otherwise
}

func within[T int | uint16 | float64 | time.Duration](p *strictyaml.Problems, key string, value, low, high T) bool {
	ok := value >= low && value <= high
	if !ok {
		p.Addf(key, "must be from %v to %v", low, high)
	}
	return ok
}
