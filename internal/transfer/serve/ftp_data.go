package serve

import (
	"bufio"
	"cmp"
	"crypto/tls"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/platform/tcpserve"
)

const dataPortTimeout = 30 * time.Second

func (f *ftpSession) forgetDataPort() {
	if f.passive != nil {
		f.passive.Close()
	}
	f.passive = nil
	f.active = nil
}

// listenForData binds only the address that the client called. It replies itself to a failure.
func (f *ftpSession) listenForData() (port int, ok bool) {
	f.forgetDataPort()
	local := *f.conn.LocalAddr().(*net.TCPAddr)
	ports := f.section.PassivePorts
	count := ports.Last - ports.First + 1
	for i, start := 0, rand.IntN(count); i < count; i++ {
		local.Port = ports.First + (start+i)%count
		if listener, err := net.ListenTCP("tcp", &local); err == nil {
			f.passive = listener
			return listener.Addr().(*net.TCPAddr).Port, true
		}
	}
	f.reply(425, "No passive port is free")
	return 0, false
}

func (f *ftpSession) passiveMode(string) {
	ip := ipOf(f.conn.LocalAddr()).To4()
	if ip == nil {
		f.reply(425, "Use EPSV over IPv6")
		return
	}
	if f.section.PassiveAddress.IsValid() {
		ip = f.section.PassiveAddress.AsSlice()
	}
	if port, ok := f.listenForData(); ok {
		f.reply(227, fmt.Sprintf("Entering Passive Mode (%d,%d,%d,%d,%d,%d)", ip[0], ip[1], ip[2], ip[3], port>>8, port&0xff))
	}
}

func (f *ftpSession) extendedPassiveMode(argument string) {
	if strings.EqualFold(argument, "ALL") {
		f.reply(200, "OK")
	} else if port, ok := f.listenForData(); ok {
		f.reply(229, fmt.Sprintf("Entering Extended Passive Mode (|||%d|)", port))
	}
}

func (f *ftpSession) activeMode(argument string) {
	var ip [4]byte
	var high, low byte
	if _, err := fmt.Sscanf(argument, "%d,%d,%d,%d,%d,%d", &ip[0], &ip[1], &ip[2], &ip[3], &high, &low); err != nil {
		f.reply(501, "PORT needs six numbers")
		return
	}
	f.callBackAt(netip.AddrFrom4(ip), int(high)<<8|int(low))
}

func (f *ftpSession) extendedActiveMode(argument string) {
	if fields := strings.Split(argument, argument[:min(1, len(argument))]); len(fields) == 5 {
		ip, notIP := netip.ParseAddr(fields[2])
		if port, err := strconv.ParseUint(fields[3], 10, 16); err == nil && notIP == nil {
			f.callBackAt(ip, int(port))
			return
		}
	}
	f.reply(501, "EPRT needs |FAMILY|ADDRESS|PORT|")
}

// callBackAt takes only the client's own address, or the recorder could be made to call others (RFC 2577).
func (f *ftpSession) callBackAt(ip netip.Addr, port int) {
	f.forgetDataPort()
	client := *f.conn.RemoteAddr().(*net.TCPAddr)
	if !client.IP.Equal(ip.AsSlice()) || port < 1024 {
		f.reply(504, "Only the client's own address, and a port from 1024")
		return
	}
	client.Port = port
	f.active = &client
	f.reply(200, "OK")
}

func (f *ftpSession) connectData() (net.Conn, error) {
	defer f.forgetDataPort()
	if f.active != nil {
		local := *f.conn.LocalAddr().(*net.TCPAddr)
		local.Port = 0
		return (&net.Dialer{Timeout: dataPortTimeout, LocalAddr: &local}).DialContext(f.ctx, "tcp", f.active.String())
	}
	defer closeWith(f.ctx, f.passive)()
	err := f.passive.SetDeadline(time.Now().Add(dataPortTimeout))
	for err == nil {
		var conn net.Conn
		conn, err = f.passive.Accept()
		if err == nil {
			if ipOf(conn.RemoteAddr()).Equal(ipOf(f.conn.RemoteAddr())) {
				return conn, nil
			}
			f.server.Stats.Refused.Add(1)
			conn.Close()
		}
	}
	return nil, err
}

// mayTransfer replies itself to a refusal.
func (f *ftpSession) mayTransfer() bool {
	switch {
	case !f.privateData && !f.section.AllowPlain:
		f.reply(521, "Plain data connections are not allowed; use PROT P")
	case f.passive == nil && f.active == nil:
		f.reply(425, "PASV, EPSV, PORT or EPRT first")
	default:
		return true
	}
	return false
}

func (f *ftpSession) transfer(write func(io.Writer) error) {
	f.reply(150, "Opening the data connection")
	raw, err := f.connectData()
	if err != nil {
		f.reply(425, "The data connection was not made")
		return
	}
	defer closeWith(f.ctx, raw)()
	conn := tcpserve.LimitIdle(raw, f.section.IdleTimeout)
	if f.privateData {
		secure := tls.Server(conn, f.tls)
		conn = secure
		err = secure.Handshake() // even where there is nothing to write
	}
	if err == nil {
		buffered := bufio.NewWriterSize(conn, 32<<10)
		err = cmp.Or(write(buffered), buffered.Flush())
	}
	if err != nil {
		raw.Close()
		f.reply(426, "The transfer was cut short")
		return
	}
	conn.Close() // a client that has all its bytes may have left
	f.reply(226, "Done")
}

func (f *ftpSession) restartAt(argument string) {
	offset, err := strconv.ParseUint(argument, 10, 63)
	if err != nil {
		f.reply(501, "REST needs a number of bytes")
		return
	}
	f.restart = int64(offset)
	f.reply(350, "Send RETR")
}

func (f *ftpSession) retrieve(name string) {
	offset := f.restart
	f.restart = 0
	if !f.mayTransfer() {
		return
	}
	file, err := f.visit.open(name)
	if err != nil {
		f.refuse(err)
		return
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	switch {
	case err != nil:
		f.refuse(err)
	case offset > size:
		f.reply(554, "REST is past the end of the file")
	default:
		f.transfer(func(to io.Writer) error {
			sent, err := io.Copy(to, io.NewSectionReader(file, offset, size-offset))
			f.server.Stats.Bytes.Add(sent)
			return err
		})
	}
}
