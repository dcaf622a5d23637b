package pcap

import "github.com/svrec/svrec/frame"

const (
	magicMicro = 0xA1B2C3D4
	magicNano  = 0xA1B23C4D
	// magicModified marks Alexey Kuznetzov's form, whose records also name an interface, a protocol and a packet type.
	magicModified = 0xA1B2CD34

	classicHeaderSize  = 24
	recordHeaderSize   = 16
	modifiedHeaderSize = 24
)

// classic is the pcap format.
type classic struct {
	byteOrder
	header int   // the size of a record's
	tick   int64 // nanoseconds
	link   uint16
	port   uint8
	second int64 // of the last frame, or 0
}

func detectClassic(head []byte) (*classic, bool) {
	if len(head) < 4 {
		return nil, false
	}
	for _, order := range []byteOrder{{false}, {true}} {
		switch order.uint32(head) {
		case magicMicro:
			return &classic{byteOrder: order, header: recordHeaderSize, tick: 1000}, true
		case magicModified:
			return &classic{byteOrder: order, header: modifiedHeaderSize, tick: 1000}, true
		case magicNano:
			return &classic{byteOrder: order, header: recordHeaderSize, tick: 1}, true
		}
	}
	return nil, false
}

func (c *classic) readHeader(f *file, head []byte) error {
	c.link = uint16(c.uint32(head[20:]))
	if c.link != linkEthernet && c.link != linkCooked && c.link != linkCooked2 {
		return errLinkType(c.link)
	}
	c.port = f.port("")
	return nil
}

func (c *classic) parse(f *file, data []byte) (int, error) {
	used := 0
	for len(f.batch) < maxBatch && len(data)-used >= c.header {
		header := data[used : used+recordHeaderSize]
		second := int64(c.uint32(header))
		fraction := int64(c.uint32(header[4:])) * c.tick
		kept := c.uint32(header[8:])
		length := c.uint32(header[12:])
		// Real writers let the fraction run past a second, so only the lengths can show damage.
		if kept == 0 || kept > maxFrame || length > maxFrame || f.searching && !c.resumes(second, fraction, kept, length) {
			f.damage(f.offset + int64(used))
			used++
			continue
		}
		start := used + c.header
		end := start + int(kept)
		if end > len(data) {
			break
		}
		used = end
		c.second = second
		f.searching = false
		if kept < length {
			f.snapped++
		}
		if at := second*1e9 + fraction; c.link == linkEthernet {
			f.batch = append(f.batch, frame.Frame{Data: data[start:end:end], Time: at, Port: c.port})
		} else {
			f.addOther(c.link, data[start:end:end], at, c.port)
		}
	}
	return used, nil
}

// resumes is the stricter test that a record must pass after damage, when any bytes may look like a header.
func (c *classic) resumes(second, fraction int64, kept, length uint32) bool {
	const day, smallest, largest = 86400, 14, 9216
	near := c.second == 0 || second > c.second-day && second < c.second+day
	return near && fraction < 1e9 && kept == length && kept >= smallest && kept <= largest
}
