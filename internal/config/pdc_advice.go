package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// computedNames are the channels that each of a circuit's values adds, after its prefix.
var computedNames = map[string]string{
	"power": "Pa Pb Pc P Qa Qb Qc Q Sa Sb Sc S", "line_voltages": "Uab Ubc Uca", "sequence": "U1 U2 U0 I1 I2 I0",
}

// pdcAdvice warns of the names given here that an output's CFG-2 cuts short.
func (c *Config) pdcAdvice() (advice []string) {
	if c.PDC == nil {
		return nil
	}
	for _, out := range c.PDC.Outputs {
		encoding := c37118.Encoding(out.Encoding)
		remedy := "shorten them, or set encoding: windows-1251, which holds 16 Russian letters"
		if encoding == c37118.Windows1251 {
			remedy = "shorten them"
		}
		for _, names := range c.PDC.namesIn(out) {
			colliding := encoding.Collisions(names)
			cut := slices.DeleteFunc(names, func(name string) bool { return encoding.Fit(name) == encoding.Encode(name) })
			if len(colliding) > 0 {
				advice = append(advice, fmt.Sprintf("pdc output %s: the names %s collide when CFG-2 cuts them to 16 bytes; %s.",
					out.Name, strings.Join(colliding, ", "), remedy))
			} else if len(cut) > 0 && encoding != c37118.Windows1251 {
				advice = append(advice, fmt.Sprintf("pdc output %s: CFG-2 cuts the names %s to 16 bytes; %s.",
					out.Name, strings.Join(cut, ", "), remedy))
			}
		}
	}
	return advice
}

// namesIn returns the sets of names that must differ in an output: each input's computed channels, and the stations.
func (c *PDC) namesIn(out PDCOutput) (sets [][]string) {
	var stations []string
	for _, in := range c.Inputs {
		joined := out.Forward == "" && (len(out.Inputs) == 0 || slices.Contains(out.Inputs, in.Name))
		if in.Equipment != "" && (joined || out.Forward == in.Name) {
			stations = append(stations, cmp.Or(in.Station, in.Name))
		}
		if !joined {
			continue
		}
		var channels []string
		for _, circuit := range in.Compute {
			for _, value := range circuit.Values {
				for name := range strings.FieldsSeq(computedNames[value]) {
					channels = append(channels, circuit.Prefix+name)
				}
			}
		}
		sets = append(sets, channels)
	}
	return append(sets, stations)
}
