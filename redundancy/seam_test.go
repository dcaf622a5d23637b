package redundancy_test

import (
	"math"
	"slices"
	"testing"

	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/sv"
)

func (s *testSource) seams(count int64) (at []int64) {
	for n := range count {
		if mark, _ := s.Mark(n); mark.Flags&redundancy.Seam != 0 {
			at = append(at, n)
		}
	}
	return at
}

func TestAnotherTimeBaseFillsNoShortGapAndBeginsAtASeam(t *testing.T) {
	for name, c := range map[string]struct {
		primary, backup, want string
		seams                 []int64
	}{
		"one clock":            {"ggg...gggg", "gggggggggg", "PPPBBBPPPP", nil},
		"a short gap":          {"ggg...gggg", "ffffffffff", "PPP---PPPP", nil},
		"a short invalid run":  {"gggiiigggg", "aaaaaaaaaa", "PPPPPPPPPP", nil},
		"a long gap":           {"gg......gg", "ffffffffff", "PPBBBBBBPP", []int64{2, 8}},
		"a better clock fills": {"fff...ffff", "...ggg....", "PPPBBBPPPP", []int64{3, 6}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newTestSource(redundancy.Config{ShortGap: 4}, true)
			s.deliver(t, redundancy.Primary, c.primary)
			s.deliver(t, redundancy.Backup, c.backup)
			s.Choose(10)
			if got := s.origins(ia, 10); got != c.want || !slices.Equal(s.seams(10), c.seams) {
				t.Errorf("%s with seams at %v, want %s and %v", got, s.seams(10), c.want, c.seams)
			}
		})
	}
}

func TestChoosingEarlyWaitsToSeeWhetherAGapIsShort(t *testing.T) {
	s := newTestSource(redundancy.Config{ShortGap: 4}, true)
	s.deliver(t, redundancy.Primary, "gggi")
	s.deliver(t, redundancy.Backup, "aaaa")
	if end := s.ChooseArrived(); end != 3 {
		t.Errorf("chose up to %d, want 3", end)
	}
}

func TestASeamLiesAtTheNextSampleThatComes(t *testing.T) {
	s := newTestSource(redundancy.Config{}, false)
	s.deliver(t, redundancy.Primary, "ggg.gggggg")
	s.Input(redundancy.Primary).Seam(3)
	s.Input(redundancy.Primary).Seam(7)
	s.Choose(10)
	if got := s.origins(ia, 10); got != "PPP-PPPPPP" || !slices.Equal(s.seams(10), []int64{4, 7}) {
		t.Errorf("%s with seams at %v", got, s.seams(10))
	}
}

// wave is two phases at 80 samples a cycle.
func wave(n int64, size float64) []byte {
	angle := 2 * math.Pi * float64(n) / 80
	return pairOf(int32(size*math.Sin(angle)), int32(size*math.Cos(angle)))
}

func TestABackupThatOnlyClaimsTheSameClockIsKnownByItsWaveform(t *testing.T) {
	for name, c := range map[string]struct {
		late     int64
		size     float64
		from     int64 // the primary's first sample
		gapIs    redundancy.Flags
		seamsAre []int64
	}{
		"the same":           {0, 1e6, 0, redundancy.FromBackup, nil},
		"on another clock":   {9, 1e6, 0, redundancy.Missing, nil},
		"of another ratio":   {0, 2e6, 0, redundancy.FromBackup, []int64{200, 203}},
		"there before, late": {9, 1e6, 50, redundancy.Missing, []int64{50}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newTestSource(redundancy.Config{ShortGap: 80, Grace: 100,
				Divergence: redundancy.Tolerance{Ratio: 0.05, Groups: []int{0, 0}, Floors: []float64{0, 0}, Span: 70}}, true)
			for n := range int64(300) {
				s.Input(redundancy.Backup).Put(n, wave(n-c.late, c.size), redundancy.GlobalClock)
				if n >= c.from && (n < 200 || n >= 203) {
					s.Input(redundancy.Primary).Put(n, wave(n, 1e6), redundancy.GlobalClock)
				}
			}
			s.Choose(299)
			if mark, _ := s.Mark(201); mark.Flags != c.gapIs || !slices.Equal(s.seams(299), c.seamsAre) {
				t.Errorf("the gap has flags %b, and seams lie at %v", mark.Flags, s.seams(299))
			}
		})
	}
}

func TestACopyIsComparedUntilSoonAfterItsSampleIsChosen(t *testing.T) {
	s := newTestSource(redundancy.Config{}, false)
	in := s.Input(redundancy.Primary)
	for n := range int64(2000) {
		in.Put(n, wave(n, 1e6), redundancy.LocalClock)
	}
	s.Choose(1900)
	for n, compared := range map[int64]bool{1950: true, 1890: true, 100: false} {
		timing, held := in.Timing(n)
		if in.Differs(n, wave(n, 1e6)) || in.Differs(n, wave(n+1, 1e6)) != compared || held != compared || held && timing != redundancy.LocalClock {
			t.Errorf("sample %d: held %v with timing %d", n, held, timing)
		}
	}
}

func TestWithdrawingLeavesBetterTimedSamplesBehindASeam(t *testing.T) {
	s := newTestSource(redundancy.Config{}, false)
	s.deliver(t, redundancy.Primary, "ggggaaaa")
	in := s.Input(redundancy.Primary)
	in.Withdraw(2, 8, redundancy.ByArrival)
	if s.End() != 4 || s.put(redundancy.Primary, 3, 'f') || !s.put(redundancy.Primary, 4, 'f') {
		t.Fatalf("the samples now end at %d", s.End())
	}
	s.Choose(5)
	if !slices.Equal(s.seams(5), []int64{4}) {
		t.Errorf("seams at %v", s.seams(5))
	}
}

func TestAWaveformIsSteadyWhileItRepeatsItself(t *testing.T) {
	s := newTestSource(redundancy.Config{}, false)
	in := s.Input(redundancy.Primary)
	for n := range int64(200) {
		in.Put(n, wave(n, 1e6), redundancy.GlobalClock)
	}
	if !in.Steady(100, 80) || in.Steady(100, 67) {
		t.Errorf("it is not steady at its own period alone")
	}
	in.Put(200, sv.AppendChannel(sv.AppendChannel(nil, 5e6, sv.Good), 0, sv.Good), redundancy.GlobalClock)
	if in.Steady(100, 80) {
		t.Errorf("a fault's first sample passes for steady")
	}
}
