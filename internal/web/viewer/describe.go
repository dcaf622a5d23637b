package viewer

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/record/report"
)

type describeRequest struct {
	Record reference `json:"record"`
}

// description is all that the page needs to know of a record besides its samples.
type description struct {
	Asked     reference `json:"asked"`
	Reference reference `json:"reference"`
	Name      string    `json:"name"`
	Parts     []entry   `json:"parts"`
	Joined    bool      `json:"joined"`

	Trigger       string    `json:"trigger"`
	OffsetMinutes *int      `json:"offset_minutes"`
	Start         float64   `json:"start"`
	End           float64   `json:"end"`
	Frequency     float64   `json:"frequency"`
	Rates         []float64 `json:"rates"`
	Samples       int       `json:"samples"`
	Format        string    `json:"format"`
	TimeQuality   *uint8    `json:"time_quality"`
	PreFault      float64   `json:"pre_fault"`
	PostFault     *float64  `json:"post_fault"`
	Recorders     []device  `json:"recorders"`
	Causes        []cause   `json:"causes"`

	*plan
	Focus   int    `json:"focus"`
	Faulted []int  `json:"faulted"` // places in Groups
	Fault   *fault `json:"fault"`
	// Unanalysed is the kind of remark, or "failed", under which a fault could have been missed. Else it is empty.
	Unanalysed   string          `json:"unanalysed"`
	Disturbances []string        `json:"disturbances"` // their kinds, once each
	Warnings     []string        `json:"warnings"`
	Layout       json.RawMessage `json:"layout"`
}

type device struct {
	Territory string `json:"territory"`
	Company   string `json:"company"`
	Station   string `json:"station"`
	Name      string `json:"name"`
	Vendor    string `json:"vendor"`
	Model     string `json:"model"`
	Serial    string `json:"serial"`
	Hardware  string `json:"hardware"`
	Software  string `json:"software"`
}

type cause struct {
	At        float64 `json:"at"`
	Equipment string  `json:"equipment"`
	Condition string  `json:"condition"`
	Name      string  `json:"name,omitempty"`
	Value     float64 `json:"value,omitempty"` // for a discrete, its new state
}

func (v *Viewer) describe(ctx context.Context, request describeRequest) (any, error) {
	d := &description{Asked: request.Record, Reference: request.Record, Warnings: []string{}, Causes: []cause{}, Faulted: []int{}, Disturbances: []string{}}
	if err := v.join(ctx, d); err != nil {
		return nil, err
	}
	// The analysis reads the file for itself, and takes the longest.
	var analysed *report.Report
	var analysing errgroup.Group
	analysing.Go(func() (err error) {
		analysed, err = v.analyse(ctx, d.Reference, nil)
		return err
	})
	r, err := v.open(ctx, d.Reference)
	if err == nil {
		d.addRecord(r)
		d.addInfo(r)
		err = d.readAhead(r)
	}
	analysisErr := analysing.Wait()
	if err != nil {
		return nil, err
	}
	if analysisErr != nil {
		d.Warnings = append(d.Warnings, "the analysis failed: "+analysisErr.Error())
		d.Unanalysed = "failed"
	} else {
		d.addFaults(r, analysed.Result)
	}
	d.Focus = d.focus()
	return d, nil
}

func (d *description) addFaults(r *record, result *analysis.Result) {
	d.Fault = faultOf(r, result)
	d.Unanalysed = result.Blind()
	for _, event := range result.Disturbances {
		if !slices.Contains(d.Disturbances, string(event.Kind)) {
			d.Disturbances = append(d.Disturbances, string(event.Kind))
		}
	}
	if d.Fault != nil {
		d.PostFault = new(max(d.End-max(d.Fault.lastCleared, d.Start+d.PreFault), 0))
	}
	// The analysis may have other names for the equipment, so it is found by its channels.
	places := map[string][]int{}
	for _, e := range result.Equipment {
		if first := slices.Concat(e.CurrentChannels, e.VoltageChannels); len(first) > 0 && d.has(first[0]) {
			places[e.Name] = append(places[e.Name], d.Analogs[first[0]-1].Group)
		}
	}
	for _, f := range result.Faults {
		for _, place := range places[f.Equipment] {
			if !slices.Contains(d.Faulted, place) {
				d.Faulted = append(d.Faulted, place)
			}
		}
	}
}

