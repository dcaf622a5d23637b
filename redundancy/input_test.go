package redundancy_test

import (
	"slices"
	"testing"

	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/sv"
)

func TestPutTakesEachSampleOnceAndWithinTheWindow(t *testing.T) {
	cases := []struct {
		name   string
		n      int64
		letter byte
		taken  bool
	}{
		{"already chosen", 1, 'g', false},
		{"a second copy", 2, 'g', false},
		{"a second copy placed by arrival", 3, 'a', false},
		{"placed by its counter, over one placed by arrival", 3, 'g', true},
		{"reordered", 4, 'g', true},
		{"the last of the window", 2 + 4095, 'g', true},
		{"beyond the window", 2 + 4096 + 4, 'g', false},
	}
	for _, c := range cases {
		s := newTestSource(redundancy.Config{}, false)
		s.deliver(t, redundancy.Primary, "ggga.g")
		s.Choose(2)
		taken := s.put(redundancy.Primary, c.n, c.letter)
		if taken != c.taken {
			t.Errorf("%s: taken is %v", c.name, taken)
		}
	}
}

func TestOnlyTheMembersInUseAreReadAndJudged(t *testing.T) {
	source := redundancy.NewSource(redundancy.Config{
		Primary: []int{2, 0}, Window: 8, History: 8,
		OnChange: func(c redundancy.Change) { t.Errorf("reported %s", describe(c)) },
	})
	pairs := sv.AppendChannel(nil, -10, sv.Good)
	pairs = sv.AppendChannel(pairs, 11, sv.Invalid|sv.Test)
	pairs = sv.AppendChannel(pairs, 12, sv.Good)
	source.Input(redundancy.Primary).Put(0, pairs, redundancy.GlobalClock)
	source.Choose(1)
	if got := source.Rows(0, 1)[:2]; !slices.Equal(got, []int32{12, -10}) {
		t.Errorf("values %v, want 12 and -10", got)
	}
}

func TestFaultNamesTheFirstCriterionThatFailed(t *testing.T) {
	for stream, want := range map[string]redundancy.Reason{
		"ggg": "", "g.g": "", "g..": redundancy.Continuity, "gtg": redundancy.Test,
		"gqg": redundancy.Validity, "gIg": redundancy.Validity, "glg": redundancy.Sync,
	} {
		s := newTestSource(redundancy.Config{}, false)
		s.deliver(t, redundancy.Primary, stream)
		s.Choose(2)
		if got := s.Input(redundancy.Primary).Fault(); got != want {
			t.Errorf("%s fails %q, want %q", stream, got, want)
		}
	}
}

func TestRoomIsOnlyForNewSamplesAfterAGoodOne(t *testing.T) {
	cases := []struct {
		name   string
		stream string
		n      int64
		room   bool
	}{
		{"the next sample", "gg", 2, true},
		{"before any sample", "", 0, false},
		{"after a questionable sample", "gq", 2, false},
		{"a second copy", "gg", 1, false},
		{"beyond the window", "gg", 4096, false},
	}
	for _, c := range cases {
		s := newTestSource(redundancy.Config{}, false)
		s.deliver(t, redundancy.Primary, c.stream)
		if room := s.Input(redundancy.Primary).Room(c.n) != nil; room != c.room {
			t.Errorf("%s: room is %v", c.name, room)
		}
	}
}

func TestRepeatedSamplesHaveTheTimingOfTheLastPut(t *testing.T) {
	s := newTestSource(redundancy.Config{}, false)
	s.deliver(t, redundancy.Primary, "gl")
	input := s.Input(redundancy.Primary)
	for n := int64(2); n < 5; n++ {
		input.Room(n)[ia] = valueOf(redundancy.Primary, n, ia)
		input.Repeat(n, 1)
	}
	s.Choose(7)
	s.expectOrigins(t, ia, "PPPPP--")
	if mark, until := s.Mark(1); mark.Timing != redundancy.LocalClock || until != 5 {
		t.Errorf("timing %d until sample %d, want a local clock until 5", mark.Timing, until)
	}
}

func TestChooseArrivedStopsAtTheFirstSampleThatMayStillCome(t *testing.T) {
	cases := []struct {
		primary, backup string
		end             int64
	}{
		{"gggg", "", 4},
		{"gg.g", "", 2},
		{"gggg", "ggg", 3},
		{"g", "gggg", 1},
	}
	for _, c := range cases {
		s := newTestSource(redundancy.Config{}, c.backup != "")
		s.deliver(t, redundancy.Primary, c.primary)
		s.deliver(t, redundancy.Backup, c.backup)
		end := s.ChooseArrived()
		if end != c.end {
			t.Errorf("%q and %q are chosen up to %d, want %d", c.primary, c.backup, end, c.end)
		}
		s.expectChanges(t)
	}
}
