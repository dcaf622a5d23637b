package report

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/recorder"
)

// record is what a record's CFG and INF say.
type record struct {
	file     analysis.File
	config   *comtrade.Config
	setup    analysis.Setup
	about    about
	language string
	zone     *time.Location
	warnings []string
	byNames  bool   // the equipment comes from the channels' names
	guessed  bool   // or else from their waveforms
	line     string // the equipment that a request's line data went to
}

func openRecord(file analysis.File) (*record, error) {
	reader, err := profile.Open(file.Path, comtrade.Options{Encoding: file.Encoding})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	c := &reader.Config
	r := &record{file: file, config: c, zone: c.Start.Location(), about: about{
		station: c.Station, device: c.Device, file: strings.TrimSuffix(filepath.Base(file.Path), filepath.Ext(file.Path)),
		start: c.Start, trigger: c.Trigger, revision: c.Revision,
	}}
	if len(c.Rates) > 0 {
		r.about.rate = c.Rates[0].Hz
	}
	if _, known := comtrade.ParseTimeCode(c.TimeCode); known {
		r.about.timeCode = c.TimeCode
		if zone, known := comtrade.ParseTimeCode(c.LocalCode); known {
			r.zone = zone
			r.about.timeCode = c.LocalCode
		}
	}
	r.readInfo(gost.ParseInfo(reader.Info))
	r.readProfile()
	if len(r.setup.Equipment) == 0 {
		r.setup.Equipment = analysis.FindAllEquipment(c)
		r.byNames = true
	}
	if len(r.setup.Causes) == 0 {
		r.setup.Causes = []recorder.Cause{{Time: c.Trigger.UTC(), Condition: foreignTrigger}}
	}
	return r, nil
}

// guessSets looks at the waveforms for what the channels' names did not give.
func (r *record) guessSets(ctx context.Context) error {
	if !r.byNames {
		return nil
	}
	found, err := analysis.GuessEquipment(ctx, r.file)
	if found != nil {
		r.setup.Equipment = found
		r.guessed = true
	}
	return err
}

func (r *record) readInfo(info *gost.Info) {
	details, err := inf.From(info)
	if err != nil {
		r.warnings = append(r.warnings, "the INF's line data is not used: "+err.Error())
	}
	if details != nil {
		r.setup = analysis.Setup{Causes: details.Summary.Causes, Intervals: details.Summary.Intervals}
		for _, e := range details.Equipment {
			r.addEquipment(e)
		}
		r.language = details.Language
		r.about.ours = true
		r.about.summary = details.Summary
		r.about.interrupted = details.Interrupted
	}
	r.about.signals = map[int]string{}
	for _, object := range info.Objects {
		r.about.territory = cmp.Or(r.about.territory, object.Territory)
		r.about.company = cmp.Or(r.about.company, object.Company)
		r.about.stations = append(r.about.stations, object.Station)
		for _, device := range object.Devices {
			r.about.recorders = append(r.about.recorders, device.ID)
			r.about.software = cmp.Or(r.about.software, device.Software)
			for _, signal := range device.Signals {
				r.about.signals[signal.Channel] = signal.Type
			}
			if details != nil && device.Vendor == inf.Vendor {
				continue
			}
			var station, recorder string
			if len(info.Objects) > 1 {
				station = object.Station
			}
			if len(object.Devices) > 1 {
				recorder = device.ID
			}
			for _, e := range fromProfile(device) {
				e.Name = gost.MergedName(e.Name, station, recorder)
				r.addEquipment(e)
			}
		}
	}
}

// fromProfile reads another vendor's grouping. Of several three-phase CTs the last is their sum.
// An equipment without a VT takes that of the first busbar of its voltage.
func fromProfile(device gost.Device) []analysis.Equipment {
	list := make([]analysis.Equipment, len(device.Equipment))
	busbars := map[float64][3]int{}
	for i, e := range device.Equipment {
		out := analysis.Equipment{Name: e.ID, Type: strings.ToLower(e.Type)}
		for _, t := range e.VTs {
			if !slices.Contains(t.Channels[:3], 0) {
				out.Voltage = cmp.Or(out.Voltage, [3]int(t.Channels[:3]))
			}
		}
		for _, t := range e.CTs {
			if !slices.Contains(t.Channels[:3], 0) {
				out.Currents = [][3]int{[3]int(t.Channels[:3])}
			}
		}
		list[i] = out
		if out.Currents == nil {
			busbars[e.KV] = cmp.Or(busbars[e.KV], out.Voltage)
		}
	}
	for i, e := range device.Equipment {
		if list[i].Currents != nil {
			list[i].Voltage = cmp.Or(list[i].Voltage, busbars[e.KV])
		}
	}
	return list
}

// addEquipment takes what an INF says, as far as it fits the CFG.
func (r *record) addEquipment(e analysis.Equipment) {
	if e.Line != nil {
		if err := e.Line.Validate(); err != nil {
			r.warnings = append(r.warnings, "the INF's line data for "+e.Name+" is not used: "+err.Error())
			e.Line = nil
		}
	}
	if err := e.Check(r.config); err != nil {
		r.warnings = append(r.warnings, "the INF's channels for "+e.Name+" are not used: "+err.Error())
	} else if e.Voltage != [3]int{} || len(e.Currents) > 0 {
		r.setup.Equipment = append(r.setup.Equipment, e)
	}
}

// checkChannels catches a channel given twice, and voltages given as currents or the reverse.
func (r *record) checkChannels(e analysis.Equipment) error {
	seen := map[int]bool{}
	for i, set := range append([][3]int{e.Voltage}, e.Currents...) {
		wanted := groups.Current
		if i == 0 {
			wanted = groups.Voltage
		}
		for _, number := range set {
			if number == 0 {
				continue
			}
			channel := r.config.Analogs[number-1]
			if quantity, _, _ := groups.Unit(channel.Unit); quantity != "" && quantity != wanted {
				return wrong("channel %d (%q) is in %s, so it is no %s", number, channel.Name, channel.Unit, wanted)
			}
			if seen[number] {
				return wrong("channel %d is given twice", number)
			}
			seen[number] = true
		}
	}
	return nil
}