// readAhead loads the channels that the first picture most likely shows.
func (d *description) readAhead(r *record) (err error) {
	if len(d.Groups) > 0 && len(d.Groups[d.focus()].Analogs) > 0 {
		_, err = r.analog(d.Groups[d.focus()].Analogs[0])
	}
	return err
}

// join decides which records are shown as one. Consecutive records that cannot be merged must not keep the one asked for from opening.
func (v *Viewer) join(ctx context.Context, d *description) error {
	parts, err := v.partsOf(d.Asked)
	if err != nil {
		return err
	}
	if d.Asked.plain() && !d.Asked.Alone {
		ids, err := v.consecutive(parts[0])
		if err != nil {
			return err
		}
		if len(ids) > 1 && !v.hasLayout(ctx, d.Asked) {
			if _, err := v.find(ctx, reference{IDs: ids}); err != nil {
				d.Warnings = append(d.Warnings, "this event's other records could not be joined: "+err.Error())
			} else {
				d.Reference = reference{IDs: ids}
				d.Joined = true
			}
		}
	}
	parts, err = v.partsOf(d.Reference)
	if err != nil {
		return err
	}
	for _, part := range parts {
		config, err := v.peek(part)
		if err != nil {
			return err
		}
		d.Parts = append(d.Parts, entryOf(part, config))
	}
	return nil
}

func (d *description) addRecord(r *record) {
	d.Name = d.Parts[0].Name
	if len(d.Parts) > 1 {
		d.Name = stemOf(r.path)
	}
	zone, stated := zoneOf(&r.Config)
	d.Trigger = r.origin.In(zone).Format(time.RFC3339Nano)
	if _, seconds := r.origin.In(zone).Zone(); stated {
		d.OffsetMinutes = new(seconds / 60)
	}
	if r.Revision == 2013 {
		d.TimeQuality = &r.TimeQuality
	}
	d.Start = r.times[0]
	d.End = r.end()
	d.Samples = len(r.times)
	d.Frequency = r.Frequency
	d.PreFault = min(max(-d.Start, 0), d.End-d.Start)
	d.Format = fmt.Sprintf("COMTRADE %d, %s", r.Revision, r.Type)
	d.Rates = []float64{}
	for _, rate := range r.Rates {
		if rate.Hz > 0 && !slices.Contains(d.Rates, rate.Hz) {
			d.Rates = append(d.Rates, rate.Hz)
		}
	}
	d.Warnings = append(d.Warnings, r.warnings...)
}

// addInfo adds the facts from the INF.
func (d *description) addInfo(r *record) {
	info := gost.ParseInfo(r.info)
	details, err := inf.From(info)
	if err != nil {
		d.Warnings = append(d.Warnings, err.Error())
	}
	if details == nil {
		details = &inf.Details{}
	}
	if details.Interrupted {
		d.Warnings = append(d.Warnings, "the record was cut short by a crash or a disk failure")
	}
	if details.Summary.Abridged {
		d.Warnings = append(d.Warnings, "the record had too many events to list, so some bands are not shown; its status channels are whole")
	}
	d.Layout, err = savedLayout(r, info)
	if err != nil {
		d.Warnings = append(d.Warnings, err.Error())
	}
	for _, c := range details.Summary.Causes {
		d.Causes = append(d.Causes, cause{r.at(c.Time), c.Equipment, c.Condition, c.Name, c.Value})
	}
	d.Recorders = devicesOf(r, info)
	d.plan = planOf(r, info, details)
}

// focus returns the faulted equipment, else the one that started the record, else the first with currents.
func (d *description) focus() int {
	if len(d.Faulted) > 0 {
		return d.Faulted[0]
	}
	for _, c := range d.Causes {
		if place, found := d.places[c.Equipment]; found && d.Groups[place].measured() {
			return place
		}
	}
	return max(0, slices.IndexFunc(d.Groups, (*group).measured))
}

func devicesOf(r *record, info *gost.Info) []device {
	var devices []device
	for _, o := range info.Objects {
		for _, d := range o.Devices {
			devices = append(devices, device{o.Territory, o.Company, o.Station, d.ID, d.Vendor, d.Model, d.Serial, d.Hardware, d.Software})
		}
	}
	if devices == nil {
		devices = append(devices, device{Station: strings.TrimSpace(r.Station), Name: strings.TrimSpace(r.Device)})
	}
	return devices
}
