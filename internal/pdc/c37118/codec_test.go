package c37118_test

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

// drain takes all whole frames, and counts the stretches skipped.
func drain(s *c37118.Splitter) (frames []c37118.Frame, damage int) {
	for {
		frame, err := s.Next()
		switch {
		case errors.Is(err, c37118.ErrIncomplete):
			return frames, damage
		case err != nil:
			damage++
		default:
			frame.Body = slices.Clone(frame.Body)
			frames = append(frames, frame)
		}
	}
}

func readConfig(data []byte) (config *c37118.Config, err error) {
	var splitter c37118.Splitter
	var reader c37118.ConfigReader
	splitter.Feed(data)
	frames, _ := drain(&splitter)
	for _, frame := range frames {
		if config, err = reader.Read(frame); err != nil {
			return nil, err
		}
	}
	return config, nil
}

func TestSplitterSurvivesAnyCutAndOneDamagedByte(t *testing.T) {
	config := pdctest.Config(7)
	rapid.Check(t, func(t *rapid.T) {
		var stream []byte
		for i := range 20 {
			stream = append(stream, pdctest.DataFrame(7, pdctest.Sample(config, int64(i)*1e9, 1000, 0))...)
		}
		size := len(stream) / 20
		hit := rapid.IntRange(0, 19*size-1).Draw(t, "damaged byte")
		stream[hit] ^= rapid.ByteMin(1).Draw(t, "flipped bits")
		splitter := c37118.Splitter{IDCode: 7}
		var seconds []int
		for part := range slices.Chunk(stream, rapid.IntRange(1, 500).Draw(t, "segment")) {
			splitter.Feed(part)
			frames, _ := drain(&splitter)
			for _, frame := range frames {
				seconds = append(seconds, int(frame.SOC))
			}
		}
		if len(seconds) != 19 || slices.Contains(seconds, hit/size) || !slices.IsSorted(seconds) {
			t.Fatalf("frame %d was damaged, and these came: %v", hit/size, seconds)
		}
	})
}

func TestSlotsAgreeWhateverTheTimeBase(t *testing.T) {
	for _, rate := range []c37118.Rate{1, 25, 30, 50, 60, 120} {
		for _, base := range []uint32{720, 1000, 1_000_000, 16777215} {
			for n := range int64(rate) {
				truncated := c37118.Frame{SOC: 1700000000, Fraction: uint32(n * int64(base) / int64(rate))}
				if got, want := rate.Index(truncated.Time(base)), 1700000000*int64(rate)+n; got != want {
					t.Fatalf("rate %d, TIME_BASE %d: frame %d falls into slot %d", rate, base, want, got)
				}
				if again := truncated.At(truncated.Time(base), base); again.Fraction != truncated.Fraction {
					t.Fatalf("TIME_BASE %d: fraction %d is passed on as %d", base, truncated.Fraction, again.Fraction)
				}
			}
		}
	}
}

func integers(format c37118.Format) *c37118.Config {
	config := pdctest.Config(7)
	pmu := &config.PMUs[0]
	pmu.Format = format
	for i := range pmu.Phasors {
		pmu.Phasors[i].Factor, pmu.Phasors[i].Scale = 50_000, 50_000*c37118.FactorUnit
	}
	return config
}

func TestTsharkReadsEveryFormatAndConfiguration(t *testing.T) {
	var dialogue pdctest.Dialogue
	for _, kind := range []c37118.Kind{c37118.Config2, c37118.Config3} {
		for _, config := range []*c37118.Config{pdctest.Config(7), integers(0), integers(c37118.Polar)} {
			config.PMUs[0].Details = c37118.NewDetails('P', 60*time.Millisecond, 30*time.Millisecond)
			dialogue = append(dialogue, pdctest.Turn{Reply: true, Data: slices.Concat(
				pdctest.ConfigFrames(t, 7, kind, config), pdctest.DataFrame(7, pdctest.Sample(config, 1700000000_020000000, 12000, 0)))})
		}
	}
	text := dialogue.Dissect(t, 4712)
	pdctest.Shows(t, text, "Configuration Frame 3", "Phase B", "Protection", "PM window length: 60000", "Fraction of second (raw): 20000",
		"250mHz (actual frequency: 50.250Hz)", "Actual frequency value: 50.25", "Digital status word #1: 0x0002")
	if got := strings.Count(text, "12000.000V ∠  0.000°"); got != 6 {
		t.Errorf("tshark reads VA rightly in %d of 6 frames:\n%s", got, text)
	}
}

