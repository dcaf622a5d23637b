package recorder

import (
	"slices"

	"github.com/svrec/svrec/redundancy"
)

// A dead GOOSE publisher passes for a quiet one until its time allowed to live runs out, which takes seconds.
// So that no trip is lost meanwhile, a change on the backup wins if the primary sends nothing within max_delay of it.

// maxBackupChanges bounds the changes of one discrete that wait for the primary's word.
const maxBackupChanges = 64

// backupChange is a change that the backup published while the primary was in use.
type backupChange struct {
	at    int64
	on    bool
	fresh bool
}

func (d *discrete) noteBackupChange(r *Recorder, b *gooseSubscription, at int64, fresh bool) {
	if d.active != redundancy.Primary || b == d.subscriptions[0] || b.validity < questionable || len(d.backupChanges) == maxBackupChanges {
		return
	}
	if len(d.backupChanges) == 0 {
		r.awaitingPrimary = append(r.awaitingPrimary, d)
	}
	d.backupChanges = append(d.backupChanges, backupChange{at, b.on, fresh})
}

// settleBackupChanges judges the changes before a moment, for which the primary has been awaited.
func (r *Recorder) settleBackupChanges(before int64) {
	r.awaitingPrimary = slices.DeleteFunc(r.awaitingPrimary, func(d *discrete) bool {
		primary, backup := d.subscriptions[0], d.subscriptions[1]
		for len(d.backupChanges) > 0 && d.backupChanges[0].at < before {
			first := d.backupChanges[0]
			if d.active == redundancy.Backup || primary.vacant() || primary.on == first.on || primary.sender.heard >= first.at {
				d.backupChanges = d.backupChanges[1:]
				continue
			}
			primary.primarySilent = true
			latest := backup.on
			for _, change := range d.backupChanges {
				backup.on = change.on
				d.update(r, change.at, change.fresh)
			}
			backup.on = latest
			d.backupChanges = nil
		}
		return len(d.backupChanges) == 0
	})
}
