package merge

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/internal/record/inf"
)

// language is that of the first record that names one.
func (m *merger) language() gost.Language {
	for _, in := range m.inputs {
		if in.details != nil {
			return gost.Language(in.details.Language)
		}
	}
	return gost.English
}

// header lists the sources and the notes, and then gives each source's own HDR.
func (m *merger) header(name string) string {
	lines := []string{m.language().Pick("Merged record: ", "Совмещенная осциллограмма: ") + name, "", m.language().Pick("Source records:", "Исходные файлы:")}
	for _, in := range m.inputs {
		lines = append(lines, fmt.Sprintf("  %q", in.name))
	}
	if len(m.notes) > 0 {
		lines = append(lines, "", m.language().Pick("Notes:", "Примечания:"))
	}
	for _, note := range m.notes {
		lines = append(lines, "  "+strings.Join(strings.Fields(note), " "))
	}
	for _, in := range m.inputs {
		if in.Header != "" {
			lines = append(lines, "", fmt.Sprintf("==== %s %q ====", m.language().Pick("Header of", "Заголовок файла"), in.name), strings.TrimRight(in.Header, "\r\n"))
		}
	}
	return strings.Join(lines, "\r\n") + "\r\n"
}

// info joins the inputs' INFs, with the result's channel and sample numbers (E.7).
func (m *merger) info() *gost.Info {
	info := &gost.Info{Record: []gost.Entry{{Key: "Source", Value: gost.Software}}}
	var details *inf.Details
	for _, t := range m.tracks {
		m.addObjects(info, t)
		for _, in := range t.inputs {
			m.addEvents(info, t, in)
			for _, entry := range in.info.Record {
				wanted := entry.Key == "Record_Information" || entry.Key == "Location"
				if wanted && in == m.inputs[0] {
					info.Record = append(info.Record, entry)
				}
			}
			if slices.ContainsFunc(in.info.Private, func(s gost.Section) bool { return !inf.IsOurs(s) }) {
				m.note("%s: the private sections of its INF are left out, since they count its own channels and samples", in.name)
			}
			if in.details != nil {
				details = cmp.Or(details, &inf.Details{Language: string(m.language())})
				m.addDetails(details, t, in)
			}
		}
	}
	if details != nil {
		summary := &details.Summary
		summary.Rows = m.grid.rows
		summary.TimeQuality = m.config.TimeQuality
		summary.LeapSecond = m.config.LeapSecond
		info.Private = details.Sections()
	}
	info.Private = append(info.Private, m.options.Private...)
	return info
}

// analog returns the result's number for one of the track's channels, or 0 if it has no such channel.
func (t *track) analog(channel int) int {
	if channel < 1 || channel > len(t.codings) {
		return 0
	}
	return t.firstAnalog + channel
}

func (t *track) renumber(channels []int) {
	for i, channel := range channels {
		channels[i] = t.analog(channel)
	}
}

// row returns the result's row for one of an input's, both from 0.
func (m *merger) row(in *input, row int64) int64 {
	return m.grid.row(in.start().Add(seconds(in.times[max(0, min(row, in.Samples-1))])))
}

func (m *merger) addEvents(info *gost.Info, t *track, in *input) {
	for _, event := range in.info.Events {
		// The extremes are left out, since a cut or a filter changes them.
		moved := gost.Event{Channel: t.analog(event.Channel)}
		for _, note := range event.Notes {
			note.Sample = m.row(in, note.Sample-1) + 1
			told := slices.ContainsFunc(info.Events, func(e gost.Event) bool { return e.Channel == moved.Channel && slices.Contains(e.Notes, note) })
			if note.Sample >= 1 && note.Sample <= m.grid.rows && !told {
				moved.Notes = append(moved.Notes, note)
			}
		}
		if len(moved.Notes) > 0 {
			info.Events = append(info.Events, moved)
		}
	}
}

func (m *merger) addObjects(info *gost.Info, t *track) {
	in := t.inputs[0]
	objects := in.info.Objects
	if len(objects) == 0 {
		objects = []gost.PowerObject{{Station: in.Station, Devices: []gost.Device{describeDevice(in)}}}
	}
	for _, object := range objects {
		for i := range object.Devices {
			m.renumberDevice(t, &object.Devices[i])
		}
		if at := slices.IndexFunc(info.Objects, func(o gost.PowerObject) bool { return o.Station == object.Station }); at >= 0 {
			info.Objects[at].Devices = append(info.Objects[at].Devices, object.Devices...)
		} else {
			info.Objects = append(info.Objects, object)
		}
	}
}

