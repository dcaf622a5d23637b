package viewer

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/record/inf"
)

type describeRequest struct {
	Record reference `json:"record"`
	// Hurry asks that a large record be described without its analysis, which takes the longest.
	Hurry bool `json:"hurry,omitempty"`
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
	// Pending says that Hurry left out the analysis.
	Pending bool          `json:"pending"`
	Nearby  []nearbyFault `json:"nearby"`

	large bool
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
	d := &description{Asked: request.Record, Reference: request.Record, Warnings: []string{}, Causes: []cause{}, Faulted: []int{}, Disturbances: []string{}, Nearby: []nearbyFault{}}
	d.Reference.Equipment = ""
	d.Reference.At = 0
	if err := v.addParts(d); err != nil {
		return nil, err
	}
	d.Pending = request.Hurry && d.large
	if d.Asked.plain() && !d.Pending {
		if err := v.joinIncident(ctx, d); err != nil {
			return nil, err
		}
	}
	if err := v.addParts(d); err != nil {
		return nil, err
	}
	r, err := v.open(ctx, d.Reference)
	if err != nil {
		return nil, err
	}
	d.addRecord(r)
	d.addInfo(r)
	for i := 0; v.options.Zones != nil && i < len(d.Groups); i++ {
		d.Groups[i].Zones = v.options.Zones(r.Station, d.Groups[i].Name)
	}
	if !d.Pending {
		v.addAnalysis(ctx, d, r)
	}
	d.Focus = d.focus()
	return d, nil
}

func (v *Viewer) addAnalysis(ctx context.Context, d *description, r *record) {
	analysed, err := v.analyse(ctx, d.Reference, nil)
	if err != nil {
		d.Warnings = append(d.Warnings, "the analysis failed: "+err.Error())
		d.Unanalysed = "failed"
		return
	}
	d.addFaults(r, analysed.Result)
}

func (d *description) addFaults(r *record, result *analysis.Result) {
	d.Fault = faultOf(r, result, d.Reference.moment())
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

// addParts lists the records that are shown as one.
func (v *Viewer) addParts(d *description) error {
	parts, err := v.partsOf(d.Reference)
	if err != nil {
		return err
	}
	d.Parts = nil
	for _, part := range parts {
		config, err := v.peek(part)
		if err != nil {
			return err
		}
		d.Parts = append(d.Parts, entryOf(part, config))
		d.large = d.large || isLarge(config)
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

// focus returns the faulted equipment, else the one that started the record, else the one that moved most.
func (d *description) focus() int {
	if len(d.Faulted) > 0 {
		return d.Faulted[0]
	}
	for _, c := range d.Causes {
		if place, found := d.places[c.Equipment]; found && d.Groups[place].measured() {
			return place
		}
	}
	place, most := max(0, slices.IndexFunc(d.Groups, (*group).measured)), 0.0
	for _, a := range d.Analogs {
		if a.Moved > most && d.Groups[a.Group].measured() {
			place = a.Group
			most = a.Moved
		}
	}
	return place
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
