package message

import (
	"strings"
	"testing"
)

func TestALongListKeepsItsFirstPartsAndTheirRussian(t *testing.T) {
	var parts []Message
	for i := range 1000 {
		parts = append(parts, New("fetch_stored", i))
	}
	clipped := Join(parts...).Clip(500)
	if english := clipped.String(); len(english) > 510 || len(english) < 400 || !strings.HasSuffix(english, "; …") {
		t.Errorf("%d bytes: %s", len(english), english)
	}
	if russian := clipped.In(Russian); !strings.HasPrefix(russian, Join(parts[:3]...).In(Russian)) {
		t.Error(russian)
	}
}

func TestWhatFollowsALongTextIsNotCut(t *testing.T) {
	cause := New("fetch_stored", 7)
	clipped := New("system_error", strings.Repeat("я", 1000), cause).Clip(101)
	if got, want := clipped.In(Russian), strings.Repeat("я", 49)+"…: "+cause.In(Russian); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestMapTextsReachesNestedMessages(t *testing.T) {
	if got := Join(Text("a"), Join(Text("b"), Text("c"))).MapTexts(strings.ToUpper).String(); got != "A; B; C" {
		t.Error(got)
	}
}
