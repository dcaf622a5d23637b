package soak

import (
	"context"
	"errors"
	"net"
	"os"
	"testing"
	"time"

	"github.com/mdlayher/packet"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/testkit"
)

// A follower stays connected for the whole run.

// followReports fails, by the client's own deadline, if a record is never announced.
func (s *station) followReports(t *testing.T, records int) {
	client, _ := s.associate(t)
	client.Set("LLN0$BR$brcbRecords01$RptEna", data.Bool(true))
	for made := 0; made < records; {
		if signal, ok := client.Report().Values["RDRE1$ST$RcdMade"].(data.Struct); ok && signal[0] == data.Bool(true) {
			made++
		}
	}
	t.Logf("RcdMade rose %d times", records)
}

func (s *station) followGOOSE(ctx context.Context, t *testing.T, records int) {
	var conn *packet.Conn
	s.Do(func() error {
		card, err := net.InterfaceByName("subscriber")
		if err == nil {
			conn, err = packet.Listen(card, packet.Raw, frame.TypeGOOSE, nil)
		}
		return err
	})
	defer conn.Close()
	const recordStarted = 2 // its index in the data set
	starts, open, buffer := 0, false, make([]byte, 2000)
	for ctx.Err() == nil {
		testkit.Must(t, conn.SetReadDeadline(time.Now().Add(patience)))
		size, _, err := conn.ReadFrom(buffer)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			t.Fatal("the recorder's GOOSE has fallen silent")
		}
		testkit.Must(t, err)
		payload, err := new(frame.Link).Decode(buffer[:size])
		testkit.Must(t, err)
		var message goose.Message
		testkit.Must(t, message.Decode(payload))
		was := open
		if open, _ = message.Data.At(recordStarted).Bool(); open && !was {
			starts++
		}
	}
	t.Logf("RcdStr rose %d times", starts)
	if starts != records {
		t.Errorf("there were %d faults", records)
	}
}

// followPhasors returns how often the frames' time did not advance.
func (s *station) followPhasors(ctx context.Context, t *testing.T, p *plan) (setBack int) {
	const perSecond = 50
	receiver := s.subscribe(t)
	defer receiver.Close()
	var frames int
	var last uint64
	for ; ctx.Err() == nil; frames++ {
		got, _ := receiver.Data()
		at := uint64(got.SOC)<<32 | uint64(got.Fraction)
		if at <= last {
			setBack++
			t.Logf("a frame of %d.%06d follows one of %d.%06d", got.SOC, got.Fraction, last>>32, uint32(last))
		}
		last, receiver.Log = at, nil
	}
	due := int((p.Duration() - p.silence).Seconds() * perSecond)
	t.Logf("%d frames came; %d were due while the bus was not silent", frames, due)
	if frames < due*95/100 {
		t.Error("too few")
	}
	return setBack
}
