package zone

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/svrec/svrec/internal/wire/textenc"
)

const (
	maxZones   = 64
	maxBorders = 200
)

var faultLoops = map[string]string{
	"LN": "earth", "LL": "between", "L1N": "A0", "L2N": "B0", "L3N": "C0", "L1L2": "AB", "L2L3": "BC", "L3L1": "CA",
}

// rioReader keeps the first mistake that it meets.
type rioReader struct {
	relay Relay
	err   error
}

// ReadRIO reads the distance zones of a RIO file, in its present form (TESTOBJECT) or its first one (PROTECTIONDEVICE).
func ReadRIO(file []byte) (Relay, error) {
	root, err := parseBlocks(textenc.Decode(file))
	if err != nil {
		return Relay{}, err
	}
	distance := root.find("DISTANCE", "PROTECTIONDEVICE")
	r := rioReader{relay: Relay{Secondary: !distance.row("IMPPRIM").says("YES", "TRUE")}}
	r.readRatio(root.find("DEVICE"))
	r.readEarth(distance)
	for _, b := range distance.blocks {
		if strings.HasPrefix(b.name, "ZONE") && !b.row("ACTIVE").says("NO", "FALSE") {
			r.readZone(b)
		}
	}
	switch zones := len(r.relay.Zones); {
	case r.err != nil:
		return Relay{}, r.err
	case zones == 0:
		return Relay{}, errors.New("the file has no distance zone that can be drawn")
	case zones+len(r.relay.Skipped) > maxZones:
		return Relay{}, fmt.Errorf("the file has more than %d zones", maxZones)
	}
	return r.relay, nil
}

func (r *rioReader) numbers(from row, count, most int) []float64 {
	numbers, err := from.numbers(count, most)
	r.err = cmp.Or(r.err, err)
	return numbers
}

func (r *rioReader) number(from row) float64 { return r.numbers(from, 1, 1)[0] }

func (r *rioReader) readRatio(device *block) {
	vt := r.number(device.row("VPRIM-LL")) / r.number(device.row("VNOM"))
	ct := r.number(device.row("IPRIM")) / r.number(device.row("INOM"))
	if ratio := vt / ct; ratio > 0 && !math.IsInf(ratio, 0) {
		r.relay.Ratio = ratio
	}
}

func (r *rioReader) readEarth(distance *block) {
	switch factor := distance.row("KL", "Z0Z1", "RERL_XEXL", "RE/RL"); factor.key {
	case "KL", "Z0Z1":
		values := r.numbers(factor, 2, 2)
		k := polar(values[0], values[1])
		if factor.key == "Z0Z1" {
			k = (k - 1) / 3
		}
		r.relay.Earth = &Earth{K: [2]float64{real(k), imag(k)}}
	case "RERL_XEXL":
		r.relay.Earth = &Earth{[2]float64(r.numbers(factor, 2, 2)), true}
	case "RE/RL":
		r.relay.Earth = &Earth{[2]float64{r.numbers(factor, 1, 2)[0], r.numbers(distance.row("XE/XL"), 1, 2)[0]}, true}
	}
}

func (r *rioReader) readZone(b *block) {
	zone := Zone{
		Name:  cmp.Or(b.row("LABEL", "NAME").name(), "Z"+b.row("INDEX").text),
		Loops: cmp.Or(faultLoops[strings.ToUpper(b.row("FAULTLOOP").text)], "all"),
	}
	for _, shape := range b.blocks {
		delay := b.row("TRIPTIME", "TIMEM", "TIME1")
		switch {
		case shape.name == "TRIPCHAR-EARTH":
			zone.Loops, delay = "earth", b.row("TIME1", "TIMEM")
		case shape.name == "TRIPCHAR" && b.find("TRIPCHAR-EARTH").name != "":
			zone.Loops = "between"
		}
		zone.Seconds = nil
		if seconds, err := delay.numbers(1, 1); delay.given() && err == nil { // a zone that never trips has a word there
			zone.Seconds = &seconds[0]
		}
		if points, drawn := r.readShape(shape); drawn {
			zone.Outline = outline(points)
			r.relay.Zones = append(r.relay.Zones, zone)
		} else {
			r.relay.Skipped = append(r.relay.Skipped, zone.Name)
		}
	}
}

func (r *rioReader) readShape(shape *block) (points []complex128, drawn bool) {
	if shape.row("INVERT").says("YES", "TRUE") || len(shape.rows) > maxBorders {
		return nil, false
	}
	angle, reach, offset := r.number(shape.row("ANGLE")), r.number(shape.row("REACH")), r.number(shape.row("OFFSET"))
	switch shape.name {
	case "MHOSHAPE":
		return mho(reach, offset, angle), reach+offset != 0
	case "LENSTOMATOSHAPE":
		width := cmp.Or(r.number(shape.row("WIDTH")), r.number(shape.row("AB"))*(reach+offset))
		if width < 1e-4 || reach+offset <= 0 {
			return nil, false
		}
		return lens(reach, offset, width, angle), true
	case "SHAPE":
		return corners(r.readBorders(shape))
	case "TRIPCHAR", "TRIPCHAR-EARTH":
		return r.readPath(shape)
	}
	return nil, false
}

func (r *rioReader) readBorders(shape *block) (borders []border) {
	for _, element := range shape.rows {
		var b border
		var values []float64
		switch element.key {
		case "LINE", "LINEP":
			values = r.numbers(element, 3, 3)
			b.angle = values[2]
		case "ARC", "ARCP":
			values = r.numbers(element, 5, 5)
			b.radius, b.angle, b.sweep = values[2], values[3], turn(values[4]-values[3], element.says("CW"))
		default:
			continue
		}
		b.at, b.right = complex(values[0], values[1]), element.says("RIGHT")
		if strings.HasSuffix(element.key, "P") {
			b.at = polar(values[0], values[1])
		}
		borders = append(borders, b)
	}
	return borders
}

// readPath reads the first form's corners, or its circle around the start.
func (r *rioReader) readPath(shape *block) (points []complex128, drawn bool) {
	for _, element := range shape.rows {
		switch element.key {
		case "START", "LINE", "STOP":
			values := r.numbers(element, 2, 2)
			points = append(points, complex(values[0], values[1]))
		case "ARC":
			values := r.numbers(element, 3, 3)
			circle := border{radius: values[0], sweep: turn(values[2]-values[1], false)}
			if len(points) != 1 || !circle.isCircle() {
				return nil, false
			}
			circle.at = points[0]
			points = circle.points()
		case "CLOSE":
		default:
			return nil, false
		}
	}
	return points, len(points) >= 3
}
