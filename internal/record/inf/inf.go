// Package inf writes and reads svrec's private sections of an INF, which docs/formats/inf.md describes.
package inf

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder"
)

const (
	owner         = "svrec "
	formatVersion = 1
)

// Vendor is the vendor and the model of our recorder in the GOST sections.
const Vendor = "svrec"

// Details is what one of our records knows beyond COMTRADE and the GOST sections.
type Details struct {
	Language    string
	Interrupted bool // recovered after a crash or a disk failure, and so cut short
	Equipment   []analysis.Equipment
	Bays        []bay.Bay
	Sources     []Source
	Summary     recorder.Summary
	// Signals gives the Signal_Type by status channel number. Read takes it from the GOST sections.
	Signals map[int]string
}

// Source says which channels a source of samples feeds. A cold standby has none.
type Source struct {
	Name     string `json:"name"`
	Primary  string `json:"primary"`  // its primary publisher's svID, if the configuration gives one
	Channels []int  `json:"channels"` // the CFG's numbers, with the sums and frequencies made of it
}

// IsOurs reports whether Sections makes such a section.
func IsOurs(s gost.Section) bool {
	return slices.Contains([]string{"description", "equipment", "bay", "source", "cause", "event", "interval"}, kind(s))
}

// kind returns a heading of ours without its owner and number, in lower case, or "".
func kind(s gost.Section) string {
	name, found := strings.CutPrefix(strings.ToLower(s.Heading), owner)
	if !found {
		return ""
	}
	name, _, _ = strings.Cut(name, "_#")
	return name
}

// section leaves out empty values.
type section struct{ gost.Section }

func numbered(name string, i int) section {
	return section{gost.Section{Heading: fmt.Sprintf("%s%s_#%d", owner, name, i+1)}}
}

func (s *section) set(key string, value any) {
	switch v := value.(type) {
	case time.Time:
		value = v.UTC().Format(time.RFC3339Nano)
	case bool:
		value = map[bool]int{true: 1}[v]
	}
	s.Add(key, value)
	if last := len(s.Entries) - 1; s.Entries[last].Value == "" {
		s.Entries = s.Entries[:last]
	}
}

func (s *section) time(key string) time.Time {
	t, _ := time.Parse(time.RFC3339Nano, s.Text(key))
	return t
}

// reals returns a key's n numbers, or zeros if it is absent. Anything else, as with decimal commas, gives NaNs,
// which no line's data may have.
func (s *section) reals(key string, n int) []float64 {
	numbers := make([]float64, n)
	if s.Text(key) == "" {
		return numbers
	}
	fields := strings.Split(s.Text(key), ",")
	for i := range numbers {
		numbers[i] = math.NaN()
		if len(fields) == n {
			if number, err := strconv.ParseFloat(strings.TrimSpace(fields[i]), 64); err == nil {
				numbers[i] = number
			}
		}
	}
	return numbers
}

func (s *section) real(key string) float64 { return s.reals(key, 1)[0] }

func (s *section) pair(key string) [2]float64 { return [2]float64(s.reals(key, 2)) }

// whole returns a count, or 0 for a number that cannot be one.
func (s *section) whole(key string) int64 {
	if number := s.Number(key); number > 0 && number < 1<<53 {
		return int64(number)
	}
	return 0
}

// Sections returns the private sections.
func (d *Details) Sections() []gost.Section {
	s := section{gost.Section{Heading: owner + "Description"}}
	s.set("Format_Version", formatVersion)
	s.set("Language", d.Language)
	s.set("Interrupted", d.Interrupted)
	s.set("Samples", d.Summary.Rows)
	s.set("Impaired", d.Summary.Impaired)
	s.set("Abridged", d.Summary.Abridged)
	s.set("Time_Quality", d.Summary.TimeQuality)
	s.set("Time_Reason", d.Summary.TimeReason)
	s.set("Leap_Second", d.Summary.LeapSecond)
	sections := []gost.Section{s.Section}
	for i, e := range d.Equipment {
		sections = append(sections, equipmentSection(i, e))
	}
	for i, b := range d.Bays {
		sections = append(sections, baySection(i, b))
	}
	for i, source := range d.Sources {
		s := numbered("Source", i)
		s.set("Name", source.Name)
		s.set("Primary_Publisher", source.Primary)
		s.set("Analog_Channels", source.Channels)
		sections = append(sections, s.Section)
	}
	for i, c := range d.Summary.Causes {
		s := numbered("Cause", i)
		s.set("Time", c.Time)
		s.set("Equipment", c.Equipment)
		s.set("Condition", c.Condition)
		s.set("Name", c.Name)
		s.set("Setting", c.Setting)
		s.set("Value", c.Value)
		sections = append(sections, s.Section)
	}
	for i, e := range d.Summary.Events {
		s := numbered("Event", i)
		s.set("Time", e.Time)
		s.set("Kind", e.Kind)
		for _, field := range eventTexts(&e) {
			s.set(field.key, *field.text)
		}
		if e.Suppressed > 0 {
			s.set("Suppressed", e.Suppressed)
		}
		sections = append(sections, s.Section)
	}
	for i, interval := range d.Summary.Intervals {
		s := numbered("Interval", i)
		s.set("Source", interval.Source)
		s.set("Kind", interval.Kind)
		s.set("First_Sample", interval.First+1)
		s.set("Samples", interval.Rows)
		s.set("Publisher", interval.Publisher)
		sections = append(sections, s.Section)
	}
	return sections
}

type textField struct {
	key  string
	text *string
}

