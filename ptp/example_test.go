package ptp_test

import (
	"fmt"
	"time"

	"github.com/svrec/svrec/ptp"
)

func Example() {
	var clock ptp.Clock
	// On a bus, clock.Observe would be given each PTP frame's payload.
	synchronised := ptp.Evidence{SmpSynch: 2, Offset: 2 * time.Millisecond}
	freeRunning := ptp.Evidence{SmpSynch: 0, Offset: 2 * time.Millisecond}
	fmt.Printf("%X %X\n", clock.Quality(synchronised).Code, clock.Quality(freeRunning).Code)

	clock.SetHost(ptp.Host{Source: "chrony", Locked: true, Error: time.Millisecond})
	quality := clock.Quality(freeRunning)
	fmt.Printf("%X: within %v\n", quality.Code, quality.Error)
	// Output:
	// 0 F
	// 8: within 4ms
}
