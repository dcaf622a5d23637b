package ebpf

import (
	"strconv"
	"time"

	"github.com/cilium/ebpf/asm"
	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/frame"
)

const (
	maxTags    = 4
	hsrTagSize = 6
	wholeFrame = 0xFFFF
	// maxASDUs is how many ASDUs of a frame are looked at. A frame with more is passed.
	maxASDUs  = 8
	thinEvery = time.Second
)

// The registers that outlive a call. A load from the frame counts as one, and needs the context in R6.
const (
	regContext = asm.R6
	regAt      = asm.R7 // an offset in the frame
	regASDUs   = asm.R8 // still to be looked at
)

// The stack.
const (
	slotKey      = -keySize
	slotAPPID    = slotKey - 8
	slotNext     = slotAPPID - 8 // the offset of the next ASDU
	slotNow      = slotNext - 8
	slotPeek     = slotNow - 8
	slotAPPIDKey = slotPeek - keySize
)

// program assembles the filter. Whatever it cannot parse within an SV frame it passes, for the decoder to judge.
type program struct {
	code   asm.Instructions
	labels int
}

func (p *program) add(instructions ...asm.Instruction) { p.code = append(p.code, instructions...) }

func (p *program) newLabel() string {
	p.labels++
	return "l" + strconv.Itoa(p.labels)
}

// mark places a label, on a jump to the next instruction that the verifier then removes.
func (p *program) mark(label string) {
	p.add(asm.Instruction{OpCode: asm.Ja.Op(asm.ImmSource)}.WithSymbol(label))
}

// pickProtocols passes or drops all but SV, and goes on with regAt at an SV frame's EtherType.
func (p *program) pickProtocols(loopback bool) {
	const typeField = 4 // of __sk_buff
	p.add(asm.Mov.Reg(regContext, asm.R1), asm.Mov.Imm(regAt, macsSize))
	if loopback { // it shows each frame both going and coming
		p.add(asm.LoadMem(asm.R0, regContext, typeField, asm.Word), asm.JEq.Imm(asm.R0, unix.PACKET_OUTGOING, "drop"))
	}
	for range maxTags + 1 {
		tag := p.newLabel()
		p.add(
			asm.LoadInd(asm.R0, regAt, 0, asm.Half), // past the end, this drops the frame
			asm.JEq.Imm(asm.R0, frame.TypeSV, "sv"),
			asm.JEq.Imm(asm.R0, frame.TypeGOOSE, "pass"),
			asm.JEq.Imm(asm.R0, frame.TypePTP, "pass"),
			asm.JEq.Imm(asm.R0, frame.TypeSupervision, "pass"),
			asm.JEq.Imm(asm.R0, frame.TypeVLAN, tag),
			asm.JEq.Imm(asm.R0, frame.TypeServiceVLAN, tag),
			asm.JEq.Imm(asm.R0, frame.TypeLegacyQinQ, tag),
			asm.JNE.Imm(asm.R0, frame.TypeHSR, "drop"),
			asm.Add.Imm(regAt, hsrTagSize-vlanTagSize),
			asm.Add.Imm(regAt, vlanTagSize).WithSymbol(tag),
		)
	}
	p.add(asm.Ja.Label("drop"))
	p.mark("sv")
}

// copyTo copies R4 bytes from regAt to the stack, and passes a frame that is too short. The load instructions would
// drop that frame. They also keep the verifier from merging paths, so that it takes half a second over the program.
func (p *program) copyTo(slot int32) {
	p.add(
		asm.Mov.Reg(asm.R1, regContext), asm.Mov.Reg(asm.R2, regAt), asm.Mov.Reg(asm.R3, asm.RFP), asm.Add.Imm(asm.R3, slot),
		asm.FnSkbLoadBytes.Call(),
		asm.JNE.Imm(asm.R0, 0, "pass"),
	)
}

// peek copies the four bytes at regAt to slotPeek.
func (p *program) peek() {
	p.add(asm.Mov.Imm(asm.R4, 4))
	p.copyTo(slotPeek)
}

func peeked(into asm.Register, at int16) asm.Instruction {
	return asm.LoadMem(into, asm.RFP, slotPeek+at, asm.Byte)
}

// enter moves regAt to the contents of a BER element with the given tag, and leaves their length in R0.
func (p *program) enter(tag int32) {
	done := p.newLabel()
	p.peek()
	p.add(
		peeked(asm.R1, 0), asm.JNE.Imm(asm.R1, tag, "pass"),
		peeked(asm.R0, 1), asm.Add.Imm(regAt, 2), asm.JLT.Imm(asm.R0, 0x80, done),
		asm.Mov.Reg(asm.R1, asm.R0),
		peeked(asm.R0, 2), asm.Add.Imm(regAt, 1), asm.JEq.Imm(asm.R1, 0x81, done),
		asm.JNE.Imm(asm.R1, 0x82, "pass"),
		peeked(asm.R1, 3), asm.Add.Imm(regAt, 1), asm.LSh.Imm(asm.R0, 8), asm.Or.Reg(asm.R0, asm.R1),
	)
	p.mark(done)
}

func (p *program) clearKey(slot int16) {
	p.add(asm.Mov.Imm(asm.R1, 0))
	for at := slot; at < slot+keySize; at += 8 {
		p.add(asm.StoreMem(asm.RFP, at, asm.R1, asm.DWord))
	}
}

