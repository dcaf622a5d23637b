package history

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/history/codec"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

// longestStretch is well above the second and a step that a recorder makes.
const longestStretch = 2 * time.Second

// appendBlock appends one source's samples, with all that it takes to read them.
func appendBlock(out []byte, e *codec.Encoder, memory *codec.Memory, source *recorder.Source, hertz int, s *recorder.Samples) []byte {
	hertz = cmp.Or(source.Frequency, hertz)
	shape := codec.Shape{Rows: s.Rows, Channels: len(source.Channels), Stride: s.Stride, Cycle: (source.Rate + hertz/2) / hertz}
	out = appendText(out, source.Name)
	for _, number := range []int{source.Rate, shape.Cycle, shape.Rows, shape.Channels} {
		out = appendCount(out, number)
	}
	for _, channel := range source.Channels {
		out = little.AppendUint64(out, math.Float64bits(channel.Scale))
	}
	out = appendChanges(out, s.Marks, appendMark)
	out = appendChanges(out, s.TimeQuality, func(out []byte, q recorder.TimeQuality) []byte {
		return appendText(append(out, q.Code), q.Reason)
	})
	out = appendText(out, s.Backup)
	return e.Append(out, s.Values, shape, memory)
}

// hasChannelSets is added to a mark's timing where it names invalid or overflowing channels.
const hasChannelSets = 0x80

func appendMark(out []byte, mark redundancy.Mark) []byte {
	out = binary.AppendUvarint(out, uint64(mark.Flags))
	if mark.Invalid == (redundancy.ChannelSet{}) && mark.Overflow == (redundancy.ChannelSet{}) {
		return append(out, byte(mark.Timing))
	}
	out = append(out, byte(mark.Timing)|hasChannelSets)
	for _, word := range slices.Concat(mark.Invalid[:], mark.Overflow[:]) {
		out = binary.AppendUvarint(out, word)
	}
	return out
}

func readMark(f *fields) (mark redundancy.Mark) {
	mark.Flags = redundancy.Flags(f.number())
	timing := f.byte()
	mark.Timing = redundancy.Timing(timing &^ hasChannelSets)
	if mark.Timing > redundancy.GlobalClock {
		f.fail()
	}
	if timing&hasChannelSets != 0 {
		for _, set := range []*redundancy.ChannelSet{&mark.Invalid, &mark.Overflow} {
			for i := range set {
				set[i] = f.number()
			}
		}
	}
	return mark
}

// readBlock fills s, and reuses its Values. The block must have the given rows and channels.
func readBlock(s *recorder.Samples, payload []byte, d *codec.Decoder, rows, channels int) error {
	f := &fields{rest: payload}
	f.text() // the name, the rate and the scales serve a reader without the setup
	f.number()
	shape := codec.Shape{Cycle: f.upTo(recorder.MaxRate), Rows: f.upTo(int64(rows)), Channels: f.upTo(int64(channels)), Stride: channels}
	f.bytes(8 * shape.Channels)
	*s = recorder.Samples{Rows: rows, Stride: channels, Values: slices.Grow(s.Values[:0], rows*channels)[:rows*channels]}
	marks := readChanges(f, int64(rows), readMark)
	s.TimeQuality = readChanges(f, int64(rows), func(f *fields) recorder.TimeQuality {
		return recorder.TimeQuality{Code: f.byte(), Reason: f.text()}
	})
	s.Backup = f.text()
	if f.err != nil || shape.Rows != rows || shape.Channels != channels {
		return errMalformed
	}
	if err := d.Decode(s.Values, f.rest, shape); err != nil {
		return err
	}
	s.Marks = marks
	return nil
}

// appendStates appends all of a stretch that is neither samples nor trends.
func appendStates(out []byte, s *recorder.Stretch) []byte {
	out = appendCount(append(out, s.LeapSecond), len(s.Discretes))
	for _, changes := range s.Discretes {
		out = appendChanges(out, changes, func(out []byte, level recorder.Level) []byte { return append(out, byte(level)) })
	}
	out = appendCount(out, len(s.Equipment))
	for i := range s.Equipment {
		for _, changes := range s.Equipment[i].Standby {
			out = appendChanges(out, changes, appendChoice)
		}
		var last int32
		out = appendChanges(out, s.Equipment[i].Frequency, func(out []byte, value int32) []byte {
			step := value - last
			last = value
			return binary.AppendUvarint(out, uint64(uint32(step<<1^step>>31)))
		})
	}
	events, _ := json.Marshal(s.Events) // only a year beyond 9999 fails, and costs the events
	return append(out, events...)
}

func appendChoice(out []byte, choice recorder.StandbyChoice) []byte {
	if choice.ByOperator {
		return appendCount(out, 2*choice.Index+1)
	}
	return appendCount(out, 2*choice.Index)
}

func readChoice(f *fields) recorder.StandbyChoice {
	number := f.upTo(math.MaxInt16)
	return recorder.StandbyChoice{Index: number / 2, ByOperator: number%2 == 1}
}

// readStates fills s only if the whole payload is sound.
func readStates(s *recorder.Stretch, payload []byte) error {
	f := &fields{rest: payload}
	span := int64(s.To.Sub(s.From))
	read := *s
	read.LeapSecond = f.byte()
	read.Discretes = make([][]recorder.Change[recorder.Level], f.count())
	for i := range read.Discretes {
		read.Discretes[i] = readChanges(f, span, func(f *fields) recorder.Level { return recorder.Level(f.byte()) })
	}
	read.Equipment = make([]recorder.EquipmentPast, f.upTo(int64(len(s.Setup.Equipment))))
	for i := range read.Equipment {
		past := &read.Equipment[i]
		for j := range past.Standby {
			past.Standby[j] = readChanges(f, span, readChoice)
		}
		var value int32
		past.Frequency = readChanges(f, span, func(f *fields) int32 {
			folded := uint32(f.number())
			value += int32(folded>>1) ^ -int32(folded&1)
			return value
		})
	}
	if f.err != nil || json.Unmarshal(f.rest, &read.Events) != nil {
		return errMalformed
	}
	*s = read
	return nil
}
