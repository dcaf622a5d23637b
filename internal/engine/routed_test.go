package engine

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/wiretest"
)

// tshark dissects only R-GOOSE. R-SV differs in the session identifier, which it has in its table.
func TestRoutedFramesAreNamed(t *testing.T) {
	const (
		addresses = "01005e000001020000000001"
		udp       = "00660066" + "00280000"
		ipv4      = "0800" + "4500003c0000400040110000c0000201ef000001" + udp
		ipv6      = "86dd" + "6000000000281140" + "20010db8000000000000000000000001" + "ff050000000000000000000000000001" + udp
		session   = "17" + "8015" + "00000020" + "00000001" + "0001" + "00000000" + "0000" + "0000" + "00000000" + "00000000"
	)
	var frames [][]byte
	var routed routedFrames
	for _, text := range []string{
		addresses + ipv4 + "0140a1" + session, addresses + "81008001" + ipv4 + "0140a1" + session, addresses + ipv6 + "0140a1" + session,
		addresses + ipv4 + "0140a2" + session, addresses + ipv4 + "0b0200" + session, addresses,
	} {
		frames = append(frames, wiretest.Hex(text))
		routed.count([]frame.Frame{{Data: wiretest.Hex(text)}})
	}
	testkit.Expect(t, []int{routed.goose, routed.sv, len(routed.warnings())}, []int{3, 1, 2})
	capture := wiretest.Write(t, frames...)
	wiretest.SameLines(t, wiretest.Tshark(t, capture, "r-goose", "frame.number"), []string{"1", "2", "3"})
	values, err := exec.CommandContext(t.Context(), testkit.Tool(t, "tshark"), "-G", "values").Output()
	testkit.Must(t, err)
	if !strings.Contains(string(values), fmt.Sprintf("rgoose.spdu_id\t%d\tSample value", sessionSV)) {
		t.Error("tshark has another session identifier for R-SV")
	}
}
