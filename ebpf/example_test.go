package ebpf_test

import (
	"fmt"
	"time"

	"github.com/svrec/svrec/ebpf"
)

// This needs an interface and CAP_NET_RAW, so it is compiled but not run as a test.
func Example() {
	capture, err := ebpf.Open(ebpf.Options{Interfaces: []string{"eth1", "eth2"}})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer capture.Close()
	for range 100 {
		frames, _, err := capture.Read(10 * time.Millisecond)
		if err != nil {
			fmt.Println(err)
			return
		}
		for _, f := range frames {
			fmt.Println(time.Unix(0, f.Time), f.Port, len(f.Data))
		}
	}
	fmt.Printf("%+v\n", capture.Stats())
}
