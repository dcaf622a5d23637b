package sv

import (
	"bytes"
	"math"
	"testing"
)

func TestEncodingIsToldFromTheValues(t *testing.T) {
	bits := func(values ...float64) (all []int32) {
		for _, value := range values {
			all = append(all, int32(math.Float32bits(float32(value))))
		}
		return all
	}
	for name, c := range map[string]struct {
		values []int32
		want   Encoding
	}{
		"load as floats":      {bits(-167.2, -384.4, 551.6, 1e-13, 0, -155563, 155563, 0), Float32},
		"floats with a NaN":   {bits(math.NaN(), 3, -3, 0.2), Float32},
		"load as integers":    {[]int32{-167171, -384432, 551603, 0, 0, -15556349, 15556349, 0}, Int32},
		"noise as integers":   {[]int32{-1, -2, -1, 0}, Int32},
		"half of full scale":  {[]int32{1_100_000_000, -1_100_000_000, 0, 0}, Undecided},
		"full scale":          {[]int32{2_100_000_000, -1_050_000_000, -1_050_000_000}, Int32},
		"a line that is dead": {make([]int32, 8), Undecided},
	} {
		var a ASDU
		for _, value := range c.values {
			a.Samples = AppendChannel(a.Samples, value, Good)
		}
		if got := a.Encoding(); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestAnOddOptionalFieldCostsOnlyItself(t *testing.T) {
	sent := Message{ASDUs: []ASDU{{SVID: []byte("MU"), SmpCnt: 7, SmpSynch: 2, Has: HasSmpMod, SmpMod: 1, Samples: AppendChannel(nil, 5, Good)}}}
	// Early senders gave smpMod the tag that refrTm has.
	payload := bytes.Replace(sent.Append(nil), []byte{tagSmpMod, 2, 0, 1}, []byte{tagRefrTm, 2, 0, 1}, 1)
	var m Message
	if err := m.Decode(payload); err != nil {
		t.Fatal(err)
	}
	a := m.ASDUs[0]
	if value, _ := a.Channel(0); value != 5 || a.SmpCnt != 7 || a.SmpSynch != 2 || a.Has != 0 || a.At.RefrTm != 0 || a.Odd != "refrTm" {
		t.Errorf("got %+v", a)
	}
}
