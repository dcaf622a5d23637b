package ebpf

import (
	"fmt"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/frame"
)

// attachClassic picks the same frames as the eBPF filter does without thinning. It needs no privilege.
func attachClassic(socket int, loopback bool) error {
	raw, err := bpf.Assemble(classicProgram(loopback))
	if err != nil {
		return err
	}
	program := make([]unix.SockFilter, len(raw))
	for i, in := range raw {
		program[i] = unix.SockFilter{Code: in.Op, Jt: in.Jt, Jf: in.Jf, K: in.K}
	}
	whole := unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]}
	if err := unix.SetsockoptSockFprog(socket, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &whole); err != nil {
		return fmt.Errorf("attaching a classic filter: %w", err)
	}
	return nil
}

func classicProgram(loopback bool) []bpf.Instruction {
	pass := bpf.RetConstant{Val: wholeFrame}
	drop := bpf.RetConstant{}
	var program []bpf.Instruction
	if loopback {
		program = append(program, bpf.LoadExtension{Num: bpf.ExtType}, bpf.JumpIf{Val: unix.PACKET_OUTGOING, SkipFalse: 1}, drop)
	}
	// X is the size of the tags so far.
	program = append(program, bpf.LoadConstant{Dst: bpf.RegX})
	for range maxTags + 1 {
		program = append(program, bpf.LoadIndirect{Off: macsSize, Size: 2})
		for _, wanted := range []uint32{frame.TypeSV, frame.TypeGOOSE, frame.TypePTP, frame.TypeSupervision} {
			program = append(program, bpf.JumpIf{Val: wanted, SkipFalse: 1}, pass)
		}
		program = append(program,
			bpf.JumpIf{Val: frame.TypeVLAN, SkipTrue: 6},
			bpf.JumpIf{Val: frame.TypeServiceVLAN, SkipTrue: 5},
			bpf.JumpIf{Val: frame.TypeLegacyQinQ, SkipTrue: 4},
			bpf.JumpIf{Val: frame.TypeHSR, SkipTrue: 1},
			drop,
			bpf.LoadConstant{Dst: bpf.RegA, Val: hsrTagSize},
			bpf.Jump{Skip: 1},
			bpf.LoadConstant{Dst: bpf.RegA, Val: vlanTagSize},
			bpf.ALUOpX{Op: bpf.ALUOpAdd},
			bpf.TAX{},
		)
	}
	return append(program, drop)
}
