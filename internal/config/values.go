package config

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Zone is a station's time zone. Its zero value is UTC.
type Zone struct{ location *time.Location }

// Location returns the zone for the time package.
func (z Zone) Location() *time.Location {
	if z.location == nil {
		return time.UTC
	}
	return z.location
}

var offsetPattern = regexp.MustCompile(`^(?i:UTC|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?$`)

// UnmarshalText takes a name such as Europe/Moscow, or an offset such as +03:00.
func (z *Zone) UnmarshalText(data []byte) error {
	text := strings.TrimSpace(string(data))
	if match := offsetPattern.FindStringSubmatch(text); match != nil {
		hours, _ := strconv.Atoi(match[1] + match[2])
		minutes, _ := strconv.Atoi(match[1] + "0" + match[3])
		if hours < -12 || hours > 14 {
			return fmt.Errorf("%s is not an offset from UTC: those run from -12:00 to +14:00", text)
		}
		z.location = time.FixedZone(text, hours*3600+minutes*60)
		return nil
	}
	titled := strings.ReplaceAll(cases.Title(language.Und).String(strings.ReplaceAll(text, "_", " ")), " ", "_")
	for _, name := range []string{text, titled, strings.ToUpper(text)} {
		if location, err := time.LoadLocation(name); err == nil {
			z.location = location
			return nil
		}
	}
	return fmt.Errorf("%.80q is not a time zone; write a name such as Europe/Moscow, or an offset such as +03:00", text)
}

// APPID is an application identifier.
type APPID uint16

// UnmarshalText takes decimal, or hexadecimal where a prefix, a suffix or a letter shows it.
func (a *APPID) UnmarshalText(data []byte) error {
	text := strings.ToLower(strings.TrimSpace(string(data)))
	digits := strings.TrimSuffix(strings.TrimPrefix(text, "0x"), "h")
	base := 10
	if digits != text || strings.ContainsAny(text, "abcdef") {
		base = 16
	}
	value, err := strconv.ParseUint(digits, base, 16)
	if err != nil {
		return fmt.Errorf("needs an APPID from 0x0000 to 0xFFFF, not %.80q", data)
	}
	if base == 10 && text[0] == '0' && value > 9 {
		return ambiguousAPPID(text)
	}
	*a = APPID(value)
	return nil
}

func ambiguousAPPID(digits string) error {
	decimal, _ := strconv.Atoi(digits)
	return fmt.Errorf("%s may be hexadecimal, as in SCL, or decimal; write 0x%[1]s, or 0x%04X if it is decimal", digits, decimal)
}

// MAC is an Ethernet address.
type MAC [6]byte

// UnmarshalText takes colons, dashes, dots or nothing between the digits.
func (m *MAC) UnmarshalText(data []byte) error {
	octets, err := hex.DecodeString(strings.NewReplacer(":", "", "-", "", ".", "", " ", "").Replace(string(data)))
	if err != nil || len(octets) != len(m) {
		return fmt.Errorf("needs a MAC address such as 01:0C:CD:04:00:01, not %.80q", data)
	}
	*m = MAC(octets)
	return nil
}

// Names is a list that may be written as one name.
type Names []string

// DecodeYAML is called by strictyaml.
func (n *Names) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		*n = make(Names, 1)
		v.Decode(&(*n)[0])
		return
	}
	v.Decode(n)
}

func within(p *strictyaml.Problems, key string, value, least, most time.Duration) {
	if value < least || value > most {
		p.Addf(key, "must be from %v to %v, not %v", least, most, value)
	}
}

func notNegative(p *strictyaml.Problems, key string, values ...float64) {
	for _, value := range values {
		if value < 0 {
			p.Addf(key, "must not be negative")
		}
	}
}

func required(p *strictyaml.Problems, key, value, what string) {
	if strings.TrimSpace(value) == "" {
		p.Addf(key, "is missing; give %s", what)
	}
}
