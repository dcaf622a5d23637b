package pcap_test

import (
	"bytes"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

func TestPcapngKeepsTheDirectionAsTsharkReadsIt(t *testing.T) {
	frames := someFrames(6)
	for i := range frames {
		frames[i].Outgoing = i%2 == 1
	}
	file := encode(t, true, frames)
	got := read(bytes.NewReader(file))
	got.require(t, "our own file", frames, "")
	for i, f := range got.frames {
		if f.Outgoing != frames[i].Outgoing {
			t.Errorf("frame %d: Outgoing is %v", i, f.Outgoing)
		}
	}
	outbound, err := exec.Command(testkit.Tool(t, "tshark"), "-r", save(t, file),
		"-Y", "frame.packet_flags_direction == 2", "-T", "fields", "-e", "frame.number").Output()
	if err != nil || !slices.Equal(strings.Fields(string(outbound)), []string{"2", "4", "6"}) {
		t.Errorf("tshark finds %q outbound, %v", outbound, err)
	}
}
