// Package commission judges a configuration against the bus that it is meant for: publishers, wiring, time and settings.
package commission

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine/survey"
	"github.com/svrec/svrec/message"
)

// Report is the commissioning report.
type Report struct {
	Verdict  string    `json:"verdict"` // pass or fail
	Findings []Finding `json:"findings"`
	Subjects []Subject `json:"subjects"`
}

// The verdicts. One error fails a report.
const (
	Pass = "pass"
	Fail = "fail"
)

// Subject is one thing that was looked at.
type Subject struct {
	Section string `json:"section"` // sources, equipment or discretes
	Name    string `json:"name"`
	Status  string `json:"status"`            // OK, or its worst finding's severity
	Reading string `json:"reading,omitempty"` // what was measured, for a person to compare
}

// Finding is one thing that is wrong, doubtful, or could not be checked.
type Finding struct {
	Severity string          `json:"severity"`
	Kind     string          `json:"kind"`    // docs/reference/commissioning.md lists them
	Section  string          `json:"section"` // as in Subject, or station
	Name     string          `json:"name"`
	Key      string          `json:"key,omitempty"` // of the configuration, as in backup.appid
	Detail   string          `json:"detail"`        // in the station's language
	Message  message.Message `json:"message"`
}

// The severities, from the worst, and the status of a subject with no finding.
const (
	Error     = "error"
	Warning   = "warning"
	Unchecked = "unchecked"
	OK        = "ok"
)

var severities = []string{Error, Warning, Unchecked}

// Captures judges a configuration against capture files.
func Captures(ctx context.Context, cfg *config.Config, paths []string) (*Report, error) {
	bus, err := survey.Captures(ctx, cfg, paths)
	if err != nil {
		return nil, err
	}
	return Judge(cfg, bus), nil
}

// Listen judges a configuration against what some interfaces bring in a while.
func Listen(ctx context.Context, cfg *config.Config, interfaces []string, duration time.Duration) (*Report, error) {
	listening := *cfg
	listening.Capture.Interfaces = interfaces
	bus, err := survey.Listen(ctx, &listening, duration)
	if err != nil {
		return nil, err
	}
	return Judge(cfg, bus), nil
}

type judge struct {
	Report
	cfg     *config.Config
	bus     *survey.Bus
	hertz   int
	claimed map[*survey.Stream]bool
	points  map[pointKey]*threePhase // from each source's sounder publisher
	loads   map[string]*threePhase   // each equipment's current
}

// Judge makes the report from a survey that was made with the same configuration.
func Judge(cfg *config.Config, bus *survey.Bus) *Report {
	j := &judge{Report: Report{Verdict: Pass, Findings: []Finding{}, Subjects: []Subject{}}, cfg: cfg, bus: bus,
		claimed: map[*survey.Stream]bool{}, points: map[pointKey]*threePhase{}, loads: map[string]*threePhase{}}
	j.checkStation()
	j.station().checkNetwork()
	j.checkSources()
	j.checkEquipment()
	j.checkDiscretes()
	slices.SortStableFunc(j.Findings, func(a, b Finding) int {
		return slices.Index(severities, a.Severity) - slices.Index(severities, b.Severity)
	})
	return &j.Report
}

// subject takes the findings of one thing.
type subject struct {
	*judge
	section, name string
	index         int // in Subjects; -1 for the station
}

func (j *judge) newSubject(section, name string) subject {
	j.Subjects = append(j.Subjects, Subject{Section: section, Name: name, Status: OK})
	return subject{j, section, name, len(j.Subjects) - 1}
}

func (j *judge) station() subject { return subject{j, "station", j.cfg.Station.Name, -1} }

func (s subject) note(severity, kind, key string, m message.Message) {
	finding := Finding{severity, kind, s.section, s.name, key, m.In(s.cfg.Station.Language), m}
	if slices.Contains(s.Findings, finding) {
		return
	}
	s.Findings = append(s.Findings, finding)
	if severity == Error {
		s.Verdict = Fail
	}
	if s.index < 0 {
		return
	}
	if status := &s.Subjects[s.index].Status; *status == OK || slices.Index(severities, severity) < slices.Index(severities, *status) {
		*status = severity
	}
}

func (s subject) fail(kind, key string, m message.Message) { s.note(Error, kind, key, m) }

func (s subject) show(reading string) {
	shown := &s.Subjects[s.index].Reading
	if *shown != "" {
		*shown += "; "
	}
	*shown += reading
}

func (j *judge) checkStation() {
	votes := map[int]int{}
	for _, stream := range j.bus.Streams {
		votes[stream.Wave.Nominal()]++
	}
	switch {
	case votes[50] > votes[60]:
		j.hertz = 50
	case votes[60] > votes[50]:
		j.hertz = 60
	}
	configured := j.cfg.Station.Frequency
	if j.hertz != 0 && configured != 0 && j.hertz != configured {
		j.station().fail("differs", "frequency", message.New("check_differs", configured, j.hertz))
	}
	j.hertz = cmp.Or(j.hertz, configured, 50)
	if len(j.cfg.Sources)+len(j.cfg.Discretes) == 0 {
		j.station().fail("absent", "", message.New("check_nothing_configured"))
	}
	for _, warning := range j.bus.Outcome.Warnings {
		j.station().note(Warning, "capture", "", message.Text(warning))
	}
}
