package input

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

const id = 60

// log is a Handler that notes its calls as text.
type log chan string

func (l log) Configured(c *c37118.Config) { l <- fmt.Sprint("config of ", len(c.PMUs)) }
func (l log) Header(text string)          { l <- "header " + text }
func (l log) OffGrid()                    { l <- "off grid" }
func (l log) Failed(err error)            { l <- "failed: " + err.Error() }
func (l log) Refused(err error)           { l <- "refused: " + err.Error() }
func (l log) Sample(s c37118.Sample) {
	l <- fmt.Sprintf("slot %d: %.0f V", s.Config.Rate.Index(s.Time), pdctest.Decode(s.Config, s.Body)[0].Phasors[0].X)
}

func (l log) expect(t *testing.T, starts ...string) {
	t.Helper()
	for _, start := range starts {
		if got := pdctest.Next(t, l); !strings.HasPrefix(got, start) {
			t.Fatalf("got %q, want %q", got, start)
		}
	}
}

func start(t *testing.T, o Options) (*Input, log) {
	if o.IDCode = id; o.Timeout == 0 {
		o.Timeout = time.Hour
	}
	calls := make(log, 1000)
	in := Start(o, calls)
	t.Cleanup(in.Close)
	return in, calls
}

func frame(config *c37118.Config, slot int64, stat c37118.Stat) []byte {
	return pdctest.DataFrame(id, pdctest.Sample(config, config.Rate.Instant(slot), 1000, stat))
}

func TestHabitsOfRealDevices(t *testing.T) {
	t.Parallel()
	port, config := pdctest.Listen(t), pdctest.Config(61)
	config.TimeBase = 16777215
	_, calls := start(t, Options{Address: port.Addr().String()})
	device := pdctest.Accept(t, port, id)
	device.Send(slices.Concat(frame(config, 1, 0)[30:], frame(config, 2, 0), frame(config, 3, 0))) // in mid-stream, unasked
	device.Await(c37118.SendConfig2)
	next := frame(config, 5, 0)
	device.Send(slices.Concat(pdctest.ConfigFrames(t, id, c37118.Config2, config), frame(config, 4, 0), next[:9]))
	calls.expect(t, "refused", "config of 1", "slot 2: 1000 V", "slot 3", "slot 4")
	device.Await(c37118.SendHeader) // which it never answers
	damaged := frame(config, 6, 0)
	damaged[20]++
	device.Send(slices.Concat(next[9:], damaged, frame(config, 7, 0), pdctest.DataFrame(id+1, pdctest.Sample(config, 0, 1, 0))))
	calls.expect(t, "slot 5", "refused: wrong checksum", "slot 7", "refused: the stream has IDCODE 61, not 60")

	var commands pdctest.Dialogue
	for _, turn := range device.Log {
		if turn.Reply {
			commands = append(commands, pdctest.Turn{Data: turn.Data})
		}
	}
	pdctest.Shows(t, commands.Dissect(t, 4712), "data transmission off", "send CFG-2 frame", "data transmission on", "send HDR frame")
}

func TestReconnectsAndFollowsChanges(t *testing.T) {
	t.Parallel()
	port, config := pdctest.Listen(t), pdctest.Config(61)
	_, calls := start(t, Options{Address: port.Addr().String()})
	device := pdctest.Serve(t, port, id, config)
	device.Await(c37118.SendHeader)
	device.Send(frame(config, 1, 0))
	calls.expect(t, "config of 1", "slot 1")
	device.Close()
	device = pdctest.Serve(t, port, id, config)
	device.Send(frame(config, 2, 0))
	calls.expect(t, "failed", "slot 2")

	config = pdctest.Config(61, 62) // a new size, with no warning
	device.Send(frame(config, 3, 0))
	device.Await(c37118.SendConfig2)
	device.Send(pdctest.ConfigFrames(t, id, c37118.Config2, config))
	calls.expect(t, "config of 2", "slot 3: 1000 V")

	config.PMUs[0].Format |= c37118.Polar // the same size, and only the flag tells
	device.Send(frame(config, 4, c37118.ConfigChange))
	device.Await(c37118.SendConfig2)
	device.Send(pdctest.ConfigFrames(t, id, c37118.Config2, config))
	for got := ""; got != "config of 2"; {
		got = pdctest.Next(t, calls)
	}
}

