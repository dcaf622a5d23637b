package goose_test

import (
	"math"
	"testing"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
)

// arrival is a message at ms, of a state that began at second t.
type arrival struct {
	ms, t  int64
	st, sq uint32
	on     bool
	want   goose.Update
}

func (a arrival) reaches(s *goose.Subscription) goose.Update {
	m := goose.Message{TimeAllowedToLive: 2000, T: frame.NewUTCTime(a.t*1e9, 0), StNum: a.st, SqNum: a.sq, Data: goose.Array(goose.Bool(a.on))}
	return s.Observe(&m, a.ms*1e6)
}

func TestSubscription(t *testing.T) {
	const top = math.MaxUint32
	var (
		repeat    = goose.Update{}
		changed   = goose.Update{Changed: true}
		duplicate = goose.Update{Duplicate: true}
		found     = goose.Update{Late: true, Found: true}
		late      = goose.Update{Late: true}
		restarted = goose.Update{Restarted: true, Changed: true}
	)
	for name, arrivals := range map[string][]arrival{
		"repeats and a change":          {{t: 9, st: 5, sq: 7}, {1, 9, 5, 8, false, repeat}, {2, 10, 6, 0, true, changed}, {3, 10, 6, 1, true, repeat}},
		"a change's first is lost":      {{t: 9, st: 5, sq: 7}, {1, 10, 6, 2, true, goose.Update{Changed: true, Lost: 2}}},
		"a whole state is lost":         {{t: 9, st: 5, sq: 7}, {1, 10, 7, 0, false, goose.Update{Changed: true, Lost: 1}}},
		"repeats are lost":              {{t: 9, st: 5, sq: 7}, {1, 9, 5, 11, false, goose.Update{Lost: 3}}},
		"the order 1, 0, 2":             {{t: 9, st: 5, sq: 7}, {1, 10, 6, 1, true, goose.Update{Changed: true, Lost: 1}}, {2, 10, 6, 0, true, found}, {3, 10, 6, 0, true, late}, {4, 10, 6, 2, true, repeat}},
		"repeats are overtaken":         {{t: 9, st: 5, sq: 7}, {1, 9, 5, 10, false, goose.Update{Lost: 2}}, {2, 9, 5, 11, false, repeat}, {3, 9, 5, 8, false, found}, {4, 9, 5, 7, false, late}, {5, 9, 5, 9, false, found}},
		"two paths":                     {{t: 9, st: 5, sq: 7}, {1, 9, 5, 7, false, duplicate}, {2, 9, 5, 8, false, repeat}, {3, 9, 5, 7, false, late}},
		"a slow path cannot undo":       {{t: 9, st: 5, sq: 7}, {1, 10, 6, 0, true, changed}, {40, 9, 5, 7, false, late}, {41, 10, 6, 0, true, duplicate}},
		"sqNum rolls over to 1":         {{t: 9, st: 5, sq: top}, {1, 9, 5, 1, false, repeat}, {2, 9, 5, top, false, late}},
		"sqNum rolls over to 0":         {{t: 9, st: 5, sq: top}, {1, 9, 5, 0, false, repeat}},
		"stNum rolls over":              {{t: 9, st: top}, {1, 10, 1, 0, true, changed}, {2, 9, top, 0, false, late}},
		"a quick restart":               {{t: 9, st: 5, sq: 7}, {50, 10, 1, 0, true, restarted}, {51, 9, 5, 7, false, late}, {52, 10, 1, 1, true, repeat}},
		"a restart at the same stNum":   {{t: 9, st: 1, sq: 7}, {50, 10, 1, 0, true, restarted}},
		"a restart with no clock":       {{t: 9, st: 5, sq: 7}, {900, 0, 1, 0, true, restarted}, {1000, 0, 1, 9, true, goose.Update{Lost: 8}}, {1900, 0, 1, 0, true, restarted}},
		"a restart from far up":         {{t: 9, st: 3e9}, {50, 0, 1, 0, true, restarted}},
		"data without a new stNum":      {{t: 9, st: 5, sq: 7}, {1, 9, 5, 8, true, changed}, {2, 9, 5, 8, false, changed}},
		"a new t in every repeat":       {{t: 9, st: 5, sq: 7}, {1000, 10, 5, 8, false, repeat}, {1001, 9, 5, 7, false, late}},
		"the sender's clock steps back": {{t: 9, st: 5, sq: 7}, {1, 3, 6, 0, true, changed}},
	} {
		var s goose.Subscription
		arrivals[0].want = goose.Update{First: true, Changed: true}
		for i, a := range arrivals {
			if got := a.reaches(&s); got != a.want {
				t.Errorf("%s, message %d: got %+v, want %+v", name, i, got, a.want)
			}
		}
	}
}

func TestExpiry(t *testing.T) {
	var s goose.Subscription
	if s.Alive() || s.Expire(1e18) {
		t.Error("a publisher that was never heard is alive, or expires")
	}
	arrival{ms: 1000, st: 1}.reaches(&s)
	arrival{ms: 2500, st: 1}.reaches(&s) // a copy does not vouch for the publisher
	if s.Deadline() != 3e9 || s.Expire(3e9) || !s.Alive() {
		t.Errorf("expired early; the deadline is %d", s.Deadline())
	}
	s.Shift(60e9)
	if s.Expire(62e9) || !s.Expire(63e9+1) || s.Expire(64e9) || s.Alive() {
		t.Error("did not expire once, on time")
	}
	if got := (arrival{ms: 65000, st: 1, sq: 1}).reaches(&s); got != (goose.Update{Resumed: true}) || !s.Alive() {
		t.Errorf("came back as %+v", got)
	}
}
