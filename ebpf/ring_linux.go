package ebpf

import (
	"encoding/binary"
	"fmt"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/frame"
)

const (
	blockSize = 128 << 10
	// retireAfter is how long the kernel keeps a block that is not full. It sets the latency on a quiet bus,
	// and there the ring holds this long for each of its blocks.
	retireAfter = 8 * time.Millisecond
	vlanTagSize = 4
	macsSize    = 12
	// packetTypeAt is the place of sll_pkttype, in the address that follows a frame's header.
	packetTypeAt = int(unsafe.Sizeof(unix.Tpacket3Hdr{}) + unsafe.Offsetof(unix.RawSockaddrLinklayer{}.Pkttype))
)

// ring is a TPACKET_V3 receive ring: blocks of frames that the kernel and we own in turn.
type ring struct {
	memory []byte
	at     int  // the offset of the block that is held or awaited
	held   bool // its frames may be in use
}

func (r *ring) open(socket int, size int64) (err error) {
	const nominalFrame = 2048 // version 3 packs frames tightly, but the kernel still checks this
	blocks := uint32(size / blockSize)
	if err = unix.SetsockoptInt(socket, unix.SOL_PACKET, unix.PACKET_VERSION, unix.TPACKET_V3); err == nil {
		err = unix.SetsockoptInt(socket, unix.SOL_PACKET, unix.PACKET_RESERVE, vlanTagSize)
	}
	if err == nil {
		err = unix.SetsockoptTpacketReq3(socket, unix.SOL_PACKET, unix.PACKET_RX_RING, &unix.TpacketReq3{
			Block_size: blockSize, Block_nr: blocks,
			Frame_size: nominalFrame, Frame_nr: blocks * (blockSize / nominalFrame),
			Retire_blk_tov: uint32(retireAfter.Milliseconds()),
		})
	}
	if err == nil {
		r.memory, err = unix.Mmap(socket, 0, int(blocks)*blockSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	}
	if err != nil {
		return fmt.Errorf("setting up a ring of %d MiB: %w", size>>20, err)
	}
	return nil
}

func (r *ring) header() *unix.TpacketHdrV1 { return r.headerAt(r.at) }

func (r *ring) headerAt(offset int) *unix.TpacketHdrV1 {
	return (*unix.TpacketHdrV1)(unsafe.Pointer(&r.memory[offset+int(unsafe.Offsetof(unix.TpacketBlockDesc{}.Hdr))]))
}

// openedAt is the system time at which the kernel last opened a block.
func (r *ring) openedAt(offset int) int64 {
	stamp := r.headerAt(offset % len(r.memory)).Ts_first_pkt
	return int64(stamp.Sec)*1e9 + int64(stamp.Usec) // nanoseconds, despite the name
}

// peek tells whether the awaited block is ours and, if not, whether the kernel has put frames into it.
func (r *ring) peek() (ready, filling bool) {
	header := r.header()
	return atomic.LoadUint32(&header.Block_status)&unix.TP_STATUS_USER != 0, atomic.LoadUint32(&header.Num_pkts) != 0
}

// take appends the frames of the block that peek found ready.
func (r *ring) take(frames []frame.Frame, port uint8, clock *cardClock) []frame.Frame {
	r.held = true
	block := r.memory[r.at : r.at+blockSize]
	header := r.header()
	clock.beginBlock(r.openedAt(r.at), r.openedAt(r.at+blockSize))
	at := int(header.Offset_to_first_pkt)
	for range header.Num_pkts {
		packet := (*unix.Tpacket3Hdr)(unsafe.Pointer(&block[at]))
		start := at + int(packet.Mac)
		end := start + int(packet.Snaplen)
		if packet.Status&unix.TP_STATUS_VLAN_VALID != 0 {
			start -= vlanTagSize
			restoreTag(block[start:end], packet)
		}
		stamp := int64(packet.Sec)*1e9 + int64(packet.Nsec)
		if packet.Status&unix.TP_STATUS_TS_RAW_HARDWARE != 0 {
			stamp = clock.toSystem(stamp)
		}
		outgoing := block[at+packetTypeAt] == unix.PACKET_OUTGOING
		frames = append(frames, frame.Frame{Data: block[start:end:end], Time: stamp, Port: port, Outgoing: outgoing})
		at += int(packet.Next_offset)
	}
	return frames
}

// restoreTag puts back the VLAN tag that the kernel took out, using the room reserved before the frame.
func restoreTag(data []byte, packet *unix.Tpacket3Hdr) {
	kind := uint16(frame.TypeVLAN)
	if packet.Status&unix.TP_STATUS_VLAN_TPID_VALID != 0 {
		kind = packet.Hv1.Vlan_tpid
	}
	*(*[macsSize]byte)(data) = [macsSize]byte(data[vlanTagSize:])
	binary.BigEndian.PutUint32(data[macsSize:], uint32(kind)<<16|packet.Hv1.Vlan_tci&0xFFFF)
}

// release gives a held block back to the kernel.
func (r *ring) release() {
	if !r.held {
		return
	}
	header := r.header()
	// The kernel clears the count only when it comes round to the block, and peek relies on it.
	atomic.StoreUint32(&header.Num_pkts, 0)
	atomic.StoreUint32(&header.Block_status, unix.TP_STATUS_KERNEL)
	r.held = false
	r.at = (r.at + blockSize) % len(r.memory)
}

func (r *ring) close() error {
	memory := r.memory
	r.memory = nil
	if memory == nil {
		return nil
	}
	return unix.Munmap(memory)
}
