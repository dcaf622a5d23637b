package iec104

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"time"
)

var order = binary.LittleEndian

const (
	startByte   = 0x68
	controlSize = 4
	maxASDU     = 249
	asduHeader  = 6
	addressSize = 3
	modulus     = 1 << 15 // of the sequence numbers
)

// The first control byte of the U format, and of the S format.
const (
	startAct    = 0x07
	startCon    = 0x0B
	stopAct     = 0x13
	stopCon     = 0x23
	testAct     = 0x43
	testCon     = 0x83
	supervisory = 0x01
)

// Type identifications (IEC 60870-5-101 edition 2, 7.2.1; IEC 60870-5-104 adds C_TS_TA_1).
const (
	typeSingle         = 1   // M_SP_NA_1
	typeSingleWithTime = 30  // M_SP_TB_1
	typeFloat          = 13  // M_ME_NC_1
	typeFloatWithTime  = 36  // M_ME_TF_1
	typeInterrogation  = 100 // C_IC_NA_1
	typeRead           = 102 // C_RD_NA_1
	typeClock          = 103 // C_CS_NA_1
	typeTest           = 107 // C_TS_TA_1
)

// Causes of transmission (IEC 60870-5-101 edition 2, 7.2.3).
const (
	causeCyclic        = 1
	causeSpontaneous   = 3
	causeRequest       = 5
	causeActivation    = 6
	causeConfirmation  = 7
	causeDeactivation  = 8
	causeDeactivated   = 9
	causeTermination   = 10
	causeInterrogated  = 20
	causeUnknownType   = 44
	causeUnknownCause  = 45
	causeUnknownCommon = 46
	causeUnknownObject = 47
	causeMask          = 0x3F
	negative           = 0x40
	testBit            = 0x80
)

const (
	globalAddress        = 0xFFFF
	stationInterrogation = 20
)

// Quality is the quality descriptor QDS of IEC 60870-5-101 edition 2, 7.2.6.3. A single point has all but Overflow.
type Quality uint8

// The bits of Quality.
const (
	Overflow   Quality = 0x01
	NotTopical Quality = 0x40
	Invalid    Quality = 0x80
)

// apdu is a received frame: the APCI of IEC 60870-5-104 edition 2, clause 5, and its ASDU.
type apdu struct {
	control [controlSize]byte
	asdu    []byte
}

func readAPDU(r io.Reader) (apdu, error) {
	var head [2]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return apdu{}, err
	}
	if head[0] != startByte || head[1] < controlSize || head[1] > controlSize+maxASDU {
		return apdu{}, fmt.Errorf("% x does not start an IEC 104 frame", head)
	}
	body := make([]byte, head[1])
	if _, err := io.ReadFull(r, body); err != nil {
		return apdu{}, err
	}
	a := apdu{control: [controlSize]byte(body), asdu: body[controlSize:]}
	if a.numbered() && len(a.asdu) < asduHeader+addressSize || !a.numbered() && len(a.asdu) > 0 {
		return apdu{}, errors.New("a frame's length does not fit its format")
	}
	return a, nil
}

func (a apdu) numbered() bool { return a.control[0]&1 == 0 }
func (a apdu) sent() int      { return int(order.Uint16(a.control[0:]) >> 1) }
func (a apdu) received() int  { return int(order.Uint16(a.control[2:]) >> 1) }

// appendAPDU takes the first control word as it is sent, and the receive sequence number.
func appendAPDU(dst []byte, first uint16, received int, asdu []byte) []byte {
	dst = append(dst, startByte, byte(controlSize+len(asdu)))
	return append(order.AppendUint16(order.AppendUint16(dst, first), uint16(received<<1)), asdu...)
}

// object is a value at its address: an information object (IEC 60870-5-101 edition 2, 7.3.1).
type object struct {
	address int
	Value
}

// pack puts objects into as few ASDUs as hold them: the single points, and then the floats, each in their order.
func pack(objects []object, withTime bool, cause, originator byte, common uint16) (asdus [][]byte) {
	for _, single := range []bool{true, false} {
		var asdu []byte
		for _, o := range objects {
			if o.Single != single {
				continue
			}
			element := o.append(nil, withTime)
			if asdu == nil || len(asdu)+len(element) > maxASDU {
				asdu = order.AppendUint16([]byte{o.kind(withTime), 0, cause, originator}, common)
				asdus = append(asdus, nil)
			}
			asdu = append(asdu, element...)
			asdu[1]++
			asdus[len(asdus)-1] = asdu
		}
	}
	return asdus
}

func (o object) kind(withTime bool) byte {
	switch {
	case o.Single && withTime:
		return typeSingleWithTime
	case o.Single:
		return typeSingle
	case withTime:
		return typeFloatWithTime
	}
	return typeFloat
}

func (o object) append(dst []byte, withTime bool) []byte {
	dst = append(dst, byte(o.address), byte(o.address>>8), byte(o.address>>16))
	switch {
	case !o.Single:
		dst = append(order.AppendUint32(dst, math.Float32bits(o.Value.Value)), byte(o.Quality))
	case o.Value.Value != 0:
		dst = append(dst, byte(o.Quality&^Overflow)|1)
	default:
		dst = append(dst, byte(o.Quality&^Overflow))
	}
	if withTime {
		dst = appendTime(dst, o.Time, o.TimeInvalid)
	}
	return dst
}

// appendTime writes CP56Time2a (IEC 60870-5-101 edition 2, 7.2.6.18), in UTC.
func appendTime(dst []byte, t time.Time, invalid bool) []byte {
	t = t.UTC().Round(time.Millisecond)
	minute := byte(t.Minute())
	if invalid {
		minute |= 0x80
	}
	weekday := (byte(t.Weekday())+6)%7 + 1 // from Monday
	dst = order.AppendUint16(dst, uint16(t.Second()*1000+t.Nanosecond()/1e6))
	return append(dst, minute, byte(t.Hour()), weekday<<5|byte(t.Day()), byte(t.Month()), byte(t.Year()%100))
}
