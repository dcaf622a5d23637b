package c37118

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Encoding is that of the names in CFG-1 and CFG-2, and of the header. CFG-3 is always UTF-8.
type Encoding string

// Windows1251 fits 16 Russian letters in a name, where UTF-8 fits 8. Any other Encoding leaves text as it is.
const Windows1251 Encoding = "windows-1251"

// Encode returns the bytes of a text. What is not UTF-8 is a device's own Windows-1251 already.
func (e Encoding) Encode(text string) string {
	if e != Windows1251 || !utf8.ValidString(text) {
		return text
	}
	var encoded []byte
	for _, letter := range text {
		code, known := charmap.Windows1251.EncodeRune(letter)
		if !known {
			code = '?'
		}
		encoded = append(encoded, code)
	}
	return string(encoded)
}

// Fit returns as much of a name as CFG-2 holds.
func (e Encoding) Fit(name string) string {
	if e == Windows1251 {
		name = e.Encode(name)
		return name[:min(len(name), nameLength)]
	}
	return clip(name, nameLength)
}

// Collisions lists the names that differ from another only in what CFG-2 leaves out.
func (e Encoding) Collisions(names []string) (colliding []string) {
	first := map[string]string{}
	listed := map[string]bool{}
	for _, name := range names {
		fitted := strings.TrimRight(e.Fit(name), " ")
		earlier, seen := first[fitted]
		if !seen {
			first[fitted] = name
			continue
		}
		for _, one := range []string{earlier, name} {
			if Text(earlier) != Text(name) && !listed[one] {
				listed[one] = true
				colliding = append(colliding, Text(one))
			}
		}
	}
	return colliding
}

// Collisions lists the stations, and the channels within a station, that a receiver of CFG-2 cannot tell apart.
func (c *Config) Collisions(e Encoding) (colliding []string) {
	var stations []string
	for i := range c.PMUs {
		stations = append(stations, c.PMUs[i].Name)
		var channels []string
		c.PMUs[i].appendChannels(nil, func(_ []byte, name string) []byte {
			channels = append(channels, name)
			return nil
		})
		colliding = append(colliding, e.Collisions(channels)...)
	}
	return append(e.Collisions(stations), colliding...)
}

func (e Encoding) appendFixedName(b []byte, name string) []byte {
	name = e.Fit(name)
	return append(append(b, name...), strings.Repeat(" ", nameLength-len(name))...)
}
