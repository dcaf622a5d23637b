package report

import (
	"slices"
	"time"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
)

// A block keeps this many reports, with this many values in all. Past either, the oldest go.
const (
	maxEntries = 1000
	maxValues  = 10000
)

// entry is a report in the buffer.
type entry struct {
	id     uint64
	time   data.EntryTime
	values []reported // in the data set's order
}

type reported struct {
	member  int
	value   data.Value
	reasons []model.Trigger
}

type buffer struct {
	entries  []entry
	values   int  // in all entries
	next     int  // the first entry not yet sent
	resumed  bool // the client has set next through EntryID
	overflow bool

	gathered       []reported // waiting for the buffer time to end
	gatherTimer    timer
	integrityTimer timer
}

func (b *block) collecting() bool { return b.members != nil && (b.buffered || b.enabled) }

func (b *block) triggeredBy(t model.Trigger) bool { return b.triggers.Has(int(t)) }

func (b *block) waiting() bool { return b.next < len(b.entries) }

func (b *block) head() entry { return b.entries[b.next] }

// position is the entry that EntryID shows: the last one sent, or while nothing is being sent, the last one made.
func (b *block) position() entry {
	end := len(b.entries)
	if b.enabled || b.resumed {
		end = b.next
	}
	if end == 0 {
		return entry{}
	}
	return b.entries[end-1]
}

func (b *block) observe(changes model.Changes) {
	if !b.collecting() {
		return
	}
	var changed []reported
	for i, item := range b.members {
		reasons := slices.DeleteFunc(slices.Clone(changes[item]), func(t model.Trigger) bool { return !b.triggeredBy(t) })
		if len(reasons) == 0 {
			continue
		}
		changed = append(changed, reported{i, b.blocks.view.Read(item), reasons})
		// A second change must not hide the first.
		if slices.ContainsFunc(b.gathered, func(r reported) bool { return r.member == i }) {
			b.flush()
		}
	}
	b.gathered = append(b.gathered, changed...)
	switch {
	case b.bufferTime == 0:
		b.flush()
	case len(b.gathered) > 0 && b.gatherTimer.pending == nil:
		b.gatherTimer.start(b.blocks, b.bufferTime, b.flush)
	}
}

func (b *block) flush() {
	b.gatherTimer.stop()
	if len(b.gathered) > 0 {
		slices.SortFunc(b.gathered, func(x, y reported) int { return x.member - y.member })
		b.add(b.gathered)
		b.gathered = nil
	}
}

func (b *block) addWholeSet(reason model.Trigger) {
	b.flush()
	values := make([]reported, len(b.members))
	reasons := []model.Trigger{reason}
	for i, item := range b.members {
		values[i] = reported{i, b.blocks.view.Read(item), reasons}
	}
	b.add(values)
}

// interrogate keeps only the newest interrogation, so that they never crowd out changes.
func (b *block) interrogate() {
	if !b.triggeredBy(model.Interrogation) {
		return
	}
	if i := slices.IndexFunc(b.entries, func(e entry) bool { return e.values[0].reasons[0] == model.Interrogation }); i >= 0 {
		b.remove(i)
	}
	b.addWholeSet(model.Interrogation)
}

func (b *block) scheduleIntegrity() {
	b.integrityTimer.stop()
	if b.collecting() && b.integrity > 0 && b.triggeredBy(model.Integrity) {
		b.integrityTimer.start(b.blocks, b.integrity, func() {
			b.scheduleIntegrity()
			b.addWholeSet(model.Integrity)
		})
	}
}

func (b *block) add(values []reported) {
	for len(b.entries) >= maxEntries || len(b.entries) > 0 && b.values+len(values) > maxValues {
		b.overflow = b.overflow || b.next == 0
		b.remove(0)
	}
	b.blocks.lastID++
	b.entries = append(b.entries, entry{b.blocks.lastID, data.NewEntryTime(time.Now()), values})
	b.values += len(values)
	if b.enabled {
		b.owner.wake()
	}
}

func (b *block) remove(i int) {
	b.values -= len(b.entries[i].values)
	b.entries = slices.Delete(b.entries, i, i+1)
	if i < b.next {
		b.next--
	}
}

// resume makes sending go on after an entry. Zero means from the oldest.
func (b *block) resume(id uint64) error {
	i := slices.IndexFunc(b.entries, func(e entry) bool { return e.id == id })
	if i < 0 && id != 0 {
		return data.ValueInvalid
	}
	b.next = i + 1
	b.resumed = id != 0
	b.overflow = false
	return nil
}

// purge empties the buffer and starts the integrity period anew.
func (b *block) purge() {
	b.gatherTimer.stop()
	b.integrityTimer.stop()
	b.buffer = buffer{}
	b.scheduleIntegrity()
}
