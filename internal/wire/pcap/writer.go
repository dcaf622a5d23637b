package pcap

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/svrec/svrec/frame"
)

var le = binary.LittleEndian

// Writer writes Ethernet frames with nanosecond times. Call Flush at the end.
type Writer struct {
	out   *bufio.Writer
	ports int // 0 for pcap, which has none
}

// NewWriter starts a pcap file. It does not keep the frames' ports or directions.
func NewWriter(to io.Writer) *Writer {
	header := le.AppendUint16(le.AppendUint16(le.AppendUint32(nil, magicNano), 2), 4)
	return start(to, 0, le.AppendUint32(le.AppendUint32(le.AppendUint64(header, 0), maxFrame), linkEthernet))
}

// NewNGWriter starts a pcapng file with an interface for each port, or one without a name. Wireshark shows the comment.
func NewNGWriter(to io.Writer, ports []string, comment string) *Writer {
	if len(ports) == 0 {
		ports = []string{""}
	}
	const version, unknownLength, nanoseconds = 1, math.MaxUint64, "\x09"
	section := le.AppendUint64(le.AppendUint32(le.AppendUint32(nil, byteOrderMagic), version), unknownLength)
	header := appendBlock(nil, blockSection, appendOption(section, optionComment, comment))
	for _, name := range ports {
		body := appendOption(le.AppendUint32(le.AppendUint32(nil, linkEthernet), maxFrame), optionName, name)
		header = appendBlock(header, blockInterface, appendOption(body, optionResolution, nanoseconds))
	}
	return start(to, len(ports), header)
}

func start(to io.Writer, ports int, header []byte) *Writer {
	w := &Writer{out: bufio.NewWriterSize(to, readSize), ports: ports}
	_, _ = w.out.Write(header) // a failure stays in w.out and is returned by the next call
	return w
}

func appendOption(dst []byte, code uint16, value string) []byte {
	if value == "" {
		return dst
	}
	value = value[:min(len(value), math.MaxUint16)]
	dst = append(le.AppendUint16(le.AppendUint16(dst, code), uint16(len(value))), value...)
	return append(dst, make([]byte, -len(value)&3)...)
}

// appendBlock appends a block whose body ends in options.
func appendBlock(dst []byte, kind uint32, body []byte) []byte {
	size := uint32(len(body) + 4 + blockOverhead)
	dst = append(le.AppendUint32(le.AppendUint32(dst, kind), size), body...)
	return le.AppendUint32(le.AppendUint32(dst, optionEnd), size)
}

var outboundOptions = le.AppendUint32(appendOption(nil, optionFlags, string(le.AppendUint32(nil, outbound))), optionEnd)

// Write adds a frame.
func (w *Writer) Write(f frame.Frame) error {
	switch {
	case len(f.Data) == 0 || len(f.Data) > maxFrame:
		return fmt.Errorf("a capture cannot hold a frame of %d bytes", len(f.Data))
	case f.Time < 0 || f.Time/1e9 > math.MaxUint32:
		return fmt.Errorf("a capture cannot hold a time outside the years 1970 to 2106 (%d ns)", f.Time)
	case w.ports > 0 && int(f.Port) >= w.ports:
		return fmt.Errorf("the capture has %d port(s), and a frame names port %d", w.ports, f.Port)
	}
	length := uint32(len(f.Data))
	padding := -len(f.Data) & 3
	var options []byte
	if f.Outgoing {
		options = outboundOptions
	}
	size := blockOverhead + packetHeader + length + uint32(padding+len(options))
	if w.out.Available() < int(size) {
		if err := w.out.Flush(); err != nil {
			return err
		}
	}
	record := w.out.AvailableBuffer()
	if w.ports == 0 {
		record = le.AppendUint32(le.AppendUint32(record, uint32(f.Time/1e9)), uint32(f.Time%1e9))
	} else {
		record = le.AppendUint32(le.AppendUint32(le.AppendUint32(record, blockEnhanced), size), uint32(f.Port))
		record = le.AppendUint32(le.AppendUint32(record, uint32(f.Time>>32)), uint32(f.Time))
	}
	record = append(le.AppendUint32(le.AppendUint32(record, length), length), f.Data...)
	if w.ports > 0 {
		record = append(record, "\x00\x00\x00"[:padding]...)
		record = le.AppendUint32(append(record, options...), size)
	}
	_, err := w.out.Write(record)
	return err
}

// Flush writes what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }
