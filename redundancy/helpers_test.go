package redundancy_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/sv"
)

// The tests' source has two channels.
const (
	ia = 0
	ub = 1
)

// lost stands for a sample that never comes.
const lost = '.'

// sampleKinds lets a stream be written as text, with one letter for each sample.
var sampleKinds = map[byte]struct {
	ia, ub sv.Quality
	timing redundancy.Timing
}{
	'g': {sv.Good, sv.Good, redundancy.GlobalClock},
	'd': {sv.Derived, sv.Good, redundancy.GlobalClock},
	'l': {sv.Good, sv.Good, redundancy.LocalClock},
	'f': {sv.Good, sv.Good, redundancy.FreeRunning},
	'a': {sv.Good, sv.Good, redundancy.ByArrival},
	'q': {sv.Questionable, sv.Good, redundancy.GlobalClock},
	'i': {sv.Invalid, sv.Good, redundancy.GlobalClock},
	'I': {sv.Invalid, sv.Good, redundancy.FreeRunning},
	'2': {2, sv.Good, redundancy.GlobalClock},
	'u': {sv.Good, sv.Invalid, redundancy.GlobalClock},
	'U': {sv.Good, sv.Invalid, redundancy.FreeRunning},
	't': {sv.Test, sv.Good, redundancy.GlobalClock},
}

// valueOf tells publishers, samples and channels apart. It is a parabola,
// so the mean of a sample's neighbours is greater than the sample by one.
func valueOf(role redundancy.Role, n int64, channel int) int32 {
	return int32(n*n) + 1_000_000*int32(role) + 10_000_000*int32(channel)
}

func pairOf(first, second int32) []byte {
	return sv.AppendChannel(sv.AppendChannel(nil, first, sv.Good), second, sv.Good)
}

// testSource is a Source with the changes that it has reported.
type testSource struct {
	*redundancy.Source
	changes []string
}

func newTestSource(config redundancy.Config, withBackup bool) *testSource {
	s := &testSource{}
	config.Primary = []int{ia, ub}
	if withBackup {
		config.Backup = []int{ia, ub}
	}
	config.Window = 4096
	config.History = 4096
	config.OnChange = func(c redundancy.Change) { s.changes = append(s.changes, describe(c)) }
	s.Source = redundancy.NewSource(config)
	return s
}

func describe(c redundancy.Change) string {
	switch c.Kind {
	case redundancy.Switchover:
		return fmt.Sprintf("%d %s %s", c.Sample, c.To, c.Reason)
	case redundancy.Failure:
		return fmt.Sprintf("%d failed %s", c.Sample, c.Reason)
	case redundancy.Recovery:
		return fmt.Sprintf("%d recovered", c.Sample)
	case redundancy.Diverged:
		return fmt.Sprintf("%d diverged on %d", c.Sample, c.Channel)
	default:
		return fmt.Sprintf("%d converged", c.Sample)
	}
}

func (s *testSource) put(role redundancy.Role, n int64, letter byte) bool {
	kind, known := sampleKinds[letter]
	if !known {
		panic("no kind of sample has the letter " + string(letter))
	}
	pairs := sv.AppendChannel(nil, valueOf(role, n, ia), kind.ia)
	pairs = sv.AppendChannel(pairs, valueOf(role, n, ub), kind.ub)
	return s.Input(role).Put(n, pairs, kind.timing)
}

// deliver puts a stream from sample 0 on.
func (s *testSource) deliver(t *testing.T, role redundancy.Role, stream string) {
	t.Helper()
	for n, letter := range []byte(stream) {
		if letter == lost {
			continue
		}
		taken := s.put(role, int64(n), letter)
		if !taken {
			t.Fatalf("sample %d of the %s was refused", n, role)
		}
	}
}

// origins says where each of a channel's first values came from:
// P the primary, B the backup, ~ the mean of the primary's neighbours, and - nowhere.
func (s *testSource) origins(channel, count int) string {
	var letters []byte
	for n := range int64(count) {
		letter := byte('?')
		switch s.Rows(n, n+1)[channel] {
		case valueOf(redundancy.Primary, n, channel):
			letter = 'P'
		case valueOf(redundancy.Backup, n, channel):
			letter = 'B'
		case valueOf(redundancy.Primary, n, channel) + 1:
			letter = '~'
		case math.MinInt32:
			letter = '-'
		}
		letters = append(letters, letter)
	}
	return string(letters)
}

func (s *testSource) expectOrigins(t *testing.T, channel int, want string) {
	t.Helper()
	if got := s.origins(channel, len(want)); got != want {
		t.Errorf("channel %d comes from %s, want %s", channel, got, want)
	}
}

func (s *testSource) expectChanges(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(s.changes, want) {
		t.Errorf("changes %q, want %q", s.changes, want)
	}
}
