package recorder_test

import (
	"fmt"
	"log"
	"math"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/sv"
)

// printer is a Sink, and the Writer of each of its records.
type printer struct{}

func (p printer) Begin(h recorder.Header) recorder.Writer {
	fmt.Println("trigger at", h.Trigger.Format("15:04:05.00"), "with", len(h.Analogs), "channels at", h.Rate)
	return p
}
func (printer) Write(*recorder.Block)     {}
func (printer) Progress(recorder.Summary) {}
func (printer) End(s recorder.Summary) {
	fmt.Println("started by", s.Causes[0].Condition, "of", s.Causes[0].Equipment)
}

func Example() {
	r, err := recorder.New(recorder.Config{Discover: true, Sink: printer{}})
	if err != nil {
		log.Fatal(err)
	}
	start, link := time.Date(2025, 3, 14, 9, 30, 0, 0, time.UTC), frame.Link{EtherType: frame.TypeSV}
	for n := range 4000 {
		peak := 500e3 // in counts of 1 mA; a fault begins at half a second
		if n >= 2000 {
			peak *= 10
		}
		asdu := sv.ASDU{SVID: []byte("MU01"), SmpCnt: uint16(n), SmpSynch: 2}
		asdu.Samples = sv.AppendChannel(nil, int32(peak*math.Cos(2*math.Pi*float64(n)/80)), sv.Good)
		for range 7 {
			asdu.Samples = sv.AppendChannel(asdu.Samples, 0, sv.Good)
		}
		message := sv.Message{APPID: 0x4000, ASDUs: []sv.ASDU{asdu}}
		r.Feed([]frame.Frame{{Data: link.Append(nil, message.Append(nil)), Time: start.UnixNano() + int64(n)*250_000}})
	}
	r.Close()
	// Output:
	// trigger at 09:30:00.50 with 8 channels at 4000
	// started by dI> of MU01
}
