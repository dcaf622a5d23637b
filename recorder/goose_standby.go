package recorder

import (
	"slices"

	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// A dead GOOSE publisher passes for a quiet one until its time allowed to live runs out, which takes seconds.
// So that no trip is lost meanwhile, a change on the backup wins if the primary sends nothing within max_delay of it.

// maxBackupChanges bounds the changes of one discrete that wait for the primary's word.
const maxBackupChanges = 64

// backupChange is a change that the backup published while the primary was in use.
type backupChange struct {
	at    timeline.Time
	on    bool
	fresh bool
}

func (d *discrete) noteBackupChange(rx *gooseReceiver, sub *gooseSubscription, at timeline.Time, fresh bool) {
	if d.active != redundancy.Primary || sub == d.subscriptions[0] || sub.validity < questionable || len(d.backupChanges) == maxBackupChanges {
		return
	}
	if len(d.backupChanges) == 0 {
		rx.awaitingPrimary = append(rx.awaitingPrimary, d)
	}
	d.backupChanges = append(d.backupChanges, backupChange{at, sub.on, fresh})
}

// settleBackupChanges judges the changes before a moment, for which the primary has been awaited.
func (rx *gooseReceiver) settleBackupChanges(before timeline.Time) {
	rx.awaitingPrimary = slices.DeleteFunc(rx.awaitingPrimary, func(d *discrete) bool {
		primary := d.subscriptions[redundancy.Primary]
		backup := d.subscriptions[redundancy.Backup]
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
				d.update(rx, change.at, change.fresh)
			}
			backup.on = latest
			d.backupChanges = nil
		}
		return len(d.backupChanges) == 0
	})
}
