package sv_test

import (
	"fmt"

	"github.com/svrec/svrec/sv"
)

func Example() {
	samples := sv.AppendChannel(nil, 400_000, sv.Good)
	samples = sv.AppendChannel(samples, -1250, sv.Questionable|sv.OutOfRange)
	sent := sv.Message{APPID: 0x4000, ASDUs: []sv.ASDU{{SVID: []byte("MU01"), SmpCnt: 3999, SmpSynch: 2, Samples: samples}}}

	var m sv.Message
	if err := m.Decode(sent.Append(nil)); err != nil {
		fmt.Println(err)
	}
	for _, asdu := range m.ASDUs {
		for i := range asdu.Channels() {
			value, quality := asdu.Channel(i)
			fmt.Println(string(asdu.SVID), asdu.SmpCnt, value, quality)
		}
	}
	// Output:
	// MU01 3999 400000 good
	// MU01 3999 -1250 questionable,out_of_range
}
