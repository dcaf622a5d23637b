package report

import (
	"strings"
	"testing"
)

func TestPanicInATimerIsReportedAndFreesTheLock(t *testing.T) {
	crashes := make(chan error)
	blocks := &Blocks{crashed: func(err error) { crashes <- err }}
	blocks.mu.Lock()
	new(timer).start(blocks, 1, func() { panic("a mistake") })
	blocks.mu.Unlock()
	if err := <-crashes; !strings.Contains(err.Error(), "a mistake") {
		t.Error(err)
	}
	blocks.Close()
}
