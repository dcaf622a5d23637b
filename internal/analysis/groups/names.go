package groups

import (
	"regexp"
	"strings"
)

const (
	noPhase = -1
	neutral = 3
)

var phaseNames = map[string]int{
	"a": 0, "b": 1, "c": 2, "а": 0, "в": 1, "с": 2, "r": 0, "s": 1, "t": 2, "l1": 0, "l2": 1, "l3": 2,
	"an": 0, "bn": 1, "cn": 2, "ag": 0, "bg": 1, "cg": 2, "l1n": 0, "l2n": 1, "l3n": 2, "l1e": 0, "l2e": 1, "l3e": 2,
	"n": neutral, "g": neutral, "e": neutral, "0": neutral, "o": neutral, "о": neutral,
}

const measures = "mag|magnitude|angle|ang|rms"

var (
	// designation matches Ia, 3U0, VAY, IL1, "U b" and the like: before, quantity, phase, suffix, after.
	designation = regexp.MustCompile(`(?i)(^|[^a-zа-я])3?([iuv])[ _]?(l[123][ne]?|[abc][ng]|[abcавсrstnge0oо])([w-z]?)($|[^a-zа-я])`)
	// numbered matches I1 to I3, which are phases only in a record that has no lettered ones beside them.
	numbered = regexp.MustCompile(`(?i)^([iuv])([123])$`)
	// lone matches a phase that stands as a word: "Line 1 current A".
	lone = regexp.MustCompile(`(?i)(^|[ _:.-])(l[123]|[abcавс])($|[ _:.-])`)
	// node matches the last letter of a simulator's node name: "BUS1A", "BUS1A -BUS2A".
	node = regexp.MustCompile(`^(\w+)([ABC])(?:\s*-\w+[ABC])?$`)
	// measure matches channels that hold no waveform at all.
	measure = regexp.MustCompile(`(?i)(^|[^a-z])(` + measures + `)($|[^a-z])`)
	// derived matches channels that hold no waveform of a phase. DVA and DIZA are incremental quantities.
	derived = regexp.MustCompile(`(?i)(^|[^a-z])(` + measures + `|[uv][ _]?(ab|bc|ca|cb|l?1-?l?2|l?2-?l?3|l?3-?l?1|21|32|13))($|[^a-z])|^D(IZ|V)[ABC0]$`)
)

// Derived reports whether a name is that of something other than a phase's waveform.
func Derived(name string) bool { return derived.MatchString(name) }

// indirect matches the far end's quantities (IAR), and differential and restraint currents. The words stand alone
// or beside a symbol, as in IdiffA, since a line may be called Cardiff.
var indirect = regexp.MustCompile(`^[IV][ABC]R$|对侧|差流|差动|制动|(?i:(^|[^a-z])(remote|rem)($|[^a-z])|` +
	`(^|[^a-z])(i[abc]?)?(diff(erential)?|restr(aint?)?|bias)[abcl]?($|[^a-z])|(^|[^а-я])[авс]?(диф|торм(о[зж]|[авс]?($|[^а-я]))))`)

// Indirect reports whether a name is that of a waveform which a relay was sent or has computed, and did not measure.
func Indirect(name string) bool { return indirect.MatchString(strings.TrimSpace(name)) }

// readChannel returns a channel's quantity, its phase, and its name without either.
func readChannel(c Channel) (quantity Quantity, phase int, stem string) {
	name := strings.Join(strings.Fields(c.Name), " ")
	if derived.MatchString(name) {
		return "", noPhase, ""
	}
	letter, phase, stem := readName(name)
	quantity, _, known := Unit(c.Unit)
	if !known && letter != "" {
		quantity = quantityOf(letter)
	}
	field := strings.ToLower(strings.TrimSpace(c.Phase))
	if stated, ok := phaseNames[field]; ok && (letter == "" || phase == noPhase) && stated != phase {
		phase = stated
		stem = name
	}
	if m := numbered.FindStringSubmatch(name); m != nil && phase == noPhase && !isLetter(field) {
		phase = int(m[2][0] - '1')
		stem = ""
	}
	return quantity, phase, trimStem(stem)
}

func trimStem(stem string) string {
	return strings.Trim(strings.Join(strings.Fields(stem), " "), " _-:.")
}

func quantityOf(symbol string) Quantity {
	if strings.ContainsAny(symbol, "iIjJ") {
		return Current
	}
	return Voltage
}

func isLetter(s string) bool { return len(s) == 1 && s[0] >= 'a' && s[0] <= 'z' }

func readName(name string) (letter string, phase int, stem string) {
	if at := designation.FindStringSubmatchIndex(name); at != nil {
		if phase, ok := phaseNames[strings.ToLower(name[at[6]:at[7]])]; ok {
			return name[at[4]:at[5]], phase, name[:at[3]] + name[at[8]:]
		}
	}
	if all := lone.FindAllStringSubmatchIndex(name, -1); all != nil {
		at := all[len(all)-1]
		if phase, ok := phaseNames[strings.ToLower(name[at[4]:at[5]])]; ok {
			return "", phase, name[:at[4]] + name[at[5]:]
		}
	}
	if m := node.FindStringSubmatch(name); m != nil {
		return "", int(m[2][0] - 'A'), strings.ReplaceAll(strings.TrimSuffix(name, m[2]), m[1]+m[2], m[1])
	}
	return "", noPhase, name
}

var units = map[string]Quantity{
	"v": Voltage, "в": Voltage, "volt": Voltage, "volts": Voltage,
	"a": Current, "а": Current, "amp": Current, "amps": Current, "ampere": Current, "amperes": Current,
}

var otherUnits = map[string]bool{
	"hz": true, "гц": true, "deg": true, "°": true, "rad": true, "%": true, "none": true, "ohm": true, "ом": true,
	"w": true, "kw": true, "mw": true, "var": true, "kvar": true, "mvar": true, "va": true, "kva": true, "mva": true,
}

// Unit reads a CFG unit: what it measures and how many volts or amperes it is. A unit that is not known,
// as an empty or garbled one, has the factor 1. Of "V/kV", secondary and primary, the second counts.
func Unit(unit string) (quantity Quantity, factor float64, known bool) {
	unit = strings.TrimSpace(unit[strings.LastIndex(unit, "/")+1:])
	lower := strings.ToLower(unit)
	if quantity, ok := units[lower]; ok {
		return quantity, 1, true
	}
	for prefix, factor := range map[string]float64{"k": 1e3, "к": 1e3, "m": 1e-3, "м": 1e-3} {
		if rest, ok := strings.CutPrefix(lower, prefix); ok && units[rest] != "" {
			return units[rest], factor, true
		}
	}
	return "", 1, otherUnits[lower]
}
