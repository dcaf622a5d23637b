package engine

import (
	"slices"
	"testing"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/frame"
)

func TestAReloadTakesEachFrameOnce(t *testing.T) {
	const handedOver = 10 * longestOverlap
	for name, c := range map[string]struct{ since, want []int64 }{
		"the old recorder is ahead":  {[]int64{-3, -2, 0, 1, 2}, []int64{1, 2}},
		"the old recorder is behind": {[]int64{5, 6}, []int64{5, 6}},
		"the clock steps within":     {[]int64{-3, -9, -8}, []int64{-9, -8}},
		"the clock steps afterwards": {[]int64{-3, 1, -8}, []int64{1, -8}},
		"the clock has stepped":      {[]int64{-2 * longestOverlap, -3}, []int64{-2 * longestOverlap, -3}},
	} {
		o := overlap{until: handedOver}
		var got []int64
		for _, since := range c.since {
			for _, f := range o.beyond([]frame.Frame{{Time: handedOver + since}}) {
				got = append(got, f.Time-handedOver)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %v are taken, want %v", name, got, c.want)
		}
	}
}

func TestAnInterfaceCountsEachFrameOnce(t *testing.T) {
	got := withoutShared([]ebpf.Stats{{Interface: "a", Frames: 100}, {Interface: "b", Frames: 50}}, []ebpf.Stats{{Interface: "b", Frames: 7}, {Interface: "c", Frames: 3}})
	if got[0].Frames != 100 || got[1].Frames != 43 {
		t.Errorf("%+v", got)
	}
}
