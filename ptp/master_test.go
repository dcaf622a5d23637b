package ptp

import "testing"

func TestTheSlowerCopyOfASyncIsPassedOver(t *testing.T) {
	const syncKind, followUpKind, late = 0, 8, int64(15 * ms)
	whole := oneStep{Sequence: 5, Source: 1, Time: noon + 37*second}
	twoStep := func(kind byte) []byte {
		payload := whole.Append(nil)
		payload[0], payload[6] = kind, 2
		return payload
	}
	sync, followUp := twoStep(syncKind), twoStep(followUpKind)
	type heard struct {
		payload []byte
		after   int64
	}
	for name, order := range map[string][]heard{
		"one step":    {{whole.Append(nil), 0}, {whole.Append(nil), late}},
		"two steps":   {{sync, 0}, {followUp, 0}, {sync, late}, {followUp, late}},
		"interleaved": {{sync, 0}, {sync, late}, {followUp, 2 * late}, {followUp, 3 * late}},
	} {
		var c Clock
		observe(t, &c, good.Append(nil), noon)
		for _, message := range order {
			observe(t, &c, message.payload, noon+message.after)
		}
		if lead, ok := c.CaptureError(); !ok || lead != 0 {
			t.Errorf("%s: the capture clock leads by %v, %v", name, lead, ok)
		}
	}
}