func TestConfig3FallsBackOnConfig2(t *testing.T) {
	t.Parallel()
	port := pdctest.Listen(t)
	_, calls := start(t, Options{Address: port.Addr().String(), Config3: true})
	device := pdctest.Accept(t, port, id)
	device.Await(c37118.SendConfig3)
	device.Await(c37118.SendConfig2)
	device.Send(pdctest.ConfigFrames(t, id, c37118.Config2, pdctest.Config(1)))
	device.Send(c37118.Frame{Kind: c37118.Header, Version: 1, IDCode: id, Body: []byte("Blue\r\nPMU")}.Append(nil))
	calls.expect(t, "config of 1", "header Blue  PMU")
}

func TestSilenceAndForeignProtocolsAreNamed(t *testing.T) {
	t.Parallel()
	port := pdctest.Listen(t)
	_, calls := start(t, Options{Address: port.Addr().String(), Timeout: time.Second})
	calls.expect(t, "failed: no configuration for 1s; is 60 the device's IDCODE?")

	port = pdctest.Listen(t)
	_, calls = start(t, Options{Address: port.Addr().String()})
	pdctest.Accept(t, port, id).Send([]byte(strings.Repeat("\xaa\xff", 2*maxDamage)))
	calls.expect(t, "refused", "failed: the peer does not speak C37.118")
}

func socket(t *testing.T, host string) *net.UDPConn {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(host)})
	pdctest.Must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func sendTo(t *testing.T, from *net.UDPConn, in *Input, data []byte) {
	_, err := from.WriteToUDP(data, &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: in.socket.LocalAddr().(*net.UDPAddr).Port})
	pdctest.Must(t, err)
}

func TestCommandedUDP(t *testing.T) {
	t.Parallel()
	commands, config := socket(t, "127.0.0.1"), pdctest.Config(61)
	in, calls := start(t, Options{Address: commands.LocalAddr().String(), UDP: true, Listen: "127.0.0.1:0"})
	await := func(code uint16) {
		pdctest.Must(t, commands.SetReadDeadline(time.Now().Add(pdctest.Patience)))
		for buffer, got := make([]byte, 100), uint16(0); got != code; {
			n, err := commands.Read(buffer)
			pdctest.Must(t, err)
			command, _ := c37118.Parse(buffer[:n])
			got, _ = command.Code()
		}
	}
	await(c37118.SendConfig2)
	await(c37118.SendConfig2) // the first was "lost"
	data := socket(t, "127.0.0.1")
	sendTo(t, data, in, pdctest.ConfigFrames(t, id, c37118.Config2, config))
	await(c37118.Start)
	sendTo(t, data, in, frame(config, 1, 0)[:20])
	sendTo(t, data, in, frame(config, 2, 0))
	calls.expect(t, "config of 1", "refused", "slot 2")
	sendTo(t, socket(t, "127.0.0.2"), in, frame(config, 3, 0))
	calls.expect(t, "refused: a datagram came from 127.0.0.2")
}

func TestUnaskedUDP(t *testing.T) {
	t.Parallel()
	device, config := socket(t, "127.0.0.1"), pdctest.Config(61)
	in, calls := start(t, Options{Listen: "127.0.0.1:0", UDP: true, Allows: netip.Addr.IsLoopback})
	pdctest.Eventually(t, "the input listens", func() bool { return in.current.Load() != nil })
	sendTo(t, device, in, frame(config, 1, 0))
	sendTo(t, device, in, pdctest.ConfigFrames(t, id, c37118.Config3, config))
	calls.expect(t, "config of 1", "slot 1")
}

func TestCommandsByTCPAndDataByUDP(t *testing.T) {
	t.Parallel()
	port, config := pdctest.Listen(t), pdctest.Config(61)
	in, calls := start(t, Options{Address: port.Addr().String(), Listen: "127.0.0.1:0"})
	pdctest.Serve(t, port, id, config)
	sendTo(t, socket(t, "127.0.0.1"), in, frame(config, 1, 0))
	calls.expect(t, "config of 1", "slot 1")
}
