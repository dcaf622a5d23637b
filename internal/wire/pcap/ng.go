package pcap

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/svrec/svrec/frame"
)

const (
	blockSection     = 0x0A0D0D0A
	blockInterface   = 1
	blockObsolete    = 2
	blockSimple      = 3
	blockNames       = 4
	blockEnhanced    = 6
	blockJournal     = 9
	blockSecrets     = 10
	blockCustom      = 0xBAD
	blockCustomLocal = 0x40000BAD

	byteOrderMagic = 0x1A2B3C4D
	blockOverhead  = 12 // type and length before the body, length again after it
	packetHeader   = 20
	maxBlock       = 1 << 30
	maxInterfaces  = 4096

	optionEnd        = 0
	optionComment    = 1
	optionName       = 2
	optionResolution = 9
	optionOffset     = 14
)

// ng is the pcapng format.
type ng struct {
	byteOrder
	interfaces []ngInterface
	latest     int64  // time so far
	latestID   uint32 // and its interface
}

type ngInterface struct {
	link      uint16
	port      uint8
	perSecond uint64 // 0 for a resolution beyond 64 bits
	tick      uint64 // nanoseconds, or 0 where that is no whole number
	offset    int64  // seconds
	last      int64  // the time of its latest frame
}

func (n *ng) parse(f *file, data []byte) (int, error) {
	used := 0
	for len(f.batch) < maxBatch && len(data)-used >= blockOverhead {
		block := data[used:]
		order := n.byteOrder
		kind := n.uint32(block)
		if kind == blockSection {
			order.big = block[8] == byteOrderMagic>>24
		}
		size := int(min(order.uint32(block[4:]), maxBlock+1))
		sound := size >= blockOverhead && size%4 == 0 && size <= maxBlock
		switch kind {
		case blockSection:
			sound = sound && size <= maxRecord && order.uint32(block[8:]) == byteOrderMagic
		case blockEnhanced, blockObsolete, blockInterface:
			sound = sound && size <= maxRecord && (!f.searching || kind == blockEnhanced)
		case blockNames, blockJournal, blockSecrets, blockCustom, blockCustomLocal:
			sound = sound && !f.searching
		default:
			// Only a known kind may be so large that it is skipped unchecked: damage would pass for one too easily.
			sound = sound && size <= maxRecord && !f.searching
		}
		if sound && size > maxRecord {
			return used + size, nil
		}
		if sound && size > len(block) {
			if !f.searching || !f.drained {
				break
			}
			sound = false
		}
		if !sound || int(order.uint32(block[size-4:])) != size {
			f.damage(f.offset + int64(used))
			used++
			continue
		}
		n.byteOrder = order
		f.searching = false
		if body := block[8 : size-4]; kind == blockEnhanced || kind == blockObsolete {
			decoded := n.packet(f, kind, body)
			if !decoded {
				f.damage(f.offset + int64(used))
				f.damagedBytes += int64(size - 1)
			}
		} else if err := n.other(f, kind, body); err != nil {
			return 0, err
		}
		used += size
	}
	return used, nil
}

func (n *ng) packet(f *file, kind uint32, body []byte) (sound bool) {
	if len(body) < packetHeader {
		return false
	}
	id := n.uint32(body)
	kept := n.uint32(body[12:])
	if kind == blockObsolete {
		id = uint32(n.uint16(body))
	}
	if id >= uint32(len(n.interfaces)) || kept > uint32(len(body)-packetHeader) {
		return false
	}
	if kept < n.uint32(body[16:]) {
		f.snapped++
	}
	from := &n.interfaces[id]
	end := packetHeader + int(kept)
	at, ok := from.time(uint64(n.uint32(body[4:]))<<32 | uint64(n.uint32(body[8:])))
	if ok {
		// An interface that goes back on its own frames shows a step of the clock, which no sorting mends.
		if at >= n.latest || at < from.last-int64(harmlessLag) {
			n.latest = at
			n.latestID = id
		} else if id != n.latestID {
			f.lag = max(f.lag, time.Duration(n.latest-at))
		}
		from.last = at
	}
	switch data := body[packetHeader:end:end]; {
	case !ok:
		f.untimed++
	case from.link == linkEthernet:
		options := body[min(end+(-end&3), len(body)):]
		f.batch = append(f.batch, frame.Frame{Data: data, Time: at, Port: from.port, Outgoing: n.isOutbound(options)})
	default:
		f.addOther(from.link, data, at, from.port)
	}
	return true
}

