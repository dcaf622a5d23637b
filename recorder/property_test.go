package recorder_test

import (
	"cmp"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/sv"
)

var seeds = flag.Int("seeds", 100, "how many random buses the property test tries")

var firstSeed = flag.Uint64("first-seed", 0, "the first seed of the property tests")

const epoch = 1741944600 * int64(time.Second)

// counted makes a frame whose values name its sample and its channel. An impaired one has their negatives.
func counted(svID string, n int, synch uint8, quality sv.Quality, arrival time.Duration) frame.Frame {
	asdu := sv.ASDU{SVID: []byte(svID), SmpCnt: uint16(n % 4000), ConfRev: 1, SmpSynch: synch}
	for channel := range 8 {
		value := int32(n*8 + channel + 1)
		if quality != sv.Good {
			value = -value
		}
		asdu.Samples = sv.AppendChannel(asdu.Samples, value, quality)
	}
	link := frame.Link{Dst: frame.MAC{1, 0x0C, 0xCD, 4, 0, 1}, Src: frame.MAC{2, 0, 0, 0, 0, 1}, EtherType: frame.TypeSV}
	message := sv.Message{APPID: 0x4000, ASDUs: []sv.ASDU{asdu}}
	return frame.Frame{Data: link.Append(nil, message.Append(nil)), Time: epoch + int64(arrival)}
}

func sampled(n int) time.Duration { return time.Duration(n) * time.Second / 4000 }

func byArrival(frames []frame.Frame) {
	slices.SortStableFunc(frames, func(a, b frame.Frame) int { return cmp.Compare(a.Time, b.Time) })
}

// roughStream sends samples in spells, each with its own loss, delay and quality. It notes those that came good and in time.
func roughStream(random *rand.Rand, svID string, first int, good []bool) (frames []frame.Frame) {
	pick := func(choices ...int) int { return choices[random.IntN(len(choices))] }
	for n := first; n < len(good); {
		end := min(n+pick(1, 1, 2, 3, 20, 200, 800), len(good))
		loss, bad := pick(0, 0, 0, 1, 30, 100), pick(0, 0, 0, 5, 100)
		delay, jitter := pick(0, 0, 0, 5, 40, 70, 400), pick(0, 0, 1, 8, 45, 90)
		quality, synch := sv.Quality(pick(1, 2, 3, int(sv.Test))), uint8(pick(2, 2, 2, 2, 2, 1, 0))
		if n == first { // a publisher that was never synchronised has no place to hold a sample to
			end, loss, bad, delay, jitter, synch = n+20, 0, 0, 0, 0, 2
		}
		for ; n < end; n++ {
			if random.IntN(100) < loss {
				continue
			}
			q, wait := sv.Good, time.Duration(delay)*ms+time.Duration(random.Int64N(int64(jitter)*int64(ms)+1))
			if random.IntN(100) < bad {
				q = quality
			}
			good[n] = good[n] || q == sv.Good && synch == 2 && wait < recorder.DefaultMaxDelay
			frames = append(frames, counted(svID, n, synch, q, sampled(n)+wait+ms/2))
		}
	}
	return frames
}

// rareSeeds hold up both publishers, which then return in ways that few seeds try.
var rareSeeds = []uint64{181, 380, 739, 999, 1029, 1943, 2185, 2321, 2420, 2529, 2657, 2689, 2839, 2912, 3597, 3733}

func TestAGoodSampleFromEitherPublisherIsRecorded(t *testing.T) {
	config := everything(line("MU01", "MU02"))
	config.Frequency, config.Sources[0].Rate = 50, 4000
	tried := slices.Clone(rareSeeds)
	if *firstSeed > 0 {
		tried = nil
	}
	for seed := range uint64(*seeds) {
		tried = append(tried, *firstSeed+seed)
	}
	for _, seed := range tried {
		random := rand.New(rand.NewPCG(seed, 1))
		first := random.IntN(4000)
		good := make([]bool, first+6000)
		frames := append(roughStream(random, "MU01", first, good), roughStream(random, "MU02", first, good)...)
		byArrival(frames)
		checkGoodSamples(seeded{t, seed}, feed(seeded{t, seed}, config, frames), good)
	}
}

func checkGoodSamples(t failer, o *outcome, good []bool) {
	rec := o.only(t)
	moves := outcome{events: o.of(recorder.StreamMoved, recorder.ClockStep, recorder.ReferenceChanged)}
	offset := int(rec.Start.Sub(time.Unix(0, epoch)) / sampled(1))
	for n := range good {
		row := n - offset
		if row < 0 || row >= int(rec.Rows) {
			if good[n] {
				t.Errorf("sample %d lies outside the record", n)
				return
			}
			continue
		}
		value := rec.lightEdition("line1", row)[5]
		marked := func(signal recorder.Signal) bool { return rec.raised(signal, "line1", row) }
		switch want := int32(n*8 + 6); {
		case good[n] && (value != want || marked(recorder.Failed) || marked(recorder.QualityNotGood) || marked(recorder.Interpolated)):
			t.Errorf("sample %d, of %v, came good and in time, but is %d, not %d, or is marked; moves:%s", n, sampled(n), value, want, moves.told())
			return
		case value != want && !marked(recorder.Failed) && !marked(recorder.QualityNotGood) && !marked(recorder.Interpolated) && !marked(recorder.NotSynchronised):
			t.Errorf("sample %d, of %v, is %d, not %d, and nothing marks it; moves:%s", n, sampled(n), value, want, moves.told())
			return
		}
	}
}

// seeded names the seed in each failure.
type seeded struct {
	*testing.T
	seed uint64
}

func (s seeded) Errorf(format string, args ...any) {
	s.Helper()
	s.T.Errorf("seed %d: "+format, append([]any{s.seed}, args...)...)
}

func (s seeded) Fatalf(format string, args ...any) {
	s.Helper()
	s.T.Fatalf("seed %d: "+format, append([]any{s.seed}, args...)...)
}
