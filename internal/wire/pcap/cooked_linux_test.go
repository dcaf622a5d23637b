package pcap_test

import (
	"bufio"
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

func TestCookedCapturesOfTcpdump(t *testing.T) {
	for format, ports := range map[string]int{"LINUX_SLL": 1, "LINUX_SLL2": 2} {
		t.Run(format, func(t *testing.T) {
			t.Parallel()
			ns := netns.New(t)
			ns.Veth("near", "far")
			// The frame is seen leaving one interface and reaching the other.
			tcpdump := ns.Command(testkit.Tool(t, "tcpdump"), "-i", "any", "-y", format, "--immediate-mode", "-c", "2", "-w", "-", "ether proto 0x88ba")
			var file bytes.Buffer
			tcpdump.Stdout = &file
			messages, err := tcpdump.StderrPipe()
			must(t, err)
			must(t, tcpdump.Start())
			defer time.AfterFunc(time.Minute, func() { _ = tcpdump.Process.Kill() }).Stop()
			for lines := bufio.NewScanner(messages); lines.Scan(); {
				if strings.Contains(lines.Text(), "listening on") {
					break
				}
			}
			link := frame.Link{Dst: frame.MAC{1, 0x0C, 0xCD, 4, 0, 1}, Src: frame.MAC{2, 3, 4, 5, 6, 7}, EtherType: frame.TypeSV, Protocol: frame.PRP}
			sent := link.Append(nil, []byte("payload"))
			ns.Do(func() error {
				sender, err := rawsock.NewSender("near")
				if err != nil {
					return err
				}
				defer sender.Close()
				return sender.Send([][]byte{sent})
			})
			must(t, tcpdump.Wait())

			got := read(&file)
			if got.err != nil || len(got.frames) != 2 || len(got.ports) != ports || !strings.Contains(got.warnings, "no destination") {
				t.Fatalf("%+v", got)
			}
			clear(sent[:6])
			for i, f := range got.frames {
				if !bytes.Equal(f.Data, sent) || int(f.Port) != i%ports || f.Outgoing != (i == 0) {
					t.Errorf("port %d, outgoing %v: got %X, want %X", f.Port, f.Outgoing, f.Data, sent)
				}
			}
		})
	}
}
