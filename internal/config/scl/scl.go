// Package scl reads an SCL file of IEC 61850-6, an SCD, CID, ICD or IID: its SV and GOOSE publishers, and the plant that they measure.
package scl

import (
	"cmp"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
)

// Limits on a file, well above real use.
const (
	MaxSize       = 512 << 20
	maxDepth      = 64
	maxMembers    = 2048        // in one data set
	maxSignals    = 200_000     // in all data sets together
	maxAttributes = 200_000_000 // looked at in all
)

// Station is what a file says of the process bus.
type Station struct {
	Name      string
	Frequency int // nominal; 0 if the file does not say
	Streams   []Stream
	Goose     []Goose
	Bays      []*Bay
	Warnings  []string // what was left out, and why

	inputs    map[string][]extRef  // by subscribing IED
	junctions map[string]*junction // by path
}

// Block is a control block.
type Block struct {
	Reference   string // as in IED1LD0/LLN0$GO$trip
	IED         string
	Description string
	DataSet     string
	APPID       *uint16
	VLAN        *uint16
	Dst         net.HardwareAddr
	ConfRev     uint32
	Size        int // of its data set

	at blockRef
}

// Parse reads a file in any common encoding.
func Parse(data []byte) (*Station, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", MaxSize>>20)
	}
	doc, err := decode(data)
	if err != nil {
		return nil, err
	}
	r := reader{model: newModel(doc)}
	r.readPlant(doc)
	r.readInputs(doc)
	r.placeDevices()
	r.readLineData(doc)
	for _, ied := range doc.IEDs {
		for i := range ied.Devices {
			if err := r.readDevice(ied.named, &ied.Devices[i]); err != nil {
				return nil, err
			}
		}
	}
	return &r.Station, nil
}

func decode(data []byte) (*document, error) {
	text, err := toUTF8(data)
	if err != nil {
		return nil, err
	}
	raw := xml.NewDecoder(strings.NewReader(text))
	raw.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	var doc document
	switch err := xml.NewTokenDecoder(&guard{raw: raw}).Decode(&doc); {
	case errors.Is(err, io.EOF):
		return nil, errors.New("the file holds no XML")
	case err != nil:
		return nil, err
	}
	return &doc, nil
}

// guard passes on the tokens of an SCL document that is not nested too deeply.
type guard struct {
	raw   *xml.Decoder
	depth int
}

func (g *guard) Token() (xml.Token, error) {
	token, err := g.raw.Token()
	switch element := token.(type) {
	case xml.EndElement:
		g.depth--
	case xml.StartElement:
		line, _ := g.raw.InputPos()
		g.depth++
		if g.depth == 1 && element.Name.Local != "SCL" {
			return nil, fmt.Errorf("line %d: the first element is %.40q, and in SCL it is \"SCL\"", line, element.Name.Local)
		}
		if g.depth > maxDepth {
			return nil, fmt.Errorf("line %d: elements are nested deeper than the limit of %d", line, maxDepth)
		}
		// A vendor's own attribute must not pass for the standard's one of that name.
		element.Attr = slices.DeleteFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Space != "" })
		return element, err
	}
	return token, err
}

type reader struct {
	Station
	*model
	links      map[nodeRef]link
	deviceBays map[nodeRef]*Bay // by IED and device, or by IED alone; nil where there are several
	signals    int
}

func (r *reader) noteFrequency(hertz float64) {
	if r.Frequency == 0 && (hertz == 50 || hertz == 60) {
		r.Frequency = int(hertz)
	}
}

func (r *reader) warnf(b *Block, format string, args ...any) {
	r.Warnings = append(r.Warnings, b.Reference+": "+fmt.Sprintf(format, args...))
}

func (r *reader) readDevice(ied named, d *device) error {
	for i, c := range slices.Concat(d.Zero.SV, d.Zero.GSE) {
		isSV := i < len(d.Zero.SV)
		constraint := "GO"
		if isSV {
			constraint = "MS"
		}
		b := Block{
			Reference: cmp.Or(d.Name, ied.Name+d.Inst) + "/LLN0$" + constraint + "$" + c.Name,
			IED:       ied.Name, Description: cmp.Or(c.Desc, ied.Desc), DataSet: c.DataSet,
			at: blockRef{ied.Name, d.Inst, c.Name},
		}
		revision, _ := strconv.ParseUint(strings.TrimSpace(c.ConfRev), 10, 32)
		b.ConfRev = uint32(revision)
		routed := r.setAddress(&b) || strings.HasPrefix(strings.ToUpper(strings.TrimSpace(c.Protocol)), "R-")
		members := r.membersOf(&b, d)
		b.Size = len(members)
		r.signals += len(members) + 1
		switch {
		case len(members) == 0:
		case routed:
			r.warnf(&b, "left out: it sends R-SV or R-GOOSE over UDP, which is not supported")
		case isSV:
			r.addStream(b, c, members)
		case strings.EqualFold(c.Type, "GSSE"):
			r.warnf(&b, "left out: it sends GSSE, not GOOSE")
		default:
			r.addGoose(b, members)
		}
		if r.budget < 0 || r.signals > maxSignals {
			return fmt.Errorf("%s: the data sets hold more than the limit of %d values, or their types are too large", b.Reference, maxSignals)
		}
	}
	return nil
}

func (r *reader) membersOf(b *Block, d *device) []fcda {
	r.budget -= len(d.Zero.DataSets)
	i := slices.IndexFunc(d.Zero.DataSets, func(set dataSet) bool { return set.Name == b.DataSet })
	if i < 0 {
		r.warnf(b, "left out: its data set %q is not in the file", b.DataSet)
		return nil
	}
	members := d.Zero.DataSets[i].Members
	if len(members) == 0 || len(members) > maxMembers {
		r.warnf(b, "left out: its data set has %d members, and needs 1 to %d", len(members), maxMembers)
		return nil
	}
	for j := range members {
		members[j].IED = b.IED
		members[j].Device = cmp.Or(members[j].Device, d.Inst)
	}
	return members
}

// setAddress leaves out a value that cannot be read, since the block's name still picks the publisher.
// It reports whether the address is one of IP.
func (r *reader) setAddress(b *Block) (routed bool) {
	address := r.addresses[b.at]
	if address == nil {
		return false
	}
	for _, p := range address.Parameters {
		text := strings.TrimSpace(p.Value)
		switch kind := strings.ToUpper(p.Type); {
		case text == "":
		case kind == "IP" || kind == "IPV6":
			routed = true
		case kind == "MAC-ADDRESS":
			octets, err := hex.DecodeString(strings.NewReplacer("-", "", ":", "", ".", "", " ", "").Replace(text))
			if err != nil || len(octets) != 6 {
				r.warnf(b, "the MAC-Address %.40q is not six bytes in hexadecimal, and is not used", text)
				continue
			}
			b.Dst = octets
		case kind == "APPID" || kind == "VLAN-ID":
			value, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(text), "0x"), 16, 16)
			if err != nil {
				r.warnf(b, "the %s %.40q is not up to four hexadecimal digits, and is not used", kind, text)
			} else if kind == "APPID" {
				b.APPID = new(uint16(value))
			} else {
				b.VLAN = new(uint16(value))
			}
		}
	}
	return routed && b.Dst == nil
}
