package sv

import (
	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/wire/apdu"
)

// Decode reads a payload, which starts at the APPID. Unknown fields and whatever follows the APDU are skipped.
// The error is a frame.Malformed. The Message then holds what was read before the fault, which may name the sender.
func (m *Message) Decode(payload []byte) error {
	m.ASDUs = m.ASDUs[:0]
	var fields []byte
	var err error
	m.APPID, m.Simulate, fields, err = apdu.Open(payload, tagAPDU)
	if err != nil {
		return err
	}
	var stated uint16
	var counted bool
	for len(fields) > 0 {
		tag, value, rest, err := apdu.Next(fields)
		if err != nil {
			return err
		}
		fields = rest
		switch tag {
		case tagNoASDU:
			counted = apdu.Number(&stated, value)
			if !counted {
				return frame.BadField
			}
		case tagASDUs:
			if err := m.decodeASDUs(value, cap(payload)); err != nil {
				return err
			}
		}
	}
	if !counted || len(m.ASDUs) == 0 {
		return frame.MissingField
	}
	if int(stated) != len(m.ASDUs) {
		return frame.WrongCount
	}
	return nil
}

// decodeASDUs takes the payload's capacity: a subslice lies as far into the payload as its capacity is smaller.
func (m *Message) decodeASDUs(list []byte, capacity int) error {
	for len(list) > 0 {
		tag, fields, rest, err := apdu.Next(list)
		if err != nil {
			return err
		}
		if tag != tagASDU {
			return frame.BadTag
		}
		list = rest
		m.ASDUs = append(m.ASDUs, ASDU{})
		if err := m.ASDUs[len(m.ASDUs)-1].decode(fields, capacity); err != nil {
			return err
		}
	}
	return nil
}

func (a *ASDU) decode(fields []byte, capacity int) error {
	const mandatory = 1<<(tagSVID&0x1F) | 1<<(tagSmpCnt&0x1F) | 1<<(tagConfRev&0x1F) | 1<<(tagSamples&0x1F)
	var seen uint
	for len(fields) > 0 {
		tag, value, rest, err := apdu.Next(fields)
		if err != nil {
			return err
		}
		fields = rest
		if tag < tagSVID || tag > tagGMIdentity {
			continue
		}
		bit := uint(1) << (tag & 0x1F)
		if seen&bit != 0 {
			return frame.BadField
		}
		valid := a.set(byte(tag), value, capacity-cap(value))
		if !valid {
			return frame.BadField
		}
		seen |= bit
	}
	if seen&mandatory != mandatory {
		return frame.MissingField
	}
	if len(a.Samples) == 0 || len(a.Samples)%ChannelSize != 0 {
		return frame.BadSamples
	}
	return nil
}

func (a *ASDU) set(tag byte, value []byte, offset int) bool {
	switch tag {
	case tagSVID:
		a.SVID = value
	case tagDatSet:
		a.Has |= HasDatSet
		a.DatSet = value
	case tagSmpCnt:
		a.At.SmpCnt = offset
		a.At.SmpCntSize = len(value)
		return apdu.Number(&a.SmpCnt, value)
	case tagConfRev:
		return apdu.Number(&a.ConfRev, value)
	case tagRefrTm:
		a.Has |= HasRefrTm
		a.At.RefrTm = offset
		return apdu.Eight(&a.RefrTm, value)
	case tagSmpSynch:
		return apdu.Number(&a.SmpSynch, value)
	case tagSmpRate:
		a.Has |= HasSmpRate
		return apdu.Number(&a.SmpRate, value)
	case tagSamples:
		a.Samples = value
		a.At.Samples = offset
	case tagSmpMod:
		a.Has |= HasSmpMod
		return apdu.Number(&a.SmpMod, value)
	case tagGMIdentity:
		a.Has |= HasGMIdentity
		return apdu.Eight(&a.GMIdentity, value)
	}
	return true
}
