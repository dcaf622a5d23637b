package report

import (
	"math"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
)

// segment is a report, or a part of one that is too long for a PDU.
type segment struct {
	entry
	split  bool
	number int
	more   bool
}

// take formats the next report and counts it as sent.
func (b *block) take(size int) [][]data.Value {
	segments := b.format(b.head(), size)
	b.next++
	b.overflow = false
	b.sequence++
	if !b.buffered {
		b.sequence &= math.MaxUint8
		b.remove(0)
	}
	return segments
}

func (b *block) format(e entry, size int) [][]data.Value {
	if whole := b.list(segment{entry: e}); encodedSize(whole) <= size {
		return [][]data.Value{whole}
	}
	room := size - encodedSize(b.list(segment{entry: entry{id: e.id}, split: true, number: math.MaxUint16}))
	var segments [][]data.Value
	for rest := e.values; len(rest) > 0; {
		n := 1
		used := b.cost(rest[0])
		for ; n < len(rest) && used+b.cost(rest[n]) <= room; n++ {
			used += b.cost(rest[n])
		}
		e.values = rest[:n]
		rest = rest[n:]
		segments = append(segments, b.list(segment{e, true, len(segments), len(rest) > 0}))
	}
	return segments
}

func encodedSize(values []data.Value) (size int) {
	for _, v := range values {
		size += len(v.Encode())
	}
	return size
}

func (b *block) cost(r reported) int { return encodedSize(b.appendMembers(nil, []reported{r})) }

func (b *block) has(option model.Option) bool { return b.options.Has(int(option)) }

// list lays a segment out as IEC 61850-8-1 orders it.
func (b *block) list(s segment) []data.Value {
	id := b.id
	options := b.options
	if id == "" {
		id = data.Visible(b.blocks.device.Reference(b.item))
	}
	if s.split {
		options = data.NewBits(model.OptionBits, append(options.Ones(), int(model.Segmentation))...)
	}
	list := []data.Value{id, options}
	optional := func(option model.Option, values ...data.Value) {
		if options.Has(int(option)) {
			list = append(list, values...)
		}
	}
	optional(model.SequenceNumber, data.Uint(b.sequence))
	optional(model.ReportTime, s.time)
	optional(model.DataSetName, b.dataSet)
	optional(model.BufferOverflow, data.Bool(b.overflow && s.number == 0))
	optional(model.EntryID, encodeID(s.id))
	optional(model.ConfRevision, b.confRev)
	optional(model.Segmentation, data.Uint(s.number), data.Bool(s.more))
	included := make([]int, len(s.values))
	for i, r := range s.values {
		included[i] = r.member
	}
	return b.appendMembers(append(list, data.NewBits(len(b.members), included...)), s.values)
}

func (b *block) appendMembers(list []data.Value, values []reported) []data.Value {
	if b.has(model.DataReferences) {
		for _, r := range values {
			list = append(list, data.Visible(b.blocks.device.Reference(b.members[r.member])))
		}
	}
	for _, r := range values {
		list = append(list, r.value)
	}
	if b.has(model.ReasonCodes) {
		for _, r := range values {
			list = append(list, bitsOf(model.TriggerBits, r.reasons))
		}
	}
	return list
}
