package history

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/svrec/svrec/internal/history/codec"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

func randomMark(random *rand.Rand, channels int) (mark redundancy.Mark) {
	mark.Timing = redundancy.Timing(random.IntN(int(redundancy.GlobalClock) + 1))
	mark.Flags = redundancy.Flags(random.Uint32())
	for range random.IntN(3) {
		mark.Invalid.Add(random.IntN(channels))
		mark.Overflow.Add(random.IntN(channels))
	}
	return mark
}

func randomSamples(random *rand.Rand, rows, channels int) recorder.Samples {
	s := recorder.Samples{Rows: rows, Stride: channels, Backup: fmt.Sprint("MU", random.IntN(9)),
		TimeQuality: []recorder.Change[recorder.TimeQuality]{{Value: recorder.TimeQuality{Code: uint8(random.IntN(16)), Reason: "причина"}}}}
	for row := 0; row < rows; {
		mark := randomMark(random, channels)
		s.Marks = append(s.Marks, recorder.Change[redundancy.Mark]{At: int64(row), Value: mark})
		kind, size := random.IntN(4), math.Exp2(31*random.Float64())
		for end := min(rows, row+1+random.IntN(rows)); row < end; row++ {
			for c := range channels {
				value := [...]int32{int32(random.Uint32()), []int32{math.MinInt32, math.MaxInt32, 0, -1}[random.IntN(4)],
					int32(size * math.Sin(float64(row)/13+float64(c))), int32(size)}[kind]
				if mark.Flags&redundancy.Missing != 0 {
					value = recorder.Missing
				}
				s.Values = append(s.Values, value)
			}
		}
	}
	return s
}

func randomStretch(random *rand.Rand, setup *recorder.Setup, from time.Time) *recorder.Stretch {
	span := time.Duration(1+random.IntN(200)) * 5 * time.Millisecond
	s := &recorder.Stretch{Setup: setup, From: from, To: from.Add(span), LeapSecond: uint8(random.IntN(4)),
		Discretes: [][]recorder.Change[recorder.Level]{{{Value: recorder.LevelValid}, {At: random.Int64N(int64(span)), Value: recorder.Level(random.IntN(32))}}}}
	for _, source := range setup.Sources {
		first, end := s.Span(source.Rate)
		s.Samples = append(s.Samples, randomSamples(random, int(end-first), len(source.Channels)))
	}
	return s
}

func TestAnySamplesMarksAndHolesComeBack(t *testing.T) {
	t.Parallel()
	cfg := parseConfig(t, "history: {}")
	for seed := range uint64(25) {
		random := rand.New(rand.NewPCG(seed, 0))
		setup := &recorder.Setup{Frequency: 50 + 10*random.IntN(2), Discretes: []recorder.Discrete{{Name: "d"}}}
		for i := range 1 + random.IntN(3) {
			setup.Sources = append(setup.Sources, recorder.Source{Name: fmt.Sprint(i), Rate: 1000 + random.IntN(5000), Channels: make([]recorder.Channel, 1+random.IntN(12))})
		}
		dir := t.TempDir()
		keeper := Keep(Options{Dir: dir, Wait: true})
		feed := keeper.For(cfg)
		var sent []recorder.Stretch
		holes := []Mark{}
		for at := newYear.Add(time.Hour - 3*time.Second); len(sent) < 10; at = sent[len(sent)-1].To {
			opening := recorder.Continued
			if len(sent) > 0 && random.IntN(4) == 0 {
				holes = append(holes, Mark{Time: at, Until: at.Add(time.Duration(1+random.IntN(100)) * time.Second), Kind: MarkHole, Reason: string(Silent)})
				at, opening = holes[len(holes)-1].Until, recorder.Resumed
			}
			s := randomStretch(random, setup, at)
			s.Opening = opening
			sent = append(sent, *s)
			s.Memory = feed.Room(1)
			feed.Keep(s)
		}
		testkit.Must(t, keeper.Close())

		h := mustOpen(t, dir)
		compare := func(k *keptStretch) (bool, error) {
			got := k.outline(h.setupOf(k.setup))
			damaged := h.load(k, got, func(*recorder.Source) bool { return true })
			testkit.Expect(t, *got, sent[0], cmpopts.EquateEmpty(), cmpopts.IgnoreFields(recorder.Samples{}, "Values"))
			for i := range got.Samples {
				if len(damaged) > 0 || !slices.Equal(got.Samples[i].Values, sent[0].Samples[i].Values) {
					t.Fatalf("seed %d: the samples of %v differ: %v", seed, got.From, damaged)
				}
			}
			sent = sent[1:]
			return true, nil
		}
		runs, err := h.runsOf(newYear, forever)
		testkit.Must(t, err)
		for _, r := range runs {
			testkit.Must(t, r.eachStretch(t.Context(), compare))
		}
		testkit.Expect(t, len(sent), 0)
		testkit.Expect(t, marksOf(t, dir, newYear, newYear.Add(day)), holes)
	}
}

// Each frame in turn is hit in its header, and then in its payload.
func TestDamageCostsOnlyItsBlockAndIsNamed(t *testing.T) {
	t.Parallel()
	r := record(t, twoBays, twoBaysBus+"steps: [{duration: 3s, channels: {I: {rms: 400, noise: 3}}}]")
	path := samplesFiles(t, r.dir)[0]
	whole, err := os.ReadFile(path)
	testkit.Must(t, err)
	reader, err := openFrames(path)
	testkit.Must(t, err)
	defer reader.Close()
	random := rand.New(rand.NewPCG(1, 0))
	for _, f := range slices.Collect(reader.frames) {
		for _, at := range []int64{f.offset - 1 - random.Int64N(headerSize), f.offset + random.Int64N(f.length)} {
			damaged := slices.Clone(whole)
			damaged[at] ^= 1 << random.IntN(8)
			testkit.Must(t, os.WriteFile(path, damaged, 0o600))
			want := Hole{From: f.start(), To: f.end(), Reason: Damaged, Discretes: f.kind == frameStates}
			named, missing := "discretes and events", [2]int{}
			if f.kind == frameSamples {
				want.Source = []string{"west", "north"}[f.source]
				named, missing[f.source] = `"`+want.Source+`"`, int(f.span*testRate/time.Second)
			}
			result := r.cut(Cut{From: r.at(0), To: r.at(3)})
			testkit.Expect(t, result.Holes, []Hole{want})
			testkit.Expect(t, [2]int{r.compare(result.Records[0], "West", "MU01", 0.001), r.compare(result.Records[0], "North", "MU03", 0.001)}, missing)
			verdict, err := mustOpen(t, r.dir).Verify(t.Context())
			testkit.Must(t, err)
			if len(verdict.Problems) != 1 || !strings.HasPrefix(verdict.Problems[0], path) || !strings.HasSuffix(verdict.Problems[0], named+" "+spanText(want.From, want.To)) {
				t.Errorf("byte %d: verify says %q", at, verdict.Problems)
			}
		}
	}
}

func TestAFileThatACrashCutShortIsNoDamage(t *testing.T) {
	t.Parallel()
	r := record(t, twoBays, twoBaysBus+"steps: [{duration: 3s, channels: {I: {rms: 400, noise: 3}}}]")
	path := samplesFiles(t, r.dir)[0]
	info, err := os.Stat(path)
	testkit.Must(t, err)
	for _, part := range []float64{0.9999, 0.9, 0.7} {
		testkit.Must(t, os.Truncate(path, int64(part*float64(info.Size()))))
		got := r.cut(Cut{From: r.at(0), To: r.at(3)}).Records[0]
		verdict, err := mustOpen(t, r.dir).Verify(t.Context())
		testkit.Must(t, err)
		testkit.Expect(t, []int{int(got.Rows), r.compare(got, "West", "MU01", 0.001), len(verdict.Problems)}, []int{2 * testRate, 0, 0})
	}
}

// FuzzPayloads stands behind the checksums, and plays whatever it accepts.
func FuzzPayloads(f *testing.F) {
	_, models := steadyStretches(f)
	model := *models[0]
	model.To = model.From.Add(25 * time.Millisecond)
	samples := randomSamples(rand.New(rand.NewPCG(1, 0)), 100, 8)
	model.Equipment = []recorder.EquipmentPast{{}}
	f.Add(appendBlock(nil, &codec.Encoder{}, &codec.Memory{}, &model.Setup.Sources[0], 50, &samples), appendStates(nil, &model))
	f.Fuzz(func(t *testing.T, block, states []byte) {
		s := model
		s.Samples = make([]recorder.Samples, 1)
		if readBlock(&s.Samples[0], block, &codec.Decoder{}, 100, 8) != nil {
			s.Samples[0].Marks = nil
		}
		_ = readStates(&s, states) // a refusal leaves the stretch as it was
		playback := recorder.Playback{Config: s.Setup.Config(), From: s.From, To: s.To, Cut: &recorder.Cause{}}
		sink := &viewSink{View: &View{}, span: time.Second, steps: testRate}
		playback.Config.Sink = sink
		player, err := recorder.NewPlayer(playback, &s)
		testkit.Must(t, err)
		player.Play(&s)
		player.Close()
		testkit.Expect(t, len(sink.Lines[0].Mean), 100)
	})
}