// A packet's option of flags has its direction in the lowest two bits.
const (
	optionFlags   = 2
	directionMask = 3
	outbound      = 2
)

func (n *ng) isOutbound(options []byte) bool {
	for len(options) >= 8 {
		size := int(n.uint16(options[2:]))
		if n.uint16(options) == optionFlags && size == 4 {
			return n.uint32(options[4:])&directionMask == outbound
		}
		options = options[min(4+size+(-size&3), len(options)):]
	}
	return false
}

// time accepts the years that pcap can hold, 1970 to 2106, so that sums and differences of times cannot overflow.
func (i *ngInterface) time(ticks uint64) (int64, bool) {
	const limit = (math.MaxUint32 + 1) * 1_000_000_000
	high, at := bits.Mul64(ticks, i.tick)
	if i.tick == 0 {
		high, at = bits.Mul64(ticks, 1e9)
		if high >= i.perSecond {
			return 0, false
		}
		at, _ = bits.Div64(high, at, i.perSecond)
		high = 0
	}
	shifted := int64(at) + i.offset*1e9
	return shifted, high == 0 && at < limit && uint64(shifted) < limit
}

func (n *ng) other(f *file, kind uint32, body []byte) error {
	switch kind {
	case blockSection:
		if len(body) >= 6 && n.uint16(body[4:]) != 1 {
			return fmt.Errorf("pcapng version %d is not known; version 1 is", n.uint16(body[4:]))
		}
		n.interfaces = n.interfaces[:0]
		n.latest = 0
	case blockInterface:
		if len(body) < 8 {
			return errors.New("an interface description is damaged")
		}
		if len(n.interfaces) == maxInterfaces {
			return fmt.Errorf("the capture describes more than %d interfaces", maxInterfaces)
		}
		n.addInterface(f, n.uint16(body), body[8:])
	case blockSimple:
		f.untimed++
	}
	return nil
}

func (n *ng) addInterface(f *file, link uint16, options []byte) {
	added := ngInterface{link: link, perSecond: 1e6}
	var name string
	for len(options) >= 4 {
		code := n.uint16(options)
		size := int(n.uint16(options[2:]))
		if code == optionEnd || 4+size > len(options) {
			break
		}
		switch value := options[4 : 4+size]; {
		case code == optionName:
			name = printable(value)
		case code == optionResolution && size == 1:
			added.perSecond = ticksPerSecond(value[0])
		case code == optionOffset && size == 8:
			added.offset = min(max(int64(n.uint64(value)), -math.MaxUint32), math.MaxUint32)
		}
		options = options[min(4+(size+3)&^3, len(options)):]
	}
	if added.perSecond != 0 && 1e9%added.perSecond == 0 {
		added.tick = 1e9 / added.perSecond
	}
	added.port = f.port(name)
	for id := range n.interfaces {
		if n.interfaces[id].port == added.port {
			added.port = f.port(name + "#" + strconv.Itoa(len(n.interfaces)))
			break
		}
	}
	n.interfaces = append(n.interfaces, added)
}

func ticksPerSecond(resolution byte) uint64 {
	if resolution&0x80 != 0 {
		return 1 << (resolution & 0x7F)
	}
	if resolution > 19 {
		return 0
	}
	ticks := uint64(1)
	for range resolution {
		ticks *= 10
	}
	return ticks
}

// printable makes an interface's name fit for a terminal and a label.
func printable(name []byte) string {
	const maxName = 64
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return -1
	}, string(name[:min(len(name), maxName)]))
}
