package message_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/svrec/svrec/message"
)

func TestWording(t *testing.T) {
	noLink := message.New("alarm_no_link", "eth1")
	for _, c := range []struct {
		name             string
		message          message.Message
		english, russian string
	}{
		{"the zero value", message.Message{}, "", ""},
		{"no arguments", message.New("criterion_test"), "test mode", "режим теста"},
		{"arguments are printed", message.New("host_clock_too_far", errors.New("x"), 2*time.Second),
			"x, but may be 2s off", "x, но погрешность может достигать 2s"},
		{"a nested message, and another order", message.New("alarm_publisher_fails", "MU01", "line1", message.New("criterion_test")),
			"MU01 of line1: test mode", "line1, поток MU01: режим теста"},
		{"an argument stays text", message.New("alarm_publisher_fails", "{1}", `$0 "<%d>"`, message.Message{}),
			`{1} of $0 "<%d>": `, `$0 "<%d>", поток {1}: `},
		{"a missing argument", message.New("alarm_no_link"), "{0} has no link", "{0}: нет соединения"},
		{"a code of a later release", message.New("later", 1, noLink), "later 1 eth1 has no link", "later 1 eth1: нет соединения"},
		{"text", message.Text("disk full"), "disk full", "disk full"},
		{"a list", message.Join(noLink, message.Message{}, message.New("alarm_more", 2)),
			"eth1 has no link; and 2 more", "eth1: нет соединения; и ещё 2"},
	} {
		if got := c.message.String(); got != c.english {
			t.Errorf("%s: in English %q, want %q", c.name, got, c.english)
		}
		if got := c.message.In(message.Russian); got != c.russian {
			t.Errorf("%s: in Russian %q, want %q", c.name, got, c.russian)
		}
		if got := c.message.In("de"); got != c.english {
			t.Errorf("%s: in an unknown language %q, want the English", c.name, got)
		}
	}
}

func TestNothingToSayIsTheZeroMessage(t *testing.T) {
	for i, m := range []message.Message{message.Text(""), message.Join(), message.Join(message.Text("")), message.FromError(nil)} {
		if !m.IsZero() || m.Err() != nil {
			t.Errorf("case %d is %#v", i, m)
		}
	}
	only := message.New("alarm_more", 1)
	if got := message.Join(message.Message{}, only); got != only {
		t.Errorf("a list of one is %#v", got)
	}
}

func TestJSONComesBackEqualHoweverItIsIndented(t *testing.T) {
	for _, m := range []message.Message{
		{},
		message.New("criterion_test"),
		message.Text("<ВЛ> & \"\x00\xff\u2028"),
		message.Join(message.New("alarm_time_uncertain", message.New("time_not_synchronised")), message.New("later", 1.5)),
	} {
		text, err := json.MarshalIndent(m, "", "  ")
		if err != nil {
			t.Fatal(err)
		}
		var back message.Message
		if err := json.Unmarshal(text, &back); err != nil || !back.Equal(m) {
			t.Errorf("%s came back as %#v, %v", text, back, err)
		}
	}
}

func TestJSONThatIsNoMessageIsRefused(t *testing.T) {
	for _, text := range []string{`"text"`, `{"code": 1}`, `[]`} {
		var m message.Message
		if json.Unmarshal([]byte(text), &m) == nil {
			t.Errorf("%s was read as %#v", text, m)
		}
	}
}

func TestAnErrorKeepsItsMessageUnlessItIsWrapped(t *testing.T) {
	m := message.New("alarm_no_link", "eth1")
	if got := message.FromError(m.Err()); got != m {
		t.Errorf("got %#v", got)
	}
	wrapped := fmt.Errorf("capture: %w", m.Err())
	if got := message.FromError(wrapped); got != message.Text("capture: eth1 has no link") {
		t.Errorf("got %#v", got)
	}
}

func TestAMessageWithoutArgumentsAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { _ = message.New("criterion_test").String() }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestTheCatalogueCannotBeChangedFromOutside(t *testing.T) {
	clear(message.Catalogue())
	if got := message.Catalogue()["alarm_more"].English; got != "and {0} more" {
		t.Errorf("got %q", got)
	}
}
