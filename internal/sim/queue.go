package sim

import (
	"cmp"
	"slices"
)

// windowBits sets the span of time that is made and handed out at once: 4.2 ms.
const windowBits = 22

// queue puts frames in order of time. Each window has a bucket, so a long delay costs no repeated sorting.
type queue struct {
	buckets map[int64]*bucket
	recent  *bucket
	taken   *bucket
	spare   []*bucket
}

type bucket struct {
	window int64
	data   []byte
	items  []queued
}

type queued struct {
	time     int64
	from, to int     // in the bucket's data
	node     *node   // before the network
	skips    lanMask // likewise
	port     uint8   // after it
}

func (b *bucket) bytes(item *queued) []byte { return b.data[item.from:item.to:item.to] }

// add copies a frame in.
func (q *queue) add(item queued, data []byte) {
	b := q.recent
	if window := item.time >> windowBits; b == nil || b.window != window {
		b = q.bucket(window)
		q.recent = b
	}
	item.from = len(b.data)
	item.to = len(b.data) + len(data)
	b.data = append(b.data, data...)
	b.items = append(b.items, item)
}

func (q *queue) bucket(window int64) *bucket {
	if b := q.buckets[window]; b != nil {
		return b
	}
	if q.buckets == nil {
		q.buckets = map[int64]*bucket{}
	}
	if len(q.spare) == 0 {
		q.spare = append(q.spare, new(bucket))
	}
	b := q.spare[len(q.spare)-1]
	q.spare = q.spare[:len(q.spare)-1]
	*b = bucket{window: window, data: b.data[:0], items: b.items[:0]}
	q.buckets[window] = b
	return b
}

// take removes a window's frames, which are valid until the next take.
func (q *queue) take(window int64) *bucket {
	if q.taken != nil {
		q.spare = append(q.spare, q.taken)
	}
	q.taken = q.bucket(window)
	q.recent = nil
	delete(q.buckets, window)
	slices.SortFunc(q.taken.items, func(a, b queued) int {
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		return a.from - b.from
	})
	return q.taken
}

func (q *queue) empty() bool { return len(q.buckets) == 0 }