// lookup leaves the address of the key's value in R0, or 0.
func (p *program) lookup(table int, key int32) {
	p.add(asm.LoadMapPtr(asm.R1, table), asm.Mov.Reg(asm.R2, asm.RFP), asm.Add.Imm(asm.R2, key), asm.FnMapLookupElem.Call())
}

// passSubscribed passes a frame if any of its ASDUs has a wanted svID. It goes on with the last svID in the key.
func (p *program) passSubscribed(subscribed int) {
	const tagAPDU, tagNoASDU, tagASDUs, tagASDU, tagSVID = 0x60, 0x80, 0xA2, 0x30, 0x80
	const typeAndHeader = 10
	// Without CAP_PERFMON, some verifiers do not count what a helper writes as initialised.
	p.add(asm.Mov.Imm(asm.R1, 0), asm.StoreMem(asm.RFP, slotPeek, asm.R1, asm.DWord))
	p.peek()
	p.add(
		asm.LoadMem(asm.R0, asm.RFP, slotPeek+2, asm.Half), asm.HostTo(asm.BE, asm.R0, asm.Half),
		asm.StoreMem(asm.RFP, slotAPPID, asm.R0, asm.DWord), asm.Add.Imm(regAt, typeAndHeader),
	)
	p.enter(tagAPDU)
	p.peek()
	p.add(
		peeked(asm.R0, 0), asm.JNE.Imm(asm.R0, tagNoASDU, "pass"),
		peeked(asm.R0, 1), asm.JNE.Imm(asm.R0, 1, "pass"),
		peeked(regASDUs, 2), asm.Add.Imm(regAt, 3),
	)
	p.enter(tagASDUs)
	for range maxASDUs {
		p.enter(tagASDU)
		p.add(asm.Add.Reg(asm.R0, regAt), asm.StoreMem(asm.RFP, slotNext, asm.R0, asm.DWord))
		p.enter(tagSVID)
		p.add(asm.JLT.Imm(asm.R0, 1, "pass"), asm.JGT.Imm(asm.R0, maxSVID, "pass"))
		p.clearKey(slotKey)
		p.add(asm.StoreMem(asm.RFP, slotKey+keyLengthAt, asm.R0, asm.Word), asm.Mov.Reg(asm.R4, asm.R0))
		p.copyTo(slotKey + keySVIDAt)
		p.lookup(subscribed, slotKey)
		p.add(
			asm.JNE.Imm(asm.R0, 0, "pass"),
			asm.Sub.Imm(regASDUs, 1), asm.JEq.Imm(regASDUs, 0, "unwanted"),
			asm.LoadMem(regAt, asm.RFP, slotNext, asm.DWord),
		)
	}
	p.add(asm.Ja.Label("pass"))
	p.mark("unwanted")
	p.passSubscribedAPPID(subscribed)
}

// passSubscribedAPPID looks the APPID up under a key of its own, and then adds it to the svID's key.
func (p *program) passSubscribedAPPID(subscribed int) {
	p.clearKey(slotAPPIDKey)
	p.add(
		asm.LoadMem(asm.R0, asm.RFP, slotAPPID, asm.DWord),
		asm.StoreMem(asm.RFP, slotAPPIDKey, asm.R0, asm.Word), asm.StoreMem(asm.RFP, slotKey, asm.R0, asm.Word),
	)
	p.lookup(subscribed, slotAPPIDKey)
	p.add(asm.JNE.Imm(asm.R0, 0, "pass"))
}

// thin counts and drops the frame if its stream had one passed within thinEvery. Otherwise it notes the time and goes on.
func (p *program) thin(passed, counter int) {
	p.add(asm.FnKtimeGetNs.Call(), asm.StoreMem(asm.RFP, slotNow, asm.R0, asm.DWord))
	p.lookup(passed, slotKey)
	p.add(
		asm.JEq.Imm(asm.R0, 0, "due"),
		asm.LoadMem(asm.R1, asm.RFP, slotNow, asm.DWord), asm.LoadMem(asm.R2, asm.R0, 0, asm.DWord), asm.Sub.Reg(asm.R1, asm.R2),
		asm.JSGE.Imm(asm.R1, int32(thinEvery), "due"),
		asm.LoadMapValue(asm.R1, counter, 0), asm.Mov.Imm(asm.R2, 1), asm.StoreXAdd(asm.R1, asm.R2, asm.DWord),
		asm.Ja.Label("drop"),

		asm.LoadMapPtr(asm.R1, passed).WithSymbol("due"),
		asm.Mov.Reg(asm.R2, asm.RFP), asm.Add.Imm(asm.R2, slotKey),
		asm.Mov.Reg(asm.R3, asm.RFP), asm.Add.Imm(asm.R3, slotNow),
		asm.Mov.Imm(asm.R4, unix.BPF_ANY),
		asm.FnMapUpdateElem.Call(),
	)
}

// finish passes whatever has come this far.
func (p *program) finish() asm.Instructions {
	p.add(
		asm.Mov.Imm(asm.R0, wholeFrame).WithSymbol("pass"), asm.Return(),
		asm.Mov.Imm(asm.R0, 0).WithSymbol("drop"), asm.Return(),
	)
	return p.code
}
