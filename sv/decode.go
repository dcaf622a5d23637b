package sv

import (
	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/wire/apdu"
)

// Decode reads a payload, which starts at the APPID. Unknown fields and whatever follows the APDU are skipped,
// and so is an optional field that is repeated or of the wrong size, which ASDU.Odd then names.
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
		valid := seen&bit == 0 && a.set(byte(tag), value, capacity-cap(value))
		if !valid && mandatory&bit != 0 {
			return frame.BadField
		}
		if !valid {
			a.drop(byte(tag))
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

// drop makes an optional field read as absent.
func (a *ASDU) drop(tag byte) {
	switch tag {
	case tagDatSet:
		a.Has &^= HasDatSet
		a.DatSet = nil
	case tagRefrTm:
		a.Has &^= HasRefrTm
		a.RefrTm = 0
		a.At.RefrTm = 0
	case tagSmpSynch:
		a.SmpSynch = 0
	case tagSmpRate:
		a.Has &^= HasSmpRate
		a.SmpRate = 0
	case tagSmpMod:
		a.Has &^= HasSmpMod
		a.SmpMod = 0
	case tagGMIdentity:
		a.Has &^= HasGMIdentity
		a.GMIdentity = 0
	}
	a.Odd = fieldNames[tag&0x1F]
}

var fieldNames = [...]string{"svID", "datSet", "smpCnt", "confRev", "refrTm", "smpSynch", "smpRate", "sample", "smpMod", "gmIdentity"}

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
