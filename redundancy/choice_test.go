package redundancy_test

import (
	"cmp"
	"strings"
	"testing"

	"github.com/svrec/svrec/redundancy"
)

// The cases follow the rules of hot standby in docs/reference/redundancy.md. The letters are those of sampleKinds and origins.
func TestChoice(t *testing.T) {
	cases := []struct {
		name            string
		config          redundancy.Config // RevertAfter is 3
		primary, backup string
		ia, ub          string // ub is like ia unless given
		changes         []string
	}{
		{name: "a tie goes to the primary", primary: "gggg", backup: "gggg", ia: "PPPP"},
		{name: "the derived bit is harmless", primary: "gddg", backup: "gggg", ia: "PPPP"},
		{name: "a failing backup changes nothing", primary: "gggggg", backup: "g..itf", ia: "PPPPPP"},
		{name: "one lost sample comes from the backup", primary: "gg.gg", backup: "ggggg", ia: "PPBPP"},
		{name: "one lost sample is interpolated without a backup", primary: "gg.gg", ia: "PP~PP"},
		{name: "one lost sample is interpolated beside an invalid backup", primary: "gg.gg", backup: "iiiii", ia: "PP~PP"},
		{name: "one lost sample is interpolated beside a backup placed by arrival", primary: "gg.gg", backup: "aaaaa", ia: "PP~PP"},
		{
			name: "two lost samples fail continuity", primary: "gg..ggggg", backup: "ggggggggg", ia: "PPBBBBBPP",
			changes: []string{"2 backup continuity", "7 primary restored"},
		},
		{
			name: "the test bit", primary: "gtgggg", backup: "gggggg", ia: "PBBBBP",
			changes: []string{"1 backup test", "5 primary restored"},
		},
		{
			name: "no test bit in test mode", config: redundancy.Config{TestMode: true}, primary: "ttgg", backup: "tttt", ia: "PPBB",
			changes: []string{"2 backup test"},
		},
		{name: "validity code 1", primary: "gii", backup: "ggg", ia: "PBB", changes: []string{"1 backup validity"}},
		{name: "validity code 2", primary: "g22", backup: "qqq", ia: "PBB", changes: []string{"1 backup validity"}},
		{name: "good over questionable", primary: "gqq", backup: "ggg", ia: "PBB", changes: []string{"1 backup validity"}},
		{name: "questionable over invalid", primary: "gqq", backup: "iii", ia: "PPP"},
		{name: "global over local sync", primary: "gll", backup: "ggg", ia: "PBB", changes: []string{"1 backup sync"}},
		{name: "local over no sync", primary: "lff", backup: "lll", ia: "PBB", changes: []string{"1 backup sync"}},
		{
			name: "local sync can be accepted", config: redundancy.Config{AcceptLocalSync: true}, primary: "gllf", backup: "gggg", ia: "PPPB",
			changes: []string{"3 backup sync"},
		},
		{name: "validity counts before sync", primary: "gqq", backup: "fff", ia: "PBB", changes: []string{"1 backup validity"}},
		{name: "the test bit counts before validity", primary: "gtt", backup: "qqq", ia: "PBB", changes: []string{"1 backup test"}},
		{
			name: "two local clocks still return to the primary", primary: "l..lllll", backup: "llllllll", ia: "PBBBBBPP",
			changes: []string{"1 backup continuity", "6 primary restored"},
		},
		{
			name: "the primary returns at once when the backup is lost", primary: "gigggg", backup: "ggg..g", ia: "PBBPPP",
			changes: []string{"1 backup validity", "3 primary continuity"},
		},
		{
			name: "the primary returns at once when the backup falls to its level", primary: "glll", backup: "ggll", ia: "PBPP",
			changes: []string{"1 backup sync", "2 primary restored"},
		},
		{name: "each channel comes from the better publisher", primary: "giig", backup: "guug", ia: "PBBP", ub: "PPPP"},
		{
			name: "no channel comes from an unsynchronised backup", primary: "giig", backup: "UUUU", ia: "PPPP",
			changes: []string{"1 failed validity", "3 recovered"},
		},
		{
			name: "no channel is added to an unsynchronised primary", primary: "III", backup: "UUU", ia: "PPP",
			changes: []string{"0 failed validity"},
		},
		{
			name: "no channel comes from a backup under test", primary: "giig", backup: "tttt", ia: "PPPP",
			changes: []string{"1 failed validity", "3 recovered"},
		},
		{
			name: "both are lost", primary: "gg....gg", backup: "gg....gg", ia: "PP----PP",
			changes: []string{"2 failed continuity", "6 recovered"},
		},
		{
			name: "both are lost and the backup returns", primary: "g.....", backup: "g..ggg", ia: "P--BBB",
			changes: []string{"1 failed continuity", "3 backup continuity", "3 recovered"},
		},
		{name: "a lone publisher under test fails", primary: "gttg", ia: "PPPP", changes: []string{"1 failed test", "3 recovered"}},
		{name: "a lone publisher under test serves in test mode", config: redundancy.Config{TestMode: true}, primary: "ttt", ia: "PPP"},
		{name: "a lone questionable or unsynchronised publisher serves", primary: "gqqffaa", ia: "PPPPPPP"},
		{name: "a primary that starts within the grace", config: redundancy.Config{Grace: 4}, primary: "..gggg", backup: "gggggg", ia: "BBPPPP"},
		{name: "a lone publisher that starts within the grace", config: redundancy.Config{Grace: 4}, primary: "..gggg", ia: "--PPPP"},
		{
			name: "a primary that never starts", config: redundancy.Config{Grace: 4}, primary: "......", backup: "gggggg", ia: "BBBBBB",
			changes: []string{"0 backup continuity"},
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			c.config.RevertAfter = 3
			// The outcome must not depend on how many samples are chosen in one call.
			for _, batch := range []int{1, 2, len(c.primary)} {
				s := newTestSource(c.config, c.backup != "")
				s.deliver(t, redundancy.Primary, c.primary)
				s.deliver(t, redundancy.Backup, c.backup)
				for n := 0; n < len(c.primary); n += batch {
					s.Choose(int64(min(n+batch, len(c.primary))))
				}
				s.expectOrigins(t, ia, c.ia)
				s.expectOrigins(t, ub, cmp.Or(c.ub, c.ia))
				s.expectChanges(t, c.changes...)
			}
		})
	}
}

