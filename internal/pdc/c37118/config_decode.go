package c37118

import (
	"math"
	"strings"

	"github.com/svrec/svrec/message"
)

// MaxConfig bounds a CFG-3 that comes in parts. A thousand PMUs take about 200 kB.
const MaxConfig = 4 << 20

const (
	nameLength = 16
	wholePart  = 0
	lastPart   = 0xFFFF
	maxFactor  = 0xFFFFFF
)

// ConfigReader turns configuration frames into a Config, and joins the parts of a CFG-3.
type ConfigReader struct {
	parts []byte
	next  uint16
}

// Read takes a frame of kind Config1, Config2 or Config3. It returns nil and no error while parts are missing.
func (r *ConfigReader) Read(f Frame) (*Config, error) {
	if f.Kind != Config3 {
		return parseConfig(f.Body, (*cursor).pmu2)
	}
	if len(f.Body) < 2 {
		return nil, message.New("c37118_no_continuation").Err()
	}
	index := order.Uint16(f.Body)
	part := f.Body[2:]
	if index == wholePart {
		return parseConfig(part, (*cursor).pmu3)
	}
	parts := r.parts
	expected := r.next
	*r = ConfigReader{}
	switch {
	case index == 1:
		parts = nil
	case expected == 0 || index != expected && index != lastPart:
		return nil, message.New("c37118_part_out_of_order", index).Err()
	case len(parts)+len(part) > MaxConfig:
		return nil, message.New("c37118_config3_too_long", MaxConfig).Err()
	}
	parts = append(parts, part...)
	if index == lastPart {
		return parseConfig(parts, (*cursor).pmu3)
	}
	r.parts = parts
	r.next = index + 1
	return nil, nil
}

func parseConfig(body []byte, readPMU func(*cursor) PMU) (*Config, error) {
	in := cursor{data: body}
	config := &Config{TimeBase: in.uint32() & 0xFFFFFF}
	count := int(in.uint16())
	size := 0
	for len(config.PMUs) < count && !in.short {
		pmu := readPMU(&in)
		size += pmu.Size()
		if size > MaxBody {
			return nil, message.New("c37118_data_too_long").Err()
		}
		config.PMUs = append(config.PMUs, pmu)
	}
	config.Rate = Rate(in.uint16())
	switch {
	case in.short:
		return nil, message.New("c37118_config_short", count).Err()
	case len(in.data) > 0:
		return nil, message.New("c37118_config_long", len(in.data), count).Err()
	case config.TimeBase == 0:
		return nil, message.New("c37118_field_zero", "TIME_BASE").Err()
	case config.Rate == 0:
		return nil, message.New("c37118_field_zero", "DATA_RATE").Err()
	}
	return config, nil
}

// cursor reads fields in turn. Past the end it gives zeros and remembers that.
type cursor struct {
	data  []byte
	short bool
}

func (c *cursor) take(n int) []byte {
	if n > len(c.data) {
		c.data = nil
		c.short = true
		return make([]byte, n)
	}
	taken := c.data[:n]
	c.data = c.data[n:]
	return taken
}

func (c *cursor) uint8() uint8     { return c.take(1)[0] }
func (c *cursor) uint16() uint16   { return order.Uint16(c.take(2)) }
func (c *cursor) uint32() uint32   { return order.Uint32(c.take(4)) }
func (c *cursor) float32() float32 { return math.Float32frombits(c.uint32()) }

func (c *cursor) fixedName() string {
	name, _, _ := strings.Cut(string(c.take(nameLength)), "\x00")
	return strings.TrimRight(name, " ")
}

func (c *cursor) countedName() string {
	return strings.TrimRight(string(c.take(int(c.uint8()))), " \x00")
}

// channels reads FORMAT, the counts and the names.
func (c *cursor) channels(p *PMU, name func() string) {
	p.Format = Format(c.uint16()) & (Polar | Floats)
	phasors := int(c.uint16())
	analogs := int(c.uint16())
	digitals := int(c.uint16())
	for len(p.Phasors) < phasors && !c.short {
		p.Phasors = append(p.Phasors, Phasor{Name: name()})
	}
	for len(p.Analogs) < analogs && !c.short {
		p.Analogs = append(p.Analogs, Analog{Name: name(), Scale: 1})
	}
	for len(p.Digitals) < digitals && !c.short {
		var word Digital
		for bit := range word.Names {
			word.Names[bit] = name()
		}
		p.Digitals = append(p.Digitals, word)
	}
}

func (c *cursor) masks(p *PMU) {
	for i := range p.Digitals {
		p.Digitals[i].Normal = c.uint16()
		p.Digitals[i].InUse = c.uint16()
	}
}

func (c *cursor) tail(p *PMU) {
	p.Nominal = 60
	if c.uint16()&1 == 1 {
		p.Nominal = 50
	}
	p.ChangeCount = c.uint16()
}

func (c *cursor) pmu2() PMU {
	p := PMU{Name: c.fixedName(), ID: c.uint16()}
	c.channels(&p, c.fixedName)
	for i := range p.Phasors {
		unit := c.uint32()
		phasor := &p.Phasors[i]
		phasor.Current = unit>>24 == 1
		phasor.Factor = unit & maxFactor
		phasor.Scale = p.impliedScale(phasor.Factor)
	}
	for i := range p.Analogs {
		unit := c.uint32()
		p.Analogs[i].Kind = uint8(unit >> 24)
		p.Analogs[i].Factor = int32(unit<<8) >> 8
	}
	c.masks(&p)
	c.tail(&p)
	return p
}

func (c *cursor) pmu3() PMU {
	p := PMU{Name: c.countedName(), ID: c.uint16(), Details: &Details{GlobalID: [16]byte(c.take(16))}}
	c.channels(&p, c.countedName)
	for i := range p.Phasors {
		phasor := &p.Phasors[i]
		phasor.Modified = c.uint16()
		kind := c.take(2)[0]
		phasor.Current = kind&8 != 0
		phasor.Component = Component(kind&7 + 1)
		if kind&3 == 3 { // reserved
			phasor.Component = 0
		}
		phasor.Scale, phasor.AngleOffset = c.scaling()
		phasor.Factor = uint32(min(math.Round(math.Abs(phasor.Scale)/FactorUnit), maxFactor))
	}
	for i := range p.Analogs {
		p.Analogs[i].Factor = 1
		p.Analogs[i].Scale, p.Analogs[i].Offset = c.scaling()
	}
	c.masks(&p)
	d := p.Details
	d.Latitude = c.place()
	d.Longitude = c.place()
	d.Elevation = c.place()
	d.Class = c.uint8()
	d.Window = int32(c.uint32())
	d.GroupDelay = int32(c.uint32())
	c.tail(&p)
	return p
}

// scaling reads a scale and an offset. A device that leaves them zero or unset means no scaling.
func (c *cursor) scaling() (scale, offset float64) {
	scale = float64(c.float32())
	offset = float64(c.float32())
	if scale == 0 || !finite(scale) {
		scale = 1
	}
	if !finite(offset) {
		offset = 0
	}
	return scale, offset
}

// place reads a coordinate. NaN becomes "unknown", so that a configuration equals itself.
func (c *cursor) place() float32 {
	if value := c.float32(); finite(float64(value)) {
		return value
	}
	return float32(math.Inf(1))
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
