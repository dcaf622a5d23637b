package pdctest

import (
	"bytes"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/svrec/svrec/internal/testkit"
)

// Turn is what one side of a connection sent at once.
type Turn struct {
	Reply bool // from the server
	Data  []byte
}

// Dialogue is the bytes of a connection.
type Dialogue []Turn

var complaint = regexp.MustCompile(`(?m)^.*(Malformed|Expert Info \((Error|Warning)/|incorrect|no configuration frame|ERR ).*$`)

// Dissect returns tshark's reading of the dialogue, as TCP to a port, and fails the test on any complaint of its.
func (d Dialogue) Dissect(t testing.TB, port uint16) string {
	t.Helper()
	var capture bytes.Buffer
	w := pcapgo.NewWriter(&capture)
	Must(t, w.WriteFileHeader(1<<16, layers.LinkTypeRaw))
	sent := map[bool]uint32{}
	for _, turn := range d {
		for part := range slices.Chunk(turn.Data, 1400) {
			ip := &layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolTCP, SrcIP: net.IP{192, 0, 2, 1}, DstIP: net.IP{192, 0, 2, 2}}
			tcp := &layers.TCP{SrcPort: 40000, DstPort: layers.TCPPort(port), Seq: 1 + sent[turn.Reply], Ack: 1 + sent[!turn.Reply], ACK: true, Window: 0xFFFF}
			if turn.Reply {
				ip.SrcIP, ip.DstIP, tcp.SrcPort, tcp.DstPort = ip.DstIP, ip.SrcIP, tcp.DstPort, tcp.SrcPort
			}
			sent[turn.Reply] += uint32(len(part))
			packet := gopacket.NewSerializeBuffer()
			Must(t, gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true}, ip, tcp, gopacket.Payload(part)))
			size := len(packet.Bytes())
			Must(t, w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Now(), CaptureLength: size, Length: size}, packet.Bytes()))
		}
	}
	path := filepath.Join(t.TempDir(), "dialogue.pcap")
	Must(t, os.WriteFile(path, capture.Bytes(), 0o600))
	text := testkit.Tshark(t, "-r", path, "-O", "synphasor,iec60870_104,iec60870_asdu", "-o", "tcp.analyze_sequence_numbers:FALSE")
	if found := complaint.FindAllString(text, 5); found != nil {
		t.Errorf("tshark complains: %q", found)
	}
	return text
}

// Shows requires each of the texts in a dissection.
func Shows(t testing.TB, dissection string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !bytes.Contains([]byte(dissection), []byte(text)) {
			t.Errorf("tshark does not show %q", text)
			defer t.Logf("%.12000s", dissection)
			return
		}
	}
}
