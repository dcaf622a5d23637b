package comtrade

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Field makes text safe as one field of a CFG or INF: a comma becomes "_", and a control character a space.
func Field(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == ',':
			return '_'
		case unicode.IsControl(r), r == '\u2028', r == '\u2029', r == '\uFEFF':
			return ' '
		}
		return r
	}, text))
}

// formatReal gives the shortest text that reads back as the same number, with an exponent only where it is long.
func formatReal(value float64) string { return string(appendReal(nil, value)) }

func appendReal(text []byte, value float64) []byte {
	if size := math.Abs(value); size != 0 && (size < 1e-9 || size >= 1e13) {
		return strconv.AppendFloat(text, value, 'E', -1, 64)
	}
	return strconv.AppendFloat(text, value, 'f', -1, 64)
}

// formatLimit keeps a channel's minimum or maximum within the standard's 13 characters.
func formatLimit(value float64) string {
	if text := formatReal(value); len(text) <= 13 {
		return text
	}
	return strconv.FormatFloat(value, 'E', 6, 64)
}

func (c *Config) validate() error {
	switch {
	case c.Revision != 1991 && c.Revision != 1999 && c.Revision != 2013:
		return fmt.Errorf("the revision is %d; it must be 1991, 1999 or 2013", c.Revision)
	case c.Type != ASCII && c.Type != Binary && c.Type != Binary32 && c.Type != Float32:
		return fmt.Errorf("the data type is %q; it must be ASCII, BINARY, BINARY32 or FLOAT32", c.Type)
	case c.Revision != 2013 && (c.Type == Binary32 || c.Type == Float32):
		return fmt.Errorf("revision %d has no data type %s", c.Revision, c.Type)
	case len(c.Analogs) > maxChannels || len(c.Statuses) > maxChannels:
		return errors.New("a record holds at most 999999 channels of each kind")
	}
	for i, a := range c.Analogs {
		if math.IsNaN(a.A*0 + a.B*0) {
			return fmt.Errorf("analog channel %d has the multiplier %g and the offset %g", i+1, a.A, a.B)
		}
	}
	return nil
}

// MarshalText returns the CFG in UTF-8, with CR LF. Names pass through [Field].
// What the revision has no place for is left out.
func (c *Config) MarshalText() ([]byte, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	var text []byte
	line := func(early []string, since1999 ...string) {
		if c.Revision >= 1999 {
			early = append(early, since1999...)
		}
		text = append(append(text, strings.Join(early, ",")...), "\r\n"...)
	}
	linef := func(format string, args ...any) { text = fmt.Appendf(text, format+"\r\n", args...) }

	line([]string{Field(c.Station), Field(c.Device)}, strconv.Itoa(c.Revision))
	linef("%d,%dA,%dD", len(c.Analogs)+len(c.Statuses), len(c.Analogs), len(c.Statuses))
	_, high, _ := c.Range()
	for i, a := range c.Analogs {
		side := "P"
		if a.IsSecondary {
			side = "S"
		}
		line([]string{
			strconv.Itoa(i + 1), Field(a.Name), Field(a.Phase), Field(a.Circuit), Field(a.Unit),
			formatReal(a.A), formatReal(a.B), formatReal(a.Skew), formatLimit(a.Min), formatLimit(min(a.Max, high)),
		}, formatReal(cmp.Or(a.Primary, 1)), formatReal(cmp.Or(a.Secondary, 1)), side)
	}
	for i, s := range c.Statuses {
		place := ""
		normal := 0
		if c.Revision >= 1999 {
			place = Field(s.Phase) + "," + Field(s.Circuit) + ","
		}
		if s.Normal {
			normal = 1
		}
		linef("%d,%s,%s%d", i+1, Field(s.Name), place, normal)
	}
	linef("%s\r\n%d", formatReal(c.Frequency), len(c.Rates))
	for _, rate := range c.Rates {
		linef("%s,%d", formatReal(rate.Hz), rate.Last)
	}
	if len(c.Rates) == 0 {
		linef("0,%d", c.Samples)
	}
	linef("%s\r\n%s\r\n%s", c.formatTime(c.Start), c.formatTime(c.Trigger), c.Type)
	if c.Revision >= 1999 {
		linef("%s", formatReal(cmp.Or(c.TimeMultiplier, 1)))
	}
	if c.Revision >= 2013 {
		linef("%s,%s", cmp.Or(Field(c.TimeCode), "0"), cmp.Or(Field(c.LocalCode), "0"))
		linef("%X,%d", c.TimeQuality&15, c.LeapSecond&3)
	}
	return text, nil
}
