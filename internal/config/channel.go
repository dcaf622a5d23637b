package config

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/recorder"
)

// Channel is one member of an SV data set. A plain name stands for {name: NAME}.
// Ia Ib Ic In Ua Ub Uc Un make the source's three-phase sets, and "-" skips a member.
// A number after the name, as in Ia2, makes a further set, which an equipment names as SOURCE/2.
type Channel struct {
	Name      string  `yaml:"name"`
	Scale     float64 `yaml:"scale"`     // primary units per count; 0.001 for A and 0.01 for V by default
	Unit      string  `yaml:"unit"`      // of a channel outside the sets: A, V or any other
	Phase     string  `yaml:"phase"`     // likewise
	DC        bool    `yaml:"dc"`        // likewise
	Equipment string  `yaml:"equipment"` // likewise
	// Multiplier is primary units per unit of a FLOAT32 value; 0 means 1.
	Multiplier float64 `yaml:"multiplier"`
}

// Skip stands for a member of a data set that is not used.
const Skip = "-"

var setChannelPattern = regexp.MustCompile(`^(?i)([IUV])([ABCN])([1-9]\d?)?$`)

// latinPhases reads the Cyrillic letters that look like phases A, B and C as those.
var latinPhases = strings.NewReplacer("А", "A", "а", "a", "В", "B", "в", "b", "С", "C", "с", "c")

// canonical spells a set's channel as Ia, Un or Ia2, and leaves other names alone.
func canonical(name string) string {
	match := setChannelPattern.FindStringSubmatch(latinPhases.Replace(name))
	if match == nil {
		return name
	}
	if match[3] == "1" {
		match[3] = ""
	}
	return strings.Replace(strings.ToUpper(match[1]), "V", "U", 1) + strings.ToLower(match[2]) + match[3]
}

// InSet returns the channel's place in a three-phase set. The set is 0 for a channel by itself.
func (c *Channel) InSet() (quantity recorder.Quantity, phase string, set int) {
	match := setChannelPattern.FindStringSubmatch(c.Name)
	if match == nil {
		return cmp.Or(unitQuantities[strings.ToUpper(c.Unit)], recorder.Other), c.Phase, 0
	}
	set, _ = strconv.Atoi(cmp.Or(match[3], "1"))
	if match[1] == "I" {
		return recorder.Current, strings.ToUpper(match[2]), set
	}
	return recorder.Voltage, strings.ToUpper(match[2]), set
}

var unitQuantities = map[string]recorder.Quantity{
	"A": recorder.Current, "А": recorder.Current, "V": recorder.Voltage, "В": recorder.Voltage,
}

var defaultScales = map[recorder.Quantity]float64{
	recorder.Current: recorder.AmperesPerCount, recorder.Voltage: recorder.VoltsPerCount, recorder.Other: 1,
}

// DecodeYAML takes a plain name as {name: NAME}.
func (c *Channel) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&c.Name)
		return
	}
	v.Decode(c)
}

// Validate is called by strictyaml.
func (c *Channel) Validate(p *strictyaml.Problems) {
	required(p, "name", c.Name, "a name such as Ia or Un, or - to skip the member")
	c.Name = canonical(c.Name)
	if c.Phase != "" {
		c.Phase = latinPhases.Replace(c.Phase)
		p.OneOf("phase", &c.Phase, "A", "B", "C", "N")
	}
	quantity, _, set := c.InSet()
	switch {
	case set != 0 && (c.Phase != "" || c.DC || c.Equipment != ""):
		p.Addf("", "%s belongs to a three-phase set, so it takes only a scale", c.Name)
	case set != 0 && c.Unit != "" && unitQuantities[strings.ToUpper(c.Unit)] != quantity:
		p.Addf("unit", "%s is in amperes or volts; give its scale in those", c.Name)
	case set == 0 && c.Name != Skip && c.Name != "" && c.Unit == "" && c.Scale == 0:
		p.Addf("", "%q is none of Ia Ib Ic In Ua Ub Uc Un; for a signal by itself give its unit, as in {name: %[1]q, unit: V}", c.Name)
	case p.Has("scale") && c.Scale == 0:
		p.Addf("scale", "must not be 0")
	}
	if p.Has("multiplier") && c.Multiplier <= 0 {
		p.Addf("multiplier", "must be above 0, such as 1000 for kA; a negative scale reverses the polarity")
	}
	c.Scale = cmp.Or(c.Scale, defaultScales[quantity])
}

func lightEdition() []Channel {
	var channels []Channel
	for name := range strings.FieldsSeq("Ia Ib Ic In Ua Ub Uc Un") {
		channel := Channel{Name: name}
		quantity, _, _ := channel.InSet()
		channel.Scale = defaultScales[quantity]
		channels = append(channels, channel)
	}
	return channels
}
