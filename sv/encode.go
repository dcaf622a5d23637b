package sv

import (
	"github.com/svrec/svrec/internal/wire/apdu"
	"github.com/svrec/svrec/internal/wire/ber"
)

// Append appends the message as a payload for frame.Link.Append. Numbers have the fixed widths of 9-2.
func (m *Message) Append(dst []byte) []byte {
	dst, whole := apdu.Begin(dst, m.APPID, m.Simulate, tagAPDU)
	dst = ber.AppendUint(dst, tagNoASDU, uint64(len(m.ASDUs)))
	dst, list := ber.Begin(dst, tagASDUs)
	for i := range m.ASDUs {
		dst = m.ASDUs[i].append(dst)
	}
	return apdu.End(ber.End(dst, list), whole)
}

func (a *ASDU) append(dst []byte) []byte {
	dst, mark := ber.Begin(dst, tagASDU)
	dst = ber.Append(dst, tagSVID, a.SVID)
	if a.Has&HasDatSet != 0 {
		dst = ber.Append(dst, tagDatSet, a.DatSet)
	}
	dst = ber.AppendFixed(dst, tagSmpCnt, uint64(a.SmpCnt), 2)
	dst = ber.AppendFixed(dst, tagConfRev, uint64(a.ConfRev), 4)
	if a.Has&HasRefrTm != 0 {
		dst = ber.AppendFixed(dst, tagRefrTm, uint64(a.RefrTm), 8)
	}
	dst = ber.AppendFixed(dst, tagSmpSynch, uint64(a.SmpSynch), 1)
	if a.Has&HasSmpRate != 0 {
		dst = ber.AppendFixed(dst, tagSmpRate, uint64(a.SmpRate), 2)
	}
	dst = ber.Append(dst, tagSamples, a.Samples)
	if a.Has&HasSmpMod != 0 {
		dst = ber.AppendFixed(dst, tagSmpMod, uint64(a.SmpMod), 2)
	}
	if a.Has&HasGMIdentity != 0 {
		dst = ber.AppendFixed(dst, tagGMIdentity, a.GMIdentity, 8)
	}
	return ber.End(dst, mark)
}
