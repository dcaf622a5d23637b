// Package c37118 turns IEEE C37.118.2 frames, of the 2005 and 2011 editions, into values and back. It does no I/O.
package c37118

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/svrec/svrec/message"
)

// Kind is the type of a frame.
// It mirrors bits 6 to 4 of SYNC (IEEE C37.118.2-2011, 6.2).
type Kind uint8

// The kinds, as numbered in the SYNC word.
const (
	Data Kind = iota
	Header
	Config1
	Config2
	Command
	Config3
)

// The versions in the SYNC word.
const (
	Version2005 = 1
	Version2011 = 2
)

// The codes of a command frame.
const (
	Stop uint16 = iota + 1
	Start
	SendHeader
	SendConfig1
	SendConfig2
	SendConfig3
)

// The parts of the time-quality byte.
const (
	ClockMask    = 0x0F // 0 is locked, 15 a failed clock
	LeapPending  = 0x10
	LeapOccurred = 0x20
	LeapRemoves  = 0x40
)

// WorseQuality joins two time-quality bytes: the worse clock, with the leap flags of both.
func WorseQuality(a, b uint8) uint8 { return max(a&ClockMask, b&ClockMask) | (a|b)&^ClockMask }

const (
	syncByte   = 0xAA
	headLength = 14
	// Overhead is what a frame adds to its body.
	Overhead = headLength + 2
	// MaxBody is the longest body that the 16-bit frame size allows.
	MaxBody = 0xFFFF - Overhead
	// Microseconds is the TIME_BASE of the streams that we make.
	Microseconds = 1_000_000
)

// Why bytes are not a frame.
var (
	ErrIncomplete = message.New("c37118_incomplete").Err()
	ErrSync       = message.New("c37118_no_sync").Err()
	ErrChecksum   = message.New("c37118_checksum").Err()
)

var order = binary.BigEndian

// Frame is the envelope that all kinds share.
// It mirrors the message framework of IEEE C37.118.2-2011, 6.2.
type Frame struct {
	Kind     Kind
	Version  uint8
	IDCode   uint16
	SOC      uint32
	Quality  uint8
	Fraction uint32
	Body     []byte
}

// Parse reads the frame at the start of data. Its body points into data.
func Parse(data []byte) (Frame, error) {
	size, err := frameSize(data)
	if err != nil {
		return Frame{}, err
	}
	if checksum(data[:size-2]) != order.Uint16(data[size-2:]) {
		return Frame{}, ErrChecksum
	}
	return Frame{
		Kind:     Kind(data[1] >> 4),
		Version:  data[1] & 0x0F,
		IDCode:   order.Uint16(data[4:]),
		SOC:      order.Uint32(data[6:]),
		Quality:  data[10],
		Fraction: order.Uint32(data[10:]) & 0xFFFFFF,
		Body:     data[headLength : size-2],
	}, nil
}

func frameSize(data []byte) (int, error) {
	if len(data) > 0 && data[0] != syncByte {
		return 0, ErrSync
	}
	if len(data) < 4 {
		return 0, ErrIncomplete
	}
	version := data[1] & 0x0F
	size := int(order.Uint16(data[2:]))
	if Kind(data[1]>>4) > Config3 || version < Version2005 || version > Version2011 || size < Overhead {
		return 0, ErrSync
	}
	if len(data) < size {
		return 0, ErrIncomplete
	}
	return size, nil
}

// Append encodes the frame, whose body must not exceed MaxBody.
func (f Frame) Append(dst []byte) []byte {
	start := len(dst)
	dst = append(dst, syncByte, byte(f.Kind)<<4|f.Version)
	dst = order.AppendUint16(dst, uint16(len(f.Body)+Overhead))
	dst = order.AppendUint16(dst, f.IDCode)
	dst = order.AppendUint32(dst, f.SOC)
	dst = order.AppendUint32(dst, uint32(f.Quality)<<24|f.Fraction)
	dst = append(dst, f.Body...)
	return order.AppendUint16(dst, checksum(dst[start:]))
}

// Time returns the timestamp in nanoseconds since 1970.
func (f Frame) Time(timeBase uint32) int64 {
	return int64(f.SOC)*1e9 + divideRounded(int64(f.Fraction)*1e9, int64(timeBase))
}

// At returns the frame with its timestamp set.
func (f Frame) At(nanoseconds int64, timeBase uint32) Frame {
	f.SOC = uint32(nanoseconds / 1e9)
	f.Fraction = uint32(divideRounded(nanoseconds%1e9*int64(timeBase), 1e9))
	if f.Fraction == timeBase {
		f.SOC++
		f.Fraction = 0
	}
	return f
}

// NewCommand makes a command frame. It carries the 2005 version where it can, which every device takes.
func NewCommand(idCode, code uint16, now time.Time) Frame {
	f := Frame{Kind: Command, Version: Version2005, IDCode: idCode, SOC: uint32(now.Unix()), Body: order.AppendUint16(nil, code)}
	if code == SendConfig3 {
		f.Version = Version2011
	}
	return f
}

// Code returns what a command frame asks for.
func (f Frame) Code() (uint16, error) {
	if f.Kind != Command || len(f.Body) < 2 {
		return 0, fmt.Errorf("a frame of kind %d with %d bytes is not a command", f.Kind, len(f.Body))
	}
	return order.Uint16(f.Body), nil
}

// Rate is DATA_RATE: frames per second, or if negative, seconds per frame.
// It is defined in IEEE C37.118.2-2011, 6.4, table 9.
type Rate int16

// Slot returns the reporting instant nearest to a time. TIME_BASE need not divide by the rate, so timestamps of
// one instant differ between devices, and only slots can be compared.
func (r Rate) Slot(nanoseconds int64) int64 { return r.Instant(r.Index(nanoseconds)) }

// Step is the distance between reporting instants. Rates below one a second may use any second.
func (r Rate) Step() time.Duration { return min(r.Period(), time.Second) }

// OffGrid tells a time that is further from every reporting instant than a device's rounding explains.
func (r Rate) OffGrid(nanoseconds int64) bool {
	return time.Duration(nanoseconds-r.Slot(nanoseconds)).Abs() > r.Step()/8
}

// Index numbers the reporting instant nearest to a time, from 1970. Rates below one a second count in seconds.
func (r Rate) Index(nanoseconds int64) int64 {
	rate := max(int64(r), 1)
	return nanoseconds/1e9*rate + divideRounded(nanoseconds%1e9*rate, 1e9)
}

// Instant is the inverse of Index.
func (r Rate) Instant(index int64) int64 {
	rate := max(int64(r), 1)
	return index/rate*1e9 + divideRounded(index%rate*1e9, rate)
}

// Period is the time between frames.
func (r Rate) Period() time.Duration {
	if r < 0 {
		return -time.Duration(r) * time.Second
	}
	return time.Second / time.Duration(r)
}

// PerSecond is the rate in frames per second.
func (r Rate) PerSecond() float64 {
	if r < 0 {
		return -1 / float64(r)
	}
	return float64(r)
}

func divideRounded(a, b int64) int64 { return (a + b/2) / b }

var crcTable = func() (table [256]uint16) {
	for i := range table {
		crc := uint16(i) << 8
		for range 8 {
			crc = crc<<1 ^ 0x1021*(crc>>15)
		}
		table[i] = crc
	}
	return table
}()

func checksum(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		crc = crc<<8 ^ crcTable[byte(crc>>8)^b]
	}
	return crc
}
