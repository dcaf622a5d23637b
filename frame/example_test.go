package frame_test

import (
	"fmt"

	"github.com/svrec/svrec/frame"
)

func Example() {
	sender := frame.Link{
		Dst: frame.MAC{0x01, 0x0C, 0xCD, 0x04, 0x00, 0x01}, EtherType: frame.TypeSV, VLAN: 5,
		Protocol: frame.PRP, LAN: frame.LANB, Sequence: 77,
	}
	data := sender.Append(nil, make([]byte, 100))

	var link frame.Link
	payload, err := link.Decode(data)
	fmt.Println(link.Dst, link.VLAN, link.Protocol, link.LAN, link.Sequence, len(payload), err)
	// Output: 01:0c:cd:04:00:01 5 PRP B 77 100 <nil>
}