func (m *merger) renumberDevice(t *track, device *gost.Device) {
	for _, e := range device.Equipment {
		for _, transformers := range [][]gost.Transformer{e.VTs, e.CTs} {
			for i := range transformers {
				t.renumber(transformers[i].Channels[:])
			}
		}
		for _, channels := range [][]int{e.Relay, e.Frequency, e.Excitation, e.Battery} {
			t.renumber(channels)
		}
	}
	device.Signals = slices.DeleteFunc(device.Signals, func(s gost.Signal) bool { return s.Channel < 1 || s.Channel > len(t.inputs[0].Statuses) })
	for i := range device.Signals {
		signal := &device.Signals[i]
		signal.Channel += t.firstState
		signal.ID = m.config.Statuses[signal.Channel-1].Name
	}
}

// describeDevice makes the GOST sections of a record that has none, from its channels' names.
func describeDevice(in *input) gost.Device {
	device := gost.Device{ID: in.Device, FileName: strings.TrimSuffix(in.name, filepath.Ext(in.name))}
	channels := make([]groups.Channel, len(in.Analogs))
	for i, a := range in.Analogs {
		channels[i] = groups.Channel{Name: a.Name, Phase: a.Phase, Circuit: a.Circuit, Unit: a.Unit}
	}
	sets := map[[3]int][]gost.Transformer{}
	for _, group := range groups.Find(channels) {
		set := gost.Transformer{ID: group.Name, Channels: [4]int{group.Phases[0] + 1, group.Phases[1] + 1, group.Phases[2] + 1, group.Neutral + 1}}
		sets[[3]int(set.Channels[:3])] = []gost.Transformer{set}
	}
	for _, found := range analysis.FindEquipment(&in.Config) {
		e := gost.Equipment{ID: found.Name, VTs: slices.Clone(sets[found.Voltage])} // each copy is renumbered
		for _, phases := range found.Currents {
			e.CTs = append(e.CTs, sets[phases]...)
		}
		device.Equipment = append(device.Equipment, e)
	}
	for i, status := range in.Statuses {
		device.Signals = append(device.Signals, gost.Signal{ShortName: status.Name, Channel: i + 1})
	}
	return device
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

func (m *merger) addDetails(all *inf.Details, t *track, in *input) {
	theirs := in.details.Summary
	summary := &all.Summary
	all.Interrupted = all.Interrupted || in.details.Interrupted
	summary.Impaired = summary.Impaired || theirs.Impaired
	summary.Abridged = summary.Abridged || theirs.Abridged
	if in.TimeQuality == m.config.TimeQuality {
		summary.TimeReason = cmp.Or(summary.TimeReason, theirs.TimeReason)
	}
	if in == t.described() {
		for _, e := range in.details.Equipment {
			e.Name = t.qualify(e.Name)
			t.renumber(e.Voltage[:])
			t.renumber(e.Parallel)
			for i := range e.Currents {
				t.renumber(e.Currents[i][:])
			}
			for i, source := range e.Sources {
				e.Sources[i] = t.qualify(source)
			}
			all.Equipment = append(all.Equipment, e)
		}
		for _, b := range in.details.Bays {
			b.Equipment = t.qualify(b.Equipment)
			for _, channels := range b.Channels {
				for i := range channels {
					channels[i] += t.firstState
				}
			}
			all.Bays = append(all.Bays, b)
		}
		for _, source := range in.details.Sources {
			source.Name = t.qualify(source.Name)
			t.renumber(source.Channels)
			all.Sources = append(all.Sources, source)
		}
	}
	for _, cause := range theirs.Causes {
		cause.Time = cause.Time.Add(in.shift)
		cause.Equipment = t.qualify(cause.Equipment)
		if m.grid.holds(cause.Time) {
			summary.Causes = appendNew(summary.Causes, cause)
		}
	}
	for _, event := range theirs.Events {
		event.Source = t.qualify(event.Source)
		event.Equipment = t.qualify(event.Equipment)
		event.Time = event.Time.Add(in.shift)
		if m.grid.holds(event.Time) {
			summary.Events = appendNew(summary.Events, event)
		}
	}
	for _, interval := range theirs.Intervals {
		first := max(0, m.row(in, interval.First))
		last := min(m.grid.rows-1, m.row(in, interval.First+interval.Rows-1))
		interval.Source = t.qualify(interval.Source)
		interval.First = first
		interval.Rows = last - first + 1
		if interval.Rows > 0 {
			summary.Intervals = appendNew(summary.Intervals, interval)
		}
	}
}

// described returns the first of the track's records that has our private sections.
func (t *track) described() *input {
	return t.inputs[max(0, slices.IndexFunc(t.inputs, func(in *input) bool { return in.details != nil }))]
}
