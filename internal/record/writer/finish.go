package writer

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/wire/textenc"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
)

// draft is a record whose samples are all on the disk.
type draft struct {
	*plan
	folder, name string
	config       comtrade.Config
	details      inf.Details
	extremes     []extreme
	result       *analysis.Result // nil if the analysis failed
}

func newDraft(folder string, p *plan, st state) *draft {
	summary := st.Summary
	summary.Intervals = slices.Concat(summary.Intervals, st.Gaps)
	summary.Impaired = summary.Impaired || len(st.Gaps) > 0
	d := &draft{plan: p, folder: folder, config: p.Layout.Config, details: inf.Details{
		Language: string(p.Station.Language), Interrupted: !st.Ended, Equipment: p.Equipment, Sources: p.Sources, Bays: p.Bays,
		Summary: summary, Signals: map[int]string{},
	}}
	for _, signal := range p.Layout.Signals {
		d.details.Signals[signal.Channel] = signal.Type
	}
	d.config.SetSamples(summary.Rows)
	d.config.TimeQuality = summary.TimeQuality
	d.config.LeapSecond = summary.LeapSecond
	if p.TMQIncludesValidity && summary.Impaired {
		d.config.TimeQuality = ptp.CodeUnbounded
	}
	return d
}

func (d *draft) path(name string) string { return filepath.Join(d.folder, name) }

// finish writes a record's files and publishes them. It can be run again after a failure at any point.
func (s *Sink) finish(folder string, p *plan, st state) error {
	s.finishing.Lock()
	defer s.finishing.Unlock()
	d := newDraft(folder, p, st)
	d.name = p.fileName(d.config.Trigger, func(name string) bool { return s.reserved[name] || s.destination.Taken(name) })
	if err := d.prepare(); err != nil {
		return err
	}
	header, err := d.analyse(s.explain)
	if err != nil {
		s.report(message.New("writer_record_not_analysed", d.name, message.FromError(ErrAnalysis), message.FromError(err)).Wrap(ErrAnalysis, err))
	}
	if err := d.writeFiles(header); err != nil {
		return errors.Join(err, d.removeFiles())
	}
	record := d.record()
	if err := saveJSON(folder, readyFile, record); err != nil {
		return err
	}
	return s.publish(folder, record)
}

// prepare makes the samples a record that the analysis can open.
func (d *draft) prepare() error {
	if err := d.removeFiles(); err != nil {
		return err
	}
	text, err := d.config.MarshalText()
	if err != nil {
		return err
	}
	if err := os.WriteFile(d.path(samplesConfig), text, 0o666); err != nil {
		return err
	}
	d.extremes, err = findExtremes(d.path(samplesFile), &d.config)
	return err
}

// removeFiles clears away what a failed attempt wrote.
func (d *draft) removeFiles() error {
	entries, err := os.ReadDir(d.folder)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), ".") {
			err = errors.Join(err, os.Remove(d.path(entry.Name())))
		}
	}
	return err
}

func (d *draft) writeFiles(header string) error {
	if kind := comtrade.DataType(strings.ToUpper(d.Format)); kind != comtrade.Binary32 && kind != "" {
		if err := d.retype(kind); err != nil {
			return err
		}
	}
	cfg, err := d.config.MarshalText()
	if err != nil {
		return err
	}
	inf, err := d.info().Format(&d.config)
	if err != nil {
		return err
	}
	encoding, err := textenc.Parse(d.Encoding)
	if err != nil {
		return err
	}
	for extension, text := range map[string]string{".cfg": string(cfg), ".inf": inf, ".hdr": header} {
		data, _ := encoding.Encode(text) // a name with a stand-in is better than no record
		if err := durable.WriteInPlace(d.path(d.name+extension), data); err != nil {
			return err
		}
	}
	return nil
}

func (d *draft) record() Record {
	summary := d.details.Summary
	r := Record{
		Name: d.name, Start: d.config.Start, Trigger: d.config.Trigger, Rate: d.Rate, Rows: summary.Rows,
		Analogs: len(d.config.Analogs), Statuses: len(d.config.Statuses), Causes: summary.Causes,
		TimeQuality: d.config.TimeQuality, Impaired: summary.Impaired, Recovered: d.details.Interrupted,
	}
	for _, e := range d.Layout.Equipment {
		r.Equipment = append(r.Equipment, e.ID)
	}
	if d.result != nil {
		if _, err := json.Marshal(d.result.Faults); err == nil { // a NaN must not cost the record
			r.Faults = d.result.Faults
		}
	}
	return r
}

// publish hands over a folder that is marked as ready.
func (s *Sink) publish(folder string, record Record) error {
	s.reserved[record.Name] = true
	if err := placeSamples(folder, record.Name); err != nil {
		return err
	}
	var err error
	record.Path, err = s.destination.Publish(folder, record)
	if err != nil {
		return err
	}
	delete(s.reserved, record.Name)
	if s.options.OnRecord != nil {
		s.options.OnRecord(record)
	}
	return nil
}

// placeSamples makes the samples the record's DAT, unless it has one of another type.
func placeSamples(folder, name string) error {
	samples := filepath.Join(folder, samplesFile)
	dat := filepath.Join(folder, name+".dat")
	var err error
	switch {
	case durable.Absent(samples):
		return nil
	case durable.Exists(dat):
		err = os.Remove(samples)
	default:
		err = os.Rename(samples, dat)
	}
	if err != nil {
		return err
	}
	return durable.SyncDir(folder)
}
