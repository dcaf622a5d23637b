package show

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/record/scan"
)

// Record is the JSON of svrec info.
type Record struct {
	Station        string    `json:"station"`
	Device         string    `json:"device"`
	Revision       int       `json:"revision"`
	Type           string    `json:"type"`
	Encoding       string    `json:"encoding"`
	AnalogChannels int       `json:"analog_channels"`
	StatusChannels int       `json:"status_channels"`
	Samples        int64     `json:"samples"` // that the DAT holds
	Duration       float64   `json:"duration_s"`
	Frequency      float64   `json:"frequency"`
	Rates          []Rate    `json:"rates"`
	Start          time.Time `json:"start"`
	Trigger        time.Time `json:"trigger"`
	TimeCode       string    `json:"time_code,omitempty"`
	LocalCode      string    `json:"local_code,omitempty"`
	TimeQuality    string    `json:"tmq_code,omitempty"`
	Recovered      bool      `json:"recovered"`
	Analogs        []Analog  `json:"analogs"`
	Statuses       []Status  `json:"statuses"`
	Files          []string  `json:"files"`
	Warnings       []string  `json:"warnings"`
}

// Rate is a run of samples.
type Rate struct {
	Hz   float64 `json:"hz"`
	Last int64   `json:"last_sample"`
}

// Analog is an analog channel.
type Analog struct {
	Number  int      `json:"number"`
	Name    string   `json:"name"`
	Phase   string   `json:"phase"`
	Circuit string   `json:"circuit"`
	Unit    string   `json:"unit"`
	Side    string   `json:"side"` // primary or secondary; empty in revision 1991
	Min     *float64 `json:"min"`  // nil if it has no value
	Max     *float64 `json:"max"`
	Missing int64    `json:"missing"`
}

// Status is a status channel.
type Status struct {
	Number  int    `json:"number"`
	Name    string `json:"name"`
	Changes int64  `json:"changes"`
}

// NewRecord sums up a scanned record.
func NewRecord(scan *scan.Scan) *Record {
	r := &Record{
		Station: scan.Station, Device: scan.Device, Revision: scan.Revision, Type: string(scan.Type), Encoding: scan.Encoding,
		AnalogChannels: len(scan.Analogs), StatusChannels: len(scan.Statuses), Samples: scan.Samples, Duration: scan.Duration,
		Frequency: scan.Frequency, Start: scan.Start.UTC(), Trigger: scan.Trigger.UTC(), TimeCode: scan.TimeCode, LocalCode: scan.LocalCode,
		Rates: []Rate{}, Analogs: []Analog{}, Statuses: []Status{}, Files: scan.Files, Warnings: append([]string{}, scan.Warnings...),
	}
	if scan.Revision == 2013 {
		r.TimeQuality = fmt.Sprintf("%X", scan.TimeQuality)
	}
	if details, err := inf.Read(scan.Info); err != nil {
		r.Warnings = append(r.Warnings, err.Error())
	} else if details != nil && details.Interrupted {
		r.Recovered = true
		r.Warnings = append(r.Warnings, "the record was recovered after an interruption, and its end is missing")
	}
	for _, rate := range scan.Rates {
		r.Rates = append(r.Rates, Rate(rate))
	}
	for i, a := range scan.Analogs {
		channel := Analog{Number: i + 1, Name: a.Name, Phase: a.Phase, Circuit: a.Circuit, Unit: a.Unit, Missing: scan.Channels[i].Missing}
		if a.IsSecondary {
			channel.Side = "secondary"
		} else if scan.Revision > 1991 {
			channel.Side = "primary"
		}
		if low, high := scan.Values(i); channel.Missing < scan.Samples && !math.IsNaN(low*0+high*0) {
			channel.Min = &low
			channel.Max = &high
		}
		r.Analogs = append(r.Analogs, channel)
	}
	for i, s := range scan.Statuses {
		r.Statuses = append(r.Statuses, Status{Number: i + 1, Name: s.Name, Changes: scan.Changes[i]})
	}
	return r
}

// Print writes the description for a person. Unless all is set, it lists only the status channels that change.
func (r *Record) Print(w io.Writer, all bool) error {
	const layout = "2006-01-02 15:04:05.000000"
	text := comtrade.Field
	zone := locale.Text("(no time zone given)")
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	printf := func(format string, args ...any) { fmt.Fprint(table, locale.Sprintf(format, args...)) }
	printf("Station\t%s\nDevice\t%s\n", text(r.Station), text(r.Device))
	printf("Format\tCOMTRADE %d, %s, %s\n", r.Revision, r.Type, r.Encoding)
	if r.Revision == 2013 {
		zone = "UTC"
		printf("Clock\ttmq_code %s, local_code %s\n", r.TimeQuality, text(r.LocalCode))
	}
	printf("Start\t%s %s\n", r.Start.Format(layout), zone)
	printf("Trigger\t%s, %.6g s after the start\n", r.Trigger.Format(layout), r.Trigger.Sub(r.Start).Seconds())
	printf("Samples\t%d over %.6g s, %s\n", r.Samples, r.Duration, r.rates())
	printf("Frequency\t%g Hz\nChannels\t%d analog, %d status\n", r.Frequency, r.AnalogChannels, r.StatusChannels)
	if len(r.Analogs) > 0 {
		printf("\nNo.\tAnalog channel\tPhase\tMin\tMax\tUnit\tSide\tMissing\n")
	}
	for _, a := range r.Analogs {
		limits := "-\t-"
		if a.Min != nil {
			limits = fmt.Sprintf("%.6g\t%.6g", *a.Min, *a.Max)
		}
		printf("%d\t%s\t%s\t%s\t%s\t%s\t%d\n", a.Number, text(a.Name), text(a.Phase), limits, text(a.Unit), locale.Term("side", a.Side), a.Missing)
	}
	listed := 0
	for _, s := range r.Statuses {
		if s.Changes == 0 && !all {
			continue
		}
		listed++
		if listed == 1 {
			printf("\nNo.\tStatus channel\tChanges\n")
		}
		printf("%d\t%s\t%d\n", s.Number, text(s.Name), s.Changes)
	}
	if steady := len(r.Statuses) - listed; steady > 0 {
		printf("\nStatus channels that never change: %d. --all lists them.\n", steady)
	}
	return table.Flush()
}

func (r *Record) rates() string {
	const mostListed = 4
	if len(r.Rates) == 0 {
		return locale.Text("timed by their timestamps")
	}
	var list []string
	for _, rate := range r.Rates[:min(len(r.Rates), mostListed)] {
		list = append(list, fmt.Sprintf("%.9g", rate.Hz))
	}
	if len(r.Rates) > mostListed {
		return locale.Sprintf("at %s Hz and %d more rates", strings.Join(list, ", "), len(r.Rates)-mostListed)
	}
	return locale.Sprintf("at %s Hz", strings.Join(list, ", "))
}