// One sample is a millisecond. The primary fails at 300 and at 900 ms, for 100 ms each, so its first whole second of health ends at 2 s.
func TestASecondFailureRestartsTheWaitForThePrimary(t *testing.T) {
	for letter, reason := range map[string]string{".": "continuity", "i": "validity", "t": "test", "f": "sync"} {
		failure := strings.Repeat(letter, 100)
		s := newTestSource(redundancy.Config{RevertAfter: 1000}, true)
		s.deliver(t, redundancy.Primary, strings.Repeat("g", 300)+failure+strings.Repeat("g", 500)+failure+strings.Repeat("g", 1500))
		s.deliver(t, redundancy.Backup, strings.Repeat("g", 2500))
		s.Choose(2500)
		s.expectChanges(t, "300 backup "+reason, "2000 primary restored")
	}
}

func TestMarks(t *testing.T) {
	cases := []struct {
		name            string
		primary, backup string // the middle sample is looked at
		flags           redundancy.Flags
		timing          redundancy.Timing
		iaUsable        bool
		ubUsable        bool
	}{
		{"healthy", "ggg", "", 0, redundancy.GlobalClock, true, true},
		{"questionable", "gqg", "", redundancy.Questionable, redundancy.GlobalClock, true, true},
		{"one invalid channel", "gig", "", redundancy.Invalid, redundancy.GlobalClock, false, true},
		{"test bit", "gtg", "", redundancy.WrongMode, redundancy.GlobalClock, false, false},
		{"local clock", "glg", "", redundancy.Unsynchronised, redundancy.LocalClock, true, true},
		{"missing", "g..", "", redundancy.Missing, redundancy.ByArrival, false, false},
		{"interpolated", "g.g", "", redundancy.Interpolated, redundancy.GlobalClock, true, true},
		{"interpolated from an invalid channel", "g.u", "", redundancy.Interpolated | redundancy.Invalid, redundancy.GlobalClock, true, false},
		{"interpolated from a worse clock", "f.g", "", redundancy.Interpolated | redundancy.Unsynchronised, redundancy.FreeRunning, true, true},
		{"from the backup", "gig", "ggg", redundancy.FromBackup, redundancy.GlobalClock, true, true},
		{"a channel from each", "gig", "gug", redundancy.FromBackup, redundancy.GlobalClock, true, true},
		{"beside an unsynchronised backup", "gig", "UUU", redundancy.Invalid, redundancy.GlobalClock, false, true},
	}
	for _, c := range cases {
		s := newTestSource(redundancy.Config{}, c.backup != "")
		s.deliver(t, redundancy.Primary, c.primary)
		s.deliver(t, redundancy.Backup, c.backup)
		s.Choose(3)
		mark, _ := s.Mark(1)
		if mark.Flags != c.flags || mark.Timing != c.timing {
			t.Errorf("%s: flags %07b and timing %d, want %07b and %d", c.name, mark.Flags, mark.Timing, c.flags, c.timing)
		}
		if mark.Usable(ia) != c.iaUsable || mark.Usable(ub) != c.ubUsable {
			t.Errorf("%s: Ia usable %v and Ub %v, want %v and %v", c.name, mark.Usable(ia), mark.Usable(ub), c.iaUsable, c.ubUsable)
		}
	}
}

func TestTheEndOfACaptureIsNoFailure(t *testing.T) {
	s := newTestSource(redundancy.Config{}, true)
	s.deliver(t, redundancy.Primary, "ggg")
	s.deliver(t, redundancy.Backup, "ggggg")
	s.Finish()
	if s.End() != 5 {
		t.Errorf("the samples end at %d, want 5", s.End())
	}
	s.Choose(7)
	s.expectOrigins(t, ia, "PPPBB--")
	s.expectChanges(t)
	if fault := s.Input(redundancy.Primary).Fault(); fault != "" {
		t.Errorf("the primary fails %s", fault)
	}
}

func TestAResumedSourceReportsOnlyWhatDiffers(t *testing.T) {
	cases := []struct {
		name             string
		onBackup, failed bool
		primary, backup  string
		changes          []string
	}{
		{"still on the backup", true, false, "iiii", "gggg", nil},
		{"the primary is healthy again", true, false, "gggg", "gggg", []string{"2 primary restored"}},
		{"still failed", false, true, "iiii", "iiii", nil},
		{"no longer failed", false, true, "gggg", "gggg", []string{"0 recovered"}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			s := newTestSource(redundancy.Config{RevertAfter: 2}, true)
			s.Resume(c.onBackup, c.failed)
			s.deliver(t, redundancy.Primary, c.primary)
			s.deliver(t, redundancy.Backup, c.backup)
			s.Choose(4)
			s.expectChanges(t, c.changes...)
		})
	}
}
