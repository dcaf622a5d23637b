package pdc

import (
	"cmp"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/iec104"
	"github.com/svrec/svrec/internal/pdc/aggregate"
	"github.com/svrec/svrec/internal/pdc/archive"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/output"
	"github.com/svrec/svrec/message"
)

// Status is the state of the whole concentrator.
type Status struct {
	IDCode  uint16           `json:"idcode"`
	Inputs  []InputStatus    `json:"inputs"`
	Outputs []OutputStatus   `json:"outputs"`
	Archive *ArchiveStatus   `json:"archive"`
	IEC104  *TelemetryStatus `json:"iec104"`
	Remotes []RemoteStatus   `json:"remotes"`
}

// Summary is the concentrator at a glance.
type Summary struct {
	Inputs    int `json:"inputs"`
	Receiving int `json:"receiving"`
	Outputs   int `json:"outputs"`
	Receivers int `json:"receivers"`
}

// Summary counts the streams.
func (s Status) Summary() Summary {
	sum := Summary{Inputs: len(s.Inputs), Outputs: len(s.Outputs)}
	for _, in := range s.Inputs {
		if in.State == receiving {
			sum.Receiving++
		}
	}
	for _, out := range s.Outputs {
		sum.Receivers += len(out.Receivers)
	}
	return sum
}

// InputStatus is the state of an input. Its delay is from a frame's timestamp to its arrival, by the host's clock.
type InputStatus struct {
	Name      string          `json:"name"`
	Address   string          `json:"address"`
	Protocol  string          `json:"protocol"`
	Equipment string          `json:"equipment,omitempty"`
	IDCode    uint16          `json:"idcode"`
	Priority  int             `json:"priority"`
	State     string          `json:"state"`
	Problem   string          `json:"problem,omitempty"`
	Message   message.Message `json:"message,omitzero"` // the problem, as a code and arguments
	Since     time.Time       `json:"since"`
	Header    string          `json:"header,omitempty"`
	Rate      float64         `json:"rate"`
	PMUs      []PMUName       `json:"pmus"`
	Quality   string          `json:"quality"`
	InputCounts
	Figures
}

// PMUName identifies a PMU.
type PMUName struct {
	ID      uint16 `json:"id"`
	Station string `json:"station"`
}

// OutputStatus is the state of an output. Its delay is from a slot's first frame to the slot's sending.
type OutputStatus struct {
	Name      string            `json:"name"`
	Listen    string            `json:"listen,omitempty"`
	SendTo    []string          `json:"send_to"`
	Protocol  string            `json:"protocol"`
	IDCode    uint16            `json:"idcode"`
	Mode      string            `json:"mode"`
	Rate      float64           `json:"rate"`
	Wait      int64             `json:"wait_ms"`
	PMUs      int               `json:"pmus"`
	Problem   string            `json:"problem,omitempty"`
	Message   message.Message   `json:"message,omitzero"` // the problem, as a code and arguments
	Dropped   uint64            `json:"dropped_receivers"`
	Receivers []output.Receiver `json:"receivers"`
	aggregate.Counts
	Figures
}

// ArchiveStatus is the state of the archive.
type ArchiveStatus struct {
	archive.Stats
	Problem string          `json:"problem,omitempty"`
	Message message.Message `json:"message,omitzero"` // the problem, as a code and arguments
}

// TelemetryStatus is the state of the IEC 104 server.
type TelemetryStatus struct {
	Listen  string          `json:"listen"`
	Points  int             `json:"points"`
	Problem string          `json:"problem,omitempty"`
	Message message.Message `json:"message,omitzero"` // the problem, as a code and arguments
	Clients []iec104.Client `json:"clients"`
}

// RemoteStatus names a place that archives can be fetched from.
type RemoteStatus struct {
	Name     string `json:"name"`
	Protocol string `json:"protocol"`
	URL      string `json:"url"`
}

