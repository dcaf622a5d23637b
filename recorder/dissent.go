package recorder

import (
	"slices"

	"github.com/svrec/svrec/redundancy"
)

// A dead GOOSE publisher passes for a quiet one until its time allowed to live runs out, which takes seconds.
// So that no trip is lost meanwhile, a change on the backup wins if the primary sends nothing within max_delay of it.

// maxDissents bounds the changes of one discrete that wait for the primary's word.
const maxDissents = 64

// dissent is a change that the backup published while the primary was in use.
type dissent struct {
	at    int64
	on    bool
	fresh bool
}

func (d *discrete) noteDissent(r *Recorder, b *binding, at int64, fresh bool) {
	if d.active != redundancy.Primary || b == d.bindings[0] || b.trust < questioned || len(d.dissents) == maxDissents {
		return
	}
	if len(d.dissents) == 0 {
		r.disputed = append(r.disputed, d)
	}
	d.dissents = append(d.dissents, dissent{at, b.on, fresh})
}

// settleDissents judges the changes before a moment, for which the primary has been awaited.
func (r *Recorder) settleDissents(before int64) {
	r.disputed = slices.DeleteFunc(r.disputed, func(d *discrete) bool {
		primary, backup := d.bindings[0], d.bindings[1]
		for len(d.dissents) > 0 && d.dissents[0].at < before {
			first := d.dissents[0]
			if d.active == redundancy.Backup || primary.vacant() || primary.on == first.on || primary.holder.heard >= first.at {
				d.dissents = d.dissents[1:]
				continue
			}
			primary.overtaken = true
			latest := backup.on
			for _, change := range d.dissents {
				backup.on = change.on
				d.update(r, change.at, change.fresh)
			}
			backup.on = latest
			d.dissents = nil
		}
		return len(d.dissents) == 0
	})
}