func TestIntegersOutOfRangeAreAbsentNotClipped(t *testing.T) {
	for format, fitting := range map[c37118.Format]float64{0: 16383, c37118.Polar: 32767} {
		pmu := &integers(format).PMUs[0]
		for volts, fit := range map[float64]bool{fitting: true, fitting + 1: false} {
			sent := pdctest.Values(volts, 0)
			sent.Analogs[0] = 1
			block, fits := pmu.Append(nil, sent)
			var v c37118.Values
			pmu.Decode(block, &v)
			if got := v.Phasors[0].X; fits != fit || fit && got != volts || !fit && !math.IsNaN(got) {
				t.Errorf("format %d: %v V comes back as %v, fits = %v", format, volts, got, fits)
			}
		}
	}
}

func TestAbsentBlockOfIntegers(t *testing.T) {
	want := append(bytes.Repeat([]byte{0x80, 0}, 1+12+2+1), 0, 0)
	if got := integers(0).PMUs[0].AppendAbsent(nil); !bytes.Equal(got, want) {
		t.Errorf("got % x", got)
	}
}

func TestLargeConfigurationNeedsConfig3InParts(t *testing.T) {
	ids := make([]uint16, 900)
	for i := range ids {
		ids[i] = uint16(i + 1)
	}
	config := pdctest.Config(ids...)
	if _, err := config.Frames(c37118.Frame{Kind: c37118.Config2}); err == nil {
		t.Error("900 PMUs went into one CFG-2")
	}
	data := pdctest.ConfigFrames(t, 1, c37118.Config3, config)
	got, err := readConfig(data)
	if err != nil || len(got.PMUs) != 900 || got.Size() != config.Size() || got.PMUs[899].Name != "PMU900" {
		t.Fatalf("read back with %v", err)
	}
	if _, err := readConfig(data[65000+2+c37118.Overhead:]); err == nil || !strings.Contains(err.Error(), "out of order") {
		t.Errorf("without its first part: %v", err)
	}
}

func TestBadConfigurationsNameTheCause(t *testing.T) {
	frames, _ := pdctest.Config(1).Frames(c37118.Frame{Kind: c37118.Config2})
	body := frames[0].Body
	for cause, damaged := range map[string][]byte{
		"ends before":  body[:len(body)-3],
		"bytes beyond": append(slices.Clone(body), 0),
		"TIME_BASE":    slices.Concat([]byte{0, 0, 0, 0}, body[4:]),
		"DATA_RATE":    slices.Concat(body[:len(body)-2], []byte{0, 0}),
	} {
		if _, err := new(c37118.ConfigReader).Read(c37118.Frame{Kind: c37118.Config2, Body: damaged}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestNamesInWindows1251AndWithControls(t *testing.T) {
	if got := c37118.Text("\xcf\xd1\n220 "); got != "ПС 220" {
		t.Errorf("got %q", got)
	}
}

func FuzzSplitter(f *testing.F) {
	config := pdctest.Config(7)
	f.Add(slices.Concat(pdctest.ConfigFrames(f, 7, c37118.Config2, config), pdctest.DataFrame(7, pdctest.Sample(config, 0, 1, 0))), uint8(9))
	f.Add(c37118.NewCommand(7, c37118.Start, time.Unix(0, 0)).Append([]byte{0xAA, 1, 0xFF, 0xFF}), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, cut uint8) {
		splitter := c37118.Splitter{IDCode: 7}
		for part := range slices.Chunk(data, int(cut)+1) {
			splitter.Feed(part)
			frames, _ := drain(&splitter)
			for _, frame := range frames {
				if !bytes.Contains(data, frame.Append(nil)) {
					t.Fatalf("%+v is not in the stream", frame)
				}
			}
		}
	})
}

func FuzzConfig(f *testing.F) {
	for _, config := range []*c37118.Config{pdctest.Config(1, 2), integers(0), integers(c37118.Polar)} {
		for _, kind := range []c37118.Kind{c37118.Config2, c37118.Config3} {
			frames, _ := config.Frames(c37118.Frame{Kind: kind})
			f.Add(kind == c37118.Config3, frames[0].Body, pdctest.Sample(config, 0, 1000, 0).Body)
		}
	}
	f.Fuzz(func(t *testing.T, third bool, body, data []byte) {
		frame := c37118.Frame{Kind: c37118.Config2, Body: body}
		if third {
			frame.Kind = c37118.Config3
		}
		config, _ := new(c37118.ConfigReader).Read(frame)
		if config == nil || len(body) > c37118.MaxBody {
			return
		}
		again, err := readConfig(pdctest.ConfigFrames(t, 1, frame.Kind, config))
		if err != nil || again.Size() != config.Size() || !third && !reflect.DeepEqual(again, config) {
			t.Fatalf("%+v comes back as %+v, %v", config, again, err)
		}
		data = append(slices.Clone(data), make([]byte, config.Size())...)
		for i, v := range pdctest.Decode(config, data) {
			if block, _ := config.PMUs[i].Append(nil, &v); len(block) != config.PMUs[i].Size() {
				t.Fatalf("a block of %d bytes is written as %d", config.PMUs[i].Size(), len(block))
			}
		}
	})
}
