package mms

import (
	"encoding/binary"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/mms/pdu"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
)

// tapped notes a client's traffic as the packets of a pcap file, with the server on port 102.
type tapped struct {
	net.Conn
	file     *[]byte
	port     uint16
	sequence [2]uint32 // of the client and the server
}

func (c *tapped) Write(b []byte) (int, error) {
	c.note(0, b)
	return c.Conn.Write(b)
}

func (c *tapped) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	c.note(1, b[:n])
	return n, err
}

func (c *tapped) note(from int, b []byte) {
	be, ports := binary.BigEndian, [2]uint16{c.port, 102}
	for payload := range slices.Chunk(b, 1460) {
		size := 40 + len(payload)
		p := be.AppendUint32(be.AppendUint32(append(*c.file, make([]byte, 8)...), uint32(size)), uint32(size))
		p = append(be.AppendUint16(append(p, 0x45, 0), uint16(size)), 0, 0, 0, 0, 64, 6, 0, 0, 127, 0, 0, 1, 127, 0, 0, 1)
		p = be.AppendUint16(be.AppendUint16(p, ports[from]), ports[1-from])
		p = be.AppendUint32(be.AppendUint32(p, c.sequence[from]), c.sequence[1-from])
		*c.file = append(append(p, 0x50, 0x18, 0xff, 0xff, 0, 0, 0, 0), payload...)
		c.sequence[from] += uint32(len(payload))
	}
}

func useEveryService(f *fixture, c *mmstest.Client) {
	c.Must(asn.Bool(0x80, false))
	c.Must(asn.Encode(0x82))
	for _, item := range c.Names(pdu.Variables) {
		if !strings.Contains(item, "$") {
			_, _ = c.Type(item)
			_, _ = c.Call(asn.Encode(0xa4, asn.Encode(0xa1, c.Variables(item, "Nothing"))))
		}
	}
	c.Names(pdu.VariableLists)
	c.Members("LLN0$Records")
	c.ReadSet("LLN0$Records")
	for _, block := range []string{buffered, "LLN0$RP$urcbHealth01$"} {
		c.Set(block+"RptEna", on)
		c.Set(block+"GI", on)
	}
	f.state.RecordMade(store.Record{Sequence: 7})
	_ = c.Write(buffered+"SqNum", data.Uint(1))
	_, _ = c.Trigger(true), c.Trigger(false)
	_, _ = c.List("/COMTRADE/")
	_, _ = c.Download(seventh + ".dat")
	_, _ = c.Download(seventh + ".hdr")
	_, _ = c.Download("nothing.cfg")
	_, _ = c.Call(mmstest.FileName(0xbf4c, seventh+".dat"))
	for _, message := range [][]byte{asn.Encode(0xa0, asn.Int(2, 999), asn.Encode(0xbf47)), asn.Int(0x85, 999)} {
		c.Send(message)
		c.Answer()
	}
	c.Conclude()
}

func TestTsharkDecodesWholeConversations(t *testing.T) {
	f := start(t, withUsers)
	f.shelf.add(7, 70_000)
	capture := []byte("\xa1\xb2\xc3\xd4\x00\x02\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xff\xff\x00\x00\x00\x65") // raw IP
	for i, o := range []mmstest.Options{
		{Password: "engineer:right"}, {Password: "engineer:right", MaxPDU: 1000, TPDUSize: 8},
		{Password: "engineer:wrong"}, {Password: "engineer:right", MaxPDU: 100},
	} {
		c, err := mmstest.Associate(t, &tapped{Conn: f.connect(), file: &capture, port: uint16(50000 + i)}, o)
		if equal(t, "admitted", err == nil, i < 2); err == nil {
			useEveryService(f, c)
		}
	}
	path := filepath.Join(t.TempDir(), "mms.pcap")
	if err := os.WriteFile(path, capture, 0o600); err != nil {
		t.Fatal(err)
	}
	text := testkit.Tshark(t, "-r", path, "-V", "-O", "tpkt,cotp,ses,pres,acse,mms")
	for _, complaint := range []string{"Malformed", "Expert Info", "BER Error", "\nData ("} {
		if i := strings.Index(text, complaint); i >= 0 {
			t.Errorf("tshark complains:\n%s", text[max(0, i-2000):min(len(text), i+500)])
		}
	}
	for _, want := range []string{
		"initiate-ResponsePDU", "vendorName: svrec", "vmdPhysicalStatus: operational", "Identifier: RDRE1$ST$RcdMade$stVal",
		"componentName: FltDiskm", "mMSString: Fault records", "failure: object-non-existent", "informationReport", "vmd-specific: RPT",
		"vmd-specific: LastApplError", "FileName item: " + seventh + ".dat", "sizeOfFile: 70000", "moreFollows: False", "fileClose",
		"file: file-non-existent", "-denied (6)", "unrecognized-service", "cancel-ErrorPDU", "conclude-ResponsePDU", "rlre",
		"COTP Segments", "REFUSE (RF) SPDU",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("tshark does not show %q", want)
		}
	}
}
