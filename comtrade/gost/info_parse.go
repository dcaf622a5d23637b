package gost

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// ParseInfo reads an INF. It takes what it understands, believes no count, and never fails.
func ParseInfo(text string) *Info {
	p := infoParser{objects: map[string]int{}, devices: map[[2]string]int{}}
	for _, s := range ParseSections(text) {
		heading := strings.ToLower(s.Heading)
		if name, found := strings.CutPrefix(heading, strings.ToLower(edition)); found {
			p.edition(strings.Split(strings.TrimLeft(name, " _"), "_#"), &s)
			continue
		}
		switch {
		case heading == "public record_information":
			p.Record = slices.DeleteFunc(s.Entries, func(e Entry) bool { return strings.EqualFold(e.Key, "EventNoteCount") })
		case strings.HasPrefix(heading, "public event_information"):
			p.Events = append(p.Events, parseEvent(&s))
		case !strings.HasPrefix(heading, "public "):
			p.Private = append(p.Private, s)
		}
	}
	return &p.Info
}

// infoParser places each object and device by its first mention, whatever its number.
type infoParser struct {
	Info
	objects map[string]int
	devices map[[2]string]int
}

func (p *infoParser) object(n string) *PowerObject {
	if _, found := p.objects[n]; !found {
		p.objects[n] = len(p.Objects)
		p.Objects = append(p.Objects, PowerObject{})
	}
	return &p.Objects[p.objects[n]]
}

func (p *infoParser) device(n, m string) *Device {
	object := p.object(n)
	key := [2]string{n, m}
	if _, found := p.devices[key]; !found {
		p.devices[key] = len(object.Devices)
		object.Devices = append(object.Devices, Device{})
	}
	return &object.Devices[p.devices[key]]
}

// edition takes a section whose heading is split into its name and its numbers.
func (p *infoParser) edition(heading []string, s *Section) {
	heading = append(heading, "1", "1")
	switch name, n, m := heading[0], heading[1], heading[2]; name {
	case "power_object":
		o := p.object(n)
		o.Territory = s.Text("Territory")
		o.Company = s.Text("Company_Name")
		o.Station = s.Text("Station_Name")
	case "recording_device":
		d := p.device(n, m)
		d.ID = s.Text("Recording_Device_ID")
		d.Vendor = s.Text("Vendor")
		d.Model = s.Text("Model")
		d.Serial = s.Text("Serial_Number")
		d.Hardware = s.Text("Hardware_Revision")
		d.Software = s.Text("Software_Revision")
		d.FileName = s.Text("Comtrade_File_Name")
		d.CIM = s.Text("Cim_Device_ID")
		d.Box = s.Text("Box_Number")
	case "equipment_analog_channel", "analog_channel_equipment":
		d := p.device(n, m)
		d.Equipment = append(d.Equipment, Equipment{
			Type: s.Text("Equipment_Type"), ID: s.Text("Equipment_ID"), ShortName: s.Text("Equipment_Short_Name"),
			KV: s.Number("Voltage_Level_In_kV"), VTs: parseTransformers(s, "VT"), CTs: parseTransformers(s, "CT"),
			Relay: present(s.Channels("RP_Channel_Number")), Frequency: present(s.Channels("F_Channel_Number")),
			Excitation: present(s.Channels("ES_Channel_Number")), Battery: present(s.Channels("OCS_Channel_Number")),
			CIM: s.Text("Cim_Channel_ID"),
		})
	case "status_channel":
		d := p.device(n, m)
		d.Signals = append(d.Signals, Signal{
			Group: s.Text("Protection_Device_Group"), Type: cmp.Or(s.Text("Signal_Type"), s.Text("Status_Signal_Type")),
			ID: s.Text("Status_ID"), ShortName: s.Text("Status_Short_Name"), KV: s.Number("Voltage_Level_In_kV"),
			Channel: firstChannel(s, "Status_Channel_Number"), CIM: s.Text("Cim_Channel_ID"),
		})
	}
}

func firstChannel(s *Section, key string) int { return append(s.Channels(key), 0)[0] }

// present returns nil for a list that names no channel.
func present(channels []int) []int {
	if len(channels) == 0 || slices.Max(channels) == 0 {
		return nil
	}
	return channels
}

func parseTransformers(s *Section, kind string) []Transformer {
	var transformers []Transformer
	channels := present(s.Channels(kind + "_Channel_Number"))
	names := strings.Split(s.Text(kind+"_ID"), ",")
	if len(channels) <= 4 {
		names = []string{s.Text(kind + "_ID")} // CTs that are summed outside share one set of channels
	}
	for group := range slices.Chunk(channels, 4) {
		var t Transformer
		copy(t.Channels[:], group)
		if len(transformers) < len(names) {
			t.ID = strings.TrimSpace(names[len(transformers)])
		}
		transformers = append(transformers, t)
	}
	return transformers
}

func parseEvent(s *Section) Event {
	sample := func(text string) int64 {
		number, _ := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
		return number
	}
	event := Event{
		Channel: firstChannel(s, "Channel_number"), Max: s.Number("max_value"), Min: s.Number("min_value"),
		MaxSample: sample(s.Text("max_sample_number")), MinSample: sample(s.Text("min_sample_number")),
	}
	for _, entry := range s.Entries {
		if strings.HasPrefix(strings.ToLower(entry.Key), "sample_number_text") {
			number, text, _ := strings.Cut(entry.Value, ",")
			event.Notes = append(event.Notes, Note{sample(number), strings.TrimSpace(text)})
		}
	}
	return event
}
