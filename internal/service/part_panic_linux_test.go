package service

import (
	"errors"
	"strings"
	"testing"
)

func TestPanicThatAPartOutlivesIsAnAlarm(t *testing.T) {
	t.Parallel()
	var panics panicAlarm
	r := newRig(t, withCapture, partNamed("sturdy", func(h *Host) error {
		panics.host = h
		return nil
	}))
	defer panics.close()
	panics.raise("archive", errors.New("a mistake"))
	r.awaitAlarms("sturdy/internal")
	if alarms := asJSON(r.Status().Alarms); !strings.Contains(alarms, "some work of archive was lost: a mistake") {
		t.Errorf("alarms: %s", alarms)
	}
	r.record()
}