func eventTexts(e *recorder.Event) []textField {
	return []textField{
		{"Source", &e.Source}, {"Equipment", &e.Equipment}, {"Publisher", &e.Publisher}, {"Path", &e.Path},
		{"Changed_To", &e.To}, {"Reason", &e.Reason}, {"Detail", &e.Detail},
	}
}

func equipmentSection(i int, e analysis.Equipment) gost.Section {
	s := numbered("Equipment", i)
	s.set("Name", e.Name)
	s.set("Type", e.Type)
	s.set("Voltage_Channels", e.Voltage[:])
	var currents []int
	for _, set := range e.Currents {
		currents = append(currents, set[:]...)
	}
	s.set("Current_Channels", currents)
	s.set("Parallel_Channels", e.Parallel)
	for n, source := range e.Sources {
		s.set(fmt.Sprintf("Source_#%d", n+1), source)
	}
	if line := e.Line; line != nil {
		s.set("Length_km", line.LengthKM)
		s.set("Z1_ohm_per_km", line.Z1[:])
		s.set("Z0_ohm_per_km", line.Z0[:])
		s.set("Z0M_ohm_per_km", line.Z0M[:])
		s.set("C1_nF_per_km", line.C1)
		s.set("C0_nF_per_km", line.C0)
		s.setLineParts(line)
	}
	return s.Section
}

// Read returns the details in an INF, or nil if it is not one of ours.
// Channel numbers are as written: the caller holds them against the CFG.
func Read(inf string) (*Details, error) { return From(gost.ParseInfo(inf)) }

// From is Read for an INF that is already parsed.
func From(info *gost.Info) (*Details, error) {
	at := slices.IndexFunc(info.Private, func(s gost.Section) bool { return kind(s) == "description" })
	if at < 0 {
		return nil, nil
	}
	s := section{info.Private[at]}
	if s.Number("Format_Version") != formatVersion {
		return nil, fmt.Errorf("the INF's svrec sections are of format %.20q, and this svrec reads format %d", s.Text("Format_Version"), formatVersion)
	}
	d := &Details{
		Language: s.Text("Language"), Interrupted: s.whole("Interrupted") != 0, Signals: map[int]string{},
		Summary: recorder.Summary{
			Rows: s.whole("Samples"), Impaired: s.whole("Impaired") != 0, Abridged: s.whole("Abridged") != 0,
			TimeQuality: uint8(min(s.whole("Time_Quality"), ptp.CodeUnbounded)), TimeReason: s.Text("Time_Reason"), LeapSecond: uint8(min(s.whole("Leap_Second"), 3)),
		},
	}
	for _, private := range info.Private {
		s := &section{private}
		if _, err := time.Parse(time.RFC3339Nano, s.Text("Time")); err != nil && (kind(private) == "cause" || kind(private) == "event") {
			return nil, fmt.Errorf("[%.40s] has the time %.40q, which is not in RFC 3339", s.Heading, s.Text("Time"))
		}
		d.read(s)
	}
	for _, object := range info.Objects {
		for _, device := range object.Devices {
			for _, signal := range device.Signals {
				d.Signals[signal.Channel] = signal.Type
			}
		}
	}
	return d, nil
}

func (d *Details) read(s *section) {
	switch kind(s.Section) {
	case "equipment":
		d.Equipment = append(d.Equipment, readEquipment(s))
	case "bay":
		d.Bays = append(d.Bays, readBay(s))
	case "source":
		d.Sources = append(d.Sources, Source{s.Text("Name"), s.Text("Primary_Publisher"), s.Channels("Analog_Channels")})
	case "cause":
		d.Summary.Causes = append(d.Summary.Causes, recorder.Cause{
			Time: s.time("Time"), Equipment: s.Text("Equipment"), Condition: s.Text("Condition"), Name: s.Text("Name"),
			Setting: s.Number("Setting"), Value: s.Number("Value"),
		})
	case "event":
		event := recorder.Event{Time: s.time("Time"), Kind: recorder.Kind(s.Text("Kind")), Suppressed: int(s.whole("Suppressed"))}
		for _, field := range eventTexts(&event) {
			*field.text = s.Text(field.key)
		}
		d.Summary.Events = append(d.Summary.Events, event)
	case "interval":
		d.Summary.Intervals = append(d.Summary.Intervals, recorder.Interval{
			Source: s.Text("Source"), Kind: s.Text("Kind"), First: max(s.whole("First_Sample")-1, 0), Rows: s.whole("Samples"), Publisher: s.Text("Publisher"),
		})
	}
}

func readEquipment(s *section) analysis.Equipment {
	e := analysis.Equipment{Name: s.Text("Name"), Type: s.Text("Type"), Parallel: s.Channels("Parallel_Channels")}
	copy(e.Voltage[:], s.Channels("Voltage_Channels"))
	for set := range slices.Chunk(s.Channels("Current_Channels"), 3) {
		if len(set) == 3 {
			e.Currents = append(e.Currents, [3]int(set))
		}
	}
	for _, entry := range s.Entries {
		if strings.HasPrefix(strings.ToLower(entry.Key), "source_#") {
			e.Sources = append(e.Sources, entry.Value)
		}
	}
	if length := s.real("Length_km"); length != 0 {
		e.Line = &locate.Line{
			LengthKM: length, Z1: s.pair("Z1_ohm_per_km"), Z0: s.pair("Z0_ohm_per_km"), Z0M: s.pair("Z0M_ohm_per_km"),
			C1: s.real("C1_nF_per_km"), C0: s.real("C0_nF_per_km"),
		}
		s.readLineParts(e.Line)
	}
	return e
}
