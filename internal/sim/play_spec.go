package sim

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/internal/config/strictyaml"
)

// playSpec gives channels and signals the values of a COMTRADE record for one step.
// They name the record's channels by number or by name.
type playSpec struct {
	Record   string          `yaml:"record"`
	Encoding string          `yaml:"encoding"`
	LeadIn   time.Duration   `yaml:"lead_in"`
	Channels ordered[string] `yaml:"channels"`
	Signals  ordered[string] `yaml:"signals"`

	record            *comtrade.Record
	analogs, statuses map[string]int // by channel or signal, from 0
}

func (y *playSpec) Validate(p *strictyaml.Problems) {
	within(p, "lead_in", y.LeadIn, 0, maxLength)
	if y.Record == "" {
		p.Addf("record", "needs the path of a .cfg or .cff file")
	}
	if len(y.Channels)+len(y.Signals) == 0 {
		p.Addf("channels", "needs the record's channel for each of ours, such as {Ia: 1}; svrec simulate RECORD --print writes them all")
	}
}

func loadRecord(path, encoding string) (*comtrade.Record, error) {
	record, err := comtrade.Load(path, comtrade.Options{Encoding: encoding})
	if err != nil {
		return nil, err
	}
	if n := len(record.Time); n < 2 || !(record.Time[n-1] > 0 && record.Time[n-1] < maxLength.Seconds()) {
		return nil, fmt.Errorf("%s: a record needs at least two samples at different times, within %v, to be played", path, maxLength)
	}
	return record, nil
}

// completePlay reads a step's record, and makes a step with no duration last as long as that.
func (s *spec) completePlay(st *step, p *strictyaml.Problems) {
	y := st.Play
	if y == nil || y.Record == "" {
		return
	}
	path := y.Record
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(s.file), path)
	}
	y.record = s.records[[2]string{path, y.Encoding}]
	if y.record == nil {
		var err error
		y.record, err = loadRecord(path, y.Encoding)
		if err != nil {
			p.Addf("record", "%v", err)
			return
		}
		s.records[[2]string{path, y.Encoding}] = y.record
		s.noteRecord(path, y.record)
	}
	var channels, analogs, statuses []string
	for _, channel := range s.channels {
		channels = append(channels, channel.Name)
	}
	for _, analog := range y.record.Analogs {
		analogs = append(analogs, analog.Name)
	}
	for _, status := range y.record.Statuses {
		statuses = append(statuses, status.Name)
	}
	y.Channels.check(p.At("channels"), "channel", channels)
	y.Signals.check(p.At("signals"), "signal", s.signalNames)
	y.analogs = findInRecord(y.Channels, analogs, p.At("channels"))
	y.statuses = findInRecord(y.Signals, statuses, p.At("signals"))
	if st.Duration == 0 {
		const beyondLast = 10 * time.Microsecond // less than any sampling period
		st.Duration = y.LeadIn + time.Duration(y.record.Time[len(y.record.Time)-1]*second) + beyondLast
	}
}

func findInRecord(wanted ordered[string], names []string, p *strictyaml.Problems) map[string]int {
	found := map[string]int{}
	for _, item := range wanted {
		isNamed := func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), item.value) }
		number, err := strconv.Atoi(item.value)
		if err != nil {
			number = slices.IndexFunc(names, isNamed) + 1
		}
		switch {
		case number < 1 || number > len(names):
			p.Addf(item.name, "the record has no such channel; give a name from its CFG, or a number from 1 to %d", len(names))
		case err != nil && slices.ContainsFunc(names[number:], isNamed):
			p.Addf(item.name, "the record has several channels of that name; give the number")
		default:
			found[item.name] = number - 1
		}
	}
	return found
}

// noteRecord warns of what will not play as the user may expect.
func (s *spec) noteRecord(path string, record *comtrade.Record) {
	for _, warning := range record.Warnings {
		s.warnings = append(s.warnings, path+": "+warning)
	}
	const fewest = 4 // samples per cycle that still show a wave
	for i := 1; i < len(record.Time); i++ {
		if (record.Time[i]-record.Time[i-1])*float64(nominalOf(record))*fewest > 1.01 {
			s.warnings = append(s.warnings, fmt.Sprintf("%s: at %.3f s it has fewer than %d samples a cycle, which give no waveform", path, record.Time[i-1], fewest))
			return
		}
	}
}

func nominalOf(record *comtrade.Record) int {
	if math.Abs(record.Frequency-60) < 5 {
		return 60
	}
	return 50
}

// primaryFactor turns a channel's values into primary amperes or volts.
func primaryFactor(channel comtrade.Analog) float64 {
	_, factor, _ := groups.Unit(channel.Unit)
	return factor * channel.ToPrimary()
}

// played returns a channel's tracks through the steps, with nil where it plays none.
func (s *spec) played(channel string) (tracks piecewise[*track]) {
	tracks.add(math.Inf(-1), nil)
	rate := math.MaxInt
	for _, stream := range s.Publishers {
		if slices.ContainsFunc(stream.Channels, func(c channelSpec) bool { return c.Name == channel }) {
			rate = min(rate, stream.Rate)
		}
	}
	for i := range s.Steps {
		st := &s.Steps[i]
		if st.Play == nil {
			continue
		}
		if n, ok := st.Play.analogs[channel]; ok {
			record := st.Play.record
			// On a sampling instant, so that a record of the same rate keeps its very values.
			origin := math.Ceil(seconds(st.start+int64(st.Play.LeadIn))*float64(rate)-1e-3) / float64(rate)
			tracks.add(seconds(st.start), &track{
				times: record.Time, values: record.Analog[n], factor: primaryFactor(record.Analogs[n]),
				origin: origin + record.Analogs[n].Skew/1e6, cycle: 1 / float64(nominalOf(record)), period: 1 / float64(rate),
			})
			if i+1 < len(s.Steps) {
				tracks.add(seconds(s.Steps[i+1].start), nil)
			}
		}
	}
	return tracks
}

// playedSignal returns the changes that records make to a signal.
func (s *spec) playedSignal(signal signalSpec) []edit[signalState] {
	var edits []edit[signalState]
	for i := range s.Steps {
		st := &s.Steps[i]
		if st.Play == nil {
			continue
		}
		n, ok := st.Play.statuses[signal.Name]
		if !ok {
			continue
		}
		states := st.Play.record.Status[n]
		for row, on := range states {
			at := st.start
			if row > 0 {
				at += int64(st.Play.LeadIn) + int64(math.Round(st.Play.record.Time[row]*second))
			}
			if at >= st.start+int64(st.Duration) || row > 0 && on == states[row-1] {
				continue
			}
			var value float64
			if on {
				value++
			}
			if signal.Type == "dbpos" {
				value++ // open or closed
			}
			edits = append(edits, edit[signalState]{from: at, apply: func(state *signalState) { state.Value.number = value }})
		}
	}
	return edits
}
