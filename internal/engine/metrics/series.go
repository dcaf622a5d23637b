package metrics

import (
	"slices"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/recorder"
)

func (m *scrape) capture(ports []ebpf.Stats, s *recorder.Snapshot) {
	for _, p := range ports {
		m.counter("capture_dropped_frames", "Frames lost because a ring was full.", p.Dropped)
		l := []string{"interface", p.Interface}
		m.flag("interface_up", "1 while the link is up.", p.Up, l...)
		m.counter("interface_frames", "Frames received.", p.Frames, l...)
		m.counter("interface_dropped_frames", "Frames lost because the interface's ring was full.", p.Dropped, l...)
		m.counter("interface_thinned_frames", "Frames of unsubscribed streams that the kernel filter left out.", p.Thinned, l...)
	}
	for reason, count := range s.Malformed {
		m.counter("malformed_frames", "Frames that could not be decoded.", count, "reason", reason)
	}
	for kind, count := range s.Events {
		m.counter("events", "Events, suppressed ones included.", count, "kind", string(kind))
	}
	m.flag("recording", "1 while a record is open.", s.Recording)
}

func (m *scrape) streams(streams []recorder.StreamState) {
	var unexpected, simulated float64
	for _, s := range streams {
		if s.Present && s.Simulated {
			simulated++
		} else if s.Present && !s.Expected {
			unexpected++
		}
		if !s.Expected {
			continue
		}
		l := []string{"svid", s.SVID}
		m.flag("sv_present", "1 while the publisher is heard.", s.Present, l...)
		m.counter("sv_samples", "Samples received in time, each counted once.", s.Samples, l...)
		m.counter("sv_lost_samples", "Samples that did not come in time.", s.Lost, l...)
		m.counter("sv_late_samples", "Samples that came after max_delay.", s.Late, l...)
		m.counter("sv_reordered_samples", "Samples that came out of order.", s.Reordered, l...)
		m.counter("sv_duplicate_samples", "Further copies of a sample, as PRP and HSR bring.", s.Duplicates, l...)
		m.counter("sv_malformed_frames", "The publisher's frames that could not be decoded.", s.Malformed, l...)
		m.counter("sv_invalid_samples", "Samples with an invalid channel.", s.Invalid, l...)
		m.counter("sv_questionable_samples", "Samples with a questionable channel.", s.Questionable, l...)
		m.counter("sv_test_samples", "Samples with the test bit.", s.Test, l...)
		m.counter("sv_unsynchronised_samples", "Samples with smpSynch 0.", s.Unsynced, l...)
		m.gauge("sv_smp_synch", "The latest smpSynch.", float64(s.SmpSynch), l...)
		m.gauge("sv_delay_seconds", "Mean delay behind the quickest stream.", s.Delay, l...)
		m.gauge("sv_jitter_seconds", "Spread of the delay, peak to peak.", s.Jitter, l...)
		if s.Grandmaster != "" {
			m.flag("sv_grandmaster_info", "The gmIdentity that the publisher sends.", true, "svid", s.SVID, "gm_identity", s.Grandmaster)
		}
		for _, problem := range s.Problems {
			m.flag("sv_problem", "A problem that the publisher has now, by its event's kind.", true, "svid", s.SVID, "kind", string(problem))
		}
	}
	m.gauge("sv_unexpected_streams", "Streams on the bus that no source names.", unexpected)
	m.gauge("sv_simulated_streams", "Streams with the Simulate bit.", simulated)
}

func (m *scrape) goose(publishers []recorder.GooseState) {
	var unexpected, simulated float64
	for _, p := range publishers {
		if p.Present && p.Simulated {
			simulated++
		} else if p.Present && !p.Expected {
			unexpected++
		}
		if !p.Expected {
			continue
		}
		l := []string{"gocb", p.GoCB}
		m.flag("goose_present", "1 until the time allowed to live runs out.", p.Present, l...)
		m.counter("goose_frames", "Messages received.", p.Frames, l...)
		m.counter("goose_changes", "Changes of state.", p.Changes, l...)
		m.counter("goose_lost_frames", "Messages that the counters show to be missing.", p.Lost, l...)
		m.counter("goose_expiries", "Times that the time allowed to live ran out.", p.Expiries, l...)
		m.counter("goose_restarts", "Restarts of the publisher.", p.Restarts, l...)
		for _, problem := range p.Problems {
			m.flag("goose_problem", "A problem that the publisher has now, by its event's kind.", true, "gocb", p.GoCB, "kind", string(problem))
		}
	}
	m.gauge("goose_unexpected_publishers", "GOOSE publishers that no discrete names.", unexpected)
	m.gauge("goose_simulated_publishers", "GOOSE publishers with a simulation flag.", simulated)
}

func (m *scrape) sources(s *recorder.Snapshot) {
	for _, source := range s.Sources {
		l := []string{"source", source.Name}
		m.flag("source_failed", "1 while no publisher gives usable samples.", source.Failed, l...)
		m.flag("source_backup_in_use", "1 while the backup is in use.", source.InUse == "backup", l...)
		m.flag("source_diverged", "1 while primary and backup disagree.", source.Diverged, l...)
		m.counter("source_switchovers", "Changes of publisher.", source.Switchovers, l...)
	}
	for _, e := range s.Equipment {
		blocked := slices.ContainsFunc(e.Conditions, func(c recorder.ConditionState) bool { return c.State == "blocked" })
		m.flag("equipment_condition_blocked", "1 while a start condition has outlasted max_fault.", blocked, "equipment", e.Name)
		for _, reading := range []*recorder.Reading{e.Voltage, e.Current} {
			if reading != nil && len(reading.Choices) > 0 {
				m.flag("equipment_standby_in_use", "1 while a cold-standby source is in use.", reading.Source != reading.Choices[0], "equipment", e.Name)
			}
		}
	}
	invalid := 0.0
	for _, d := range s.Discretes {
		if !d.Valid {
			invalid++
		}
	}
	m.gauge("invalid_discretes", "Discretes that no publisher vouches for.", invalid)
}

func (m *scrape) network(s *recorder.Snapshot) {
	for _, p := range s.Paths {
		m.flag("path_up", "0 while the path is silent and another is not.", p.Up, "path", p.Name)
		m.counter("path_lost_samples", "Samples that only other paths brought.", p.Lost, "path", p.Name)
		m.counter("path_wrong_lan_frames", "PRP frames of the other LAN.", p.WrongLAN, "path", p.Name)
	}
	m.gauge("redundancy_nodes", "PRP and HSR nodes known from supervision frames.", float64(len(s.Nodes)))
}

func (m *scrape) clock(c *recorder.ClockState) {
	m.gauge("time_quality_code", "The tmq_code that a record would get now: 0 is locked, 15 unbounded.", float64(c.TimeQuality))
	m.gauge("clock_offset_seconds", "Arrival by the host's clock minus sample time.", c.Offset)
	m.flag("clock_host_locked", "1 while the host's clock is known to be good.", c.HostLocked)
	if c.Grandmaster != "" {
		m.gauge("ptp_clock_class", "The grandmaster's clockClass.", float64(c.Class))
		m.gauge("ptp_accuracy_seconds", "Its stated accuracy.", c.Accuracy)
		m.flag("ptp_silent", "1 while its Announce messages have stopped.", c.Silent)
	}
}
