package writer

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/wire/textenc"
	"github.com/svrec/svrec/recorder"
)

// Slow is an open record of one value a nominal cycle: RMS values, their angles, power and frequency.
type Slow struct {
	plan        *plan
	destination Destination
	folder      string
	config      comtrade.Config
	columns     []slowColumn
	equipment   []string
	file        *os.File
	buffer      *bufio.Writer
	rows        *comtrade.Writer
	row         *comtrade.Row
	impaired    bool
	err         error
}

type slowColumn struct {
	equipment int
	measure   recorder.Measure
	angle     bool
}

// slowLabel tells a slow record's name from that of the same span's samples.
const slowLabel = "RMS"

// BeginSlow opens a slow record, whose first row is the cycle that ends at start.
func BeginSlow(cfg *config.Config, destination Destination, equipment []recorder.Equipment, hertz int, start time.Time) (*Slow, error) {
	s := &Slow{destination: destination, folder: filepath.Join(destination.Staging(), stagingPrefix+rand.Text()),
		plan: newPlan(cfg, recorder.Header{Start: start, Trigger: start, Rate: hertz, Frequency: hertz})}
	s.plan.Label = slowLabel
	s.config = s.plan.Layout.Config
	s.config.Type = comtrade.Float32
	// A timestamp counts cycles, so that it does not run over in a span of days.
	s.config.TimeMultiplier = 1e6 / float64(hertz)
	for i, e := range equipment {
		s.addColumns(i, &e)
	}
	if err := os.MkdirAll(s.folder, 0o777); err != nil {
		return nil, err
	}
	var err error
	s.file, err = os.Create(filepath.Join(s.folder, samplesFile))
	if err == nil {
		s.buffer = bufio.NewWriter(s.file)
		s.rows, err = comtrade.NewWriter(s.buffer, &s.config)
	}
	if err != nil {
		s.Discard()
		return nil, err
	}
	s.row = s.config.NewRow()
	return s, nil
}

func (s *Slow) addColumns(index int, e *recorder.Equipment) {
	say := s.plan.Station.Language.Pick
	s.equipment = append(s.equipment, e.Name)
	add := func(column slowColumn, name, phase, unit string) {
		s.columns = append(s.columns, column)
		s.config.Analogs = append(s.config.Analogs, comtrade.Analog{Name: name + " " + e.Name, Phase: phase, Circuit: e.Name,
			Unit: unit, A: 1, Min: -math.MaxFloat32, Max: math.MaxFloat32})
	}
	addSet := func(first recorder.Measure, unit string) {
		for phase, letter := range []string{"A", "B", "C"} {
			measure := first + recorder.Measure(phase)
			add(slowColumn{index, measure, false}, measure.String(), letter, unit)
			add(slowColumn{index, measure, true}, measure.String()+say(" angle", " угол"), letter, say("deg", "град"))
		}
	}
	hasVoltage := len(e.Voltage.Points) > 0
	hasCurrent := len(e.Current.Points) > 0
	if hasVoltage {
		addSet(recorder.MeasureUa, say("V", "В"))
	}
	if hasCurrent {
		addSet(recorder.MeasureIa, say("A", "А"))
	}
	if hasVoltage && hasCurrent {
		add(slowColumn{index, recorder.MeasureP, false}, "P", "", say("W", "Вт"))
		add(slowColumn{index, recorder.MeasureQ, false}, "Q", "", say("var", "вар"))
	}
	add(slowColumn{index, recorder.MeasureFrequency, false}, "f", "", say("Hz", "Гц"))
}

// Write appends the row of one cycle, given for each equipment. End tells of a failure.
func (s *Slow) Write(cycles []recorder.Cycle) {
	for i, column := range s.columns {
		cycle := &cycles[column.equipment]
		value := cycle.Values[column.measure]
		s.impaired = s.impaired || math.IsNaN(value) && column.measure != recorder.MeasureFrequency
		if column.angle && !math.IsNaN(value) {
			value = cmplx.Phase(cycle.Phasors[column.measure]) * 180 / math.Pi
		}
		s.row.Raw[i] = float64(float32(value))
	}
	if s.err == nil {
		s.row.Stamp = s.rows.Rows()
		s.err = s.rows.Write(s.row)
	}
}

// Discard removes a record that has not been published.
func (s *Slow) Discard() {
	_ = s.file.Close()
	_ = os.RemoveAll(s.folder)
}

// End writes the CFG, HDR and INF, and publishes the record. Of the summary it reads the time quality and the causes.
func (s *Slow) End(summary recorder.Summary) (Record, error) {
	defer s.Discard()
	if err := errors.Join(s.err, s.rows.Flush(), s.buffer.Flush(), durable.Close(s.file)); err != nil {
		return Record{}, err
	}
	s.config.SetSamples(s.rows.Rows())
	s.config.TimeQuality = summary.TimeQuality
	s.config.LeapSecond = summary.LeapSecond
	record := Record{Name: s.plan.fileName(s.config.Trigger, s.destination.Taken), Start: s.config.Start, Trigger: s.config.Trigger,
		Rate: s.plan.Rate, Rows: s.rows.Rows(), Analogs: len(s.columns), Causes: summary.Causes, Equipment: s.equipment,
		TimeQuality: summary.TimeQuality, Impaired: s.impaired}
	if err := errors.Join(s.writeTexts(record), placeSamples(s.folder, record.Name)); err != nil {
		return Record{}, err
	}
	var err error
	record.Path, err = s.destination.Publish(s.folder, record)
	return record, err
}

func (s *Slow) writeTexts(record Record) error {
	p := s.plan
	cfg, cfgErr := s.config.MarshalText()
	info := gost.Info{Objects: []gost.PowerObject{{Territory: p.Territory, Company: p.Company, Station: p.Station.Name,
		Devices: []gost.Device{{ID: p.Station.Recorder, Vendor: inf.Vendor, Model: inf.Vendor, Software: p.Software, FileName: record.Name}}}}}
	infText, infErr := info.Format(&s.config)
	encoding, err := textenc.Parse(p.Encoding)
	if err := errors.Join(cfgErr, infErr, err); err != nil {
		return err
	}
	for extension, text := range map[string]string{".cfg": string(cfg), ".inf": infText, ".hdr": s.header(record)} {
		data, _ := encoding.Encode(text) // a name with a stand-in is better than no record
		if err := durable.WriteInPlace(filepath.Join(s.folder, record.Name+extension), data); err != nil {
			return err
		}
	}
	return nil
}

func (s *Slow) header(record Record) string {
	say := s.plan.Station.Language.Pick
	return strings.Join([]string{
		record.Name,
		fmt.Sprintf(say("A slow record from the continuous history: %d cycles from %s UTC.", "Медленная осциллограмма из непрерывной записи: периодов — %d, начало %s UTC."),
			record.Rows, record.Start.Format("2006-01-02 15:04:05.000")),
		say("Each row measures the nominal cycle that ends at its time.", "Каждая строка относится к периоду номинальной частоты, который оканчивается в её момент времени."),
		say("U and I are true RMS values. Angles, P and Q are of the fundamental.", "U и I — действующие значения. Углы, P и Q относятся к основной гармонике."),
		say("Angles count from a cosine of the nominal frequency that peaks at each second of UTC.", "Углы отсчитываются от косинусоиды номинальной частоты с максимумом в начале каждой секунды UTC."),
		"",
	}, "\r\n")
}