// Status returns the present state.
func (c *Concentrator) Status() Status {
	c.mu.Lock()
	defer c.mu.Unlock()
	status := Status{IDCode: c.settings.IDCode, Inputs: []InputStatus{}, Outputs: []OutputStatus{}, Remotes: []RemoteStatus{}}
	for _, s := range c.sources {
		status.Inputs = append(status.Inputs, s.status())
	}
	for _, s := range c.streams {
		status.Outputs = append(status.Outputs, s.status())
	}
	if c.archiving != nil {
		problem := c.archiving.failure()
		status.Archive = &ArchiveStatus{c.archiving.Stats(), problem.String(), problem}
	}
	if t := c.telemetry; t != nil {
		t.mu.Lock()
		status.IEC104 = &TelemetryStatus{t.server.Address(), len(t.values), t.problem.String(), t.problem, t.server.Clients()}
		t.mu.Unlock()
	}
	for _, r := range c.settings.Remotes {
		remote := RemoteStatus{r.Name, "soap", r.URL}
		if strings.HasPrefix(strings.ToLower(r.URL), "ftp:") {
			remote.Protocol = "ftp"
		}
		status.Remotes = append(status.Remotes, remote)
	}
	return status
}

func (s *source) status() InputStatus {
	s.mu.Lock()
	defer s.mu.Unlock()
	in := &s.settings
	problem := cmp.Or(s.problem, s.unmatched())
	status := InputStatus{
		Name: in.Name, Address: cmp.Or(in.Address, in.Listen), Protocol: in.Protocol, Equipment: in.Equipment, IDCode: in.IDCode,
		Priority: in.Priority, State: s.state, Problem: problem.String(), Message: problem, Since: s.since.UTC(), Header: s.header,
		PMUs: []PMUName{}, Quality: s.quality, InputCounts: s.counts, Figures: s.stats.recent(),
	}
	if in.Equipment != "" {
		status.Protocol = "own"
	}
	if s.stage != nil {
		status.Rate = s.config.Rate.PerSecond()
		for i := range s.stage.Config.PMUs {
			status.PMUs = append(status.PMUs, nameOf(&s.stage.Config.PMUs[i]))
		}
	}
	return status
}

func nameOf(pmu *c37118.PMU) PMUName { return PMUName{pmu.ID, c37118.Text(pmu.Name)} }

func (s *stream) status() OutputStatus {
	route := s.route.Load()
	out := &route.settings
	status := OutputStatus{
		Name: out.Name, Listen: s.server.Address(), SendTo: append([]string{}, out.SendTo...), Protocol: out.Protocol, IDCode: out.IDCode,
		Mode: "forward", Problem: s.problem.String(), Message: s.problem, Dropped: s.dropped.Load(), Receivers: s.server.Receivers(),
		Counts: s.counts(), Figures: s.stats.recent(),
	}
	var known *c37118.Config
	if route.join != nil {
		status.Mode = "aggregate"
		status.Wait = out.Wait.Milliseconds()
		known = route.join.Layout().Config
	} else {
		known, _ = route.forwarded.described()
	}
	if known != nil {
		status.Rate = known.Rate.PerSecond()
		status.PMUs = len(known.PMUs)
	}
	return status
}

// InputHistory returns the last minutes of the named input.
func (c *Concentrator) InputHistory(name string) (History, bool) {
	if s := c.source(name); s != nil {
		return s.stats.history(), true
	}
	return History{}, false
}

// OutputHistory returns the last minutes of the named output.
func (c *Concentrator) OutputHistory(name string) (History, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, s := range c.streams {
		if s.name == name {
			return s.stats.history(), true
		}
	}
	return History{}, false
}

func (c *Concentrator) source(name string) *source {
	c.mu.Lock()
	defer c.mu.Unlock()
	if found := choose(c.sources, []string{name}); len(found) > 0 {
		return found[0]
	}
	return nil
}
