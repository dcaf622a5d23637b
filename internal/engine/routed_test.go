package engine

import (
	"encoding/hex"
	"testing"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
)

func TestRoutedFramesAreNamed(t *testing.T) {
	const (
		addresses = "01005e000001020000000001"
		udp       = "0800" + "450000380000400040110000c0000201ef000001" + "0066006600240000"
		rest      = "17801500000020000000010001000000000000000000000000"
	)
	var routed routedFrames
	for _, text := range []string{addresses + udp + "0140a2" + rest, addresses + "81008001" + udp + "0140a1" + rest, addresses + udp + "0b0200" + rest, addresses} {
		data, err := hex.DecodeString(text)
		testkit.Must(t, err)
		routed.count([]frame.Frame{{Data: data}})
	}
	testkit.Expect(t, []int{routed.sv, routed.goose, len(routed.warnings())}, []int{1, 1, 2})
}
