package message_test

import (
	"errors"
	"io"
	"testing"

	"github.com/svrec/svrec/message"
)

func TestWrapKeepsTheMessageAndItsCauses(t *testing.T) {
	slow := message.New("writer_disk_slow").Err()
	err := message.New("writer_record_failed", "12:00", message.FromError(slow)).Wrap(slow, io.EOF)
	if !errors.Is(err, slow) || !errors.Is(err, io.EOF) || errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("the causes of %v are wrong", err)
	}
	if got := message.FromError(err).In(message.Russian); got != "осциллограмма от 12:00: диск не успевает записывать" {
		t.Errorf("in Russian it is %q", got)
	}
}
