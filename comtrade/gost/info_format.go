package gost

import (
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade"
)

const (
	public  = "Public"
	edition = "Russian_Comtrade_Edition"
)

// Format returns the INF of the record that config describes, in UTF-8 with CR LF.
func (info *Info) Format(config *comtrade.Config) (string, error) {
	repeated, err := cfgSections(config)
	if err != nil {
		return "", err
	}
	record := Section{Heading: public + " Record_Information", Entries: slices.Clone(info.Record)}
	record.Add("EventNoteCount", len(info.Events))
	sections := []Section{record}
	for i, event := range info.Events {
		sections = append(sections, event.section(i+1))
	}
	return formatSections(slices.Concat(sections, repeated, info.editionSections(), info.Private)), nil
}

func (e *Event) section(n int) Section {
	s := Section{Heading: fmt.Sprintf("%s Event_Information_#%d", public, n)}
	s.Add("Channel_number", e.Channel)
	if e.MaxSample > 0 {
		s.Add("max_value", e.Max)
		s.Add("min_value", e.Min)
		s.Add("max_sample_number", e.MaxSample)
		s.Add("min_sample_number", e.MinSample)
	}
	for i, note := range e.Notes {
		s.Add(fmt.Sprintf("Sample_number_Text_#%d", i+1), fmt.Sprintf("%d,%s", note.Sample, comtrade.Field(note.Text)))
	}
	return s
}

// The keys of a channel's public section, in the order of its fields in the CFG.
var (
	analogKeys = []string{
		"Channel_ID", "Phase_ID", "Monitored_Component", "Channel_Units", "Channel_Multiplier", "Channel_Offset", "Channel_Skew",
		"Range_Minimum_Limit_Value", "Range_Maximum_Limit_Value", "Channel_Ratio_Primary", "Channel_Ratio_Secondary", "Data_Primary_Secondary",
	}
	statusKeys = []string{"Channel_ID", "Phase_ID", "Monitored_Component", "Normal_State"}
)

// cfgSections takes its values from the CFG's own text, so that the two files cannot differ.
func cfgSections(c *comtrade.Config) ([]Section, error) {
	text, err := c.MarshalText()
	if err != nil {
		return nil, err
	}
	lines := strings.Split(string(text), "\r\n")
	next := func() (line string) {
		line = lines[0]
		lines = lines[1:]
		return line
	}
	add := func(s *Section, fields []string, keys ...string) {
		for i, field := range fields {
			s.Add(keys[i], field)
		}
	}
	file := Section{Heading: public + " File_Description"}
	add(&file, strings.Split(next(), ",")[:2], "Station_Name", "Recording_Device_ID")
	next()
	file.Add("Revision_Year", c.Revision)
	file.Add("Total_Channel_Count", len(c.Analogs)+len(c.Statuses))
	file.Add("Analog_Channel_Count", len(c.Analogs))
	file.Add("Status_Channel_Count", len(c.Statuses))
	var channels []Section
	for i := range c.Analogs {
		s := Section{Heading: fmt.Sprintf("%s Analog_Channel_#%d", public, i+1)}
		add(&s, strings.Split(next(), ",")[1:], analogKeys...)
		channels = append(channels, s)
	}
	for i := range c.Statuses {
		s := Section{Heading: fmt.Sprintf("%s Status_Channel_#%d", public, i+1)}
		keys := statusKeys
		if c.Revision == 1991 {
			keys = []string{"Channel_ID", "Normal_State"}
		}
		add(&s, strings.Split(next(), ",")[1:], keys...)
		channels = append(channels, s)
	}
	file.Add("Line_Frequency", next())
	file.Add("Sample_Rate_Count", next())
	for i := 1; i <= max(len(c.Rates), 1); i++ {
		add(&file, strings.Split(next(), ","), fmt.Sprintf("Sample_Rate_#%d", i), fmt.Sprintf("End_Sample_Rate_#%d", i))
	}
	add(&file, []string{next(), next(), next()}, "File_Start_Time", "Trigger_Time", "File_Type")
	if c.Revision > 1991 {
		file.Add("Time_Multiplier", next())
	}
	return append([]Section{file}, channels...), nil
}

// Refresh returns an INF whose public sections repeat config, as after a change of data type.
// Every other line stays as it is.
func Refresh(inf string, config *comtrade.Config) (string, error) {
	sections, err := cfgSections(config)
	if err != nil {
		return "", err
	}
	byHeading := map[string]Section{}
	for _, s := range sections {
		byHeading[strings.ToLower(s.Heading)] = s
	}
	var text strings.Builder
	var current map[string]string
	for line := range strings.Lines(inf) {
		content := strings.TrimRight(line, "\r\n")
		key, _, isEntry := strings.Cut(content, "=")
		if heading, found := strings.CutPrefix(strings.TrimSpace(content), "["); found {
			current = map[string]string{}
			for _, entry := range byHeading[strings.ToLower(strings.TrimSuffix(heading, "]"))].Entries {
				current[strings.ToLower(entry.Key)] = entry.Value
			}
		} else if value, found := current[strings.ToLower(strings.TrimSpace(key))]; found && isEntry {
			line = key + "=" + value + line[len(content):]
		}
		text.WriteString(line)
	}
	return text.String(), nil
}

func (info *Info) editionSections() []Section {
	if len(info.Objects) == 0 {
		return nil
	}
	description := Section{Heading: edition + " Description"}
	description.Add("PowerObjectCount", len(info.Objects))
	description.Add(edition+"_Version", 2017)
	description.Add(edition+"_Revision", "1.0")
	sections := []Section{description}
	for n, object := range info.Objects {
		s := Section{Heading: fmt.Sprintf("%s Power_Object_#%d", edition, n+1)}
		s.Add("Territory", clip(object.Territory, maxPlaceName))
		s.Add("Company_Name", clip(object.Company, maxPlaceName))
		s.Add("Station_Name", clip(object.Station, maxPlaceName))
		s.Add("RecordingDeviceCount", len(object.Devices))
		sections = append(sections, s)
		for m, device := range object.Devices {
			place := fmt.Sprintf("_#%d_#%d", n+1, m+1)
			sections = append(sections, device.section(place))
			for k, equipment := range device.Equipment {
				sections = append(sections, equipment.section(fmt.Sprintf("%s_#%d", place, k+1)))
			}
			for p, signal := range device.Signals {
				sections = append(sections, signal.section(fmt.Sprintf("%s_#%d", place, p+1)))
			}
		}
	}
	return sections
}

func (d *Device) section(place string) Section {
	s := Section{Heading: edition + " Recording_Device" + place}
	s.Add("Recording_Device_ID", clip(d.ID, maxPlaceName))
	s.Add("Vendor", clip(d.Vendor, maxPlaceName))
	s.Add("Model", clip(d.Model, maxPlaceName))
	s.Add("Serial_Number", clip(d.Serial, maxPlaceName))
	s.Add("Hardware_Revision", clip(d.Hardware, maxPlaceName))
	s.Add("Software_Revision", clip(d.Software, maxPlaceName))
	s.Add("Comtrade_File_Name", d.FileName)
	s.Add("EquipmentCount", len(d.Equipment))
	s.Add("StatusChannelCount", len(d.Signals))
	s.Add("Cim_Device_ID", clip(d.CIM, maxPlaceName))
	s.Add("Box_Number", clip(d.Box, maxPlaceName))
	return s
}

func (e *Equipment) section(place string) Section {
	s := Section{Heading: edition + " Equipment_Analog_Channel" + place}
	s.Add("Equipment_Type", e.Type)
	s.Add("Equipment_ID", comtrade.Field(e.ID))
	s.Add("Equipment_Short_Name", comtrade.Field(e.ShortName))
	s.Add("Voltage_Level_In_kV", e.KV)
	addTransformers(&s, "VT", e.VTs)
	addTransformers(&s, "CT", e.CTs)
	s.Add("RP_Channel_Number", orZeros(e.Relay, 1))
	s.Add("F_Channel_Number", orZeros(e.Frequency, 3))
	s.Add("ES_Channel_Number", orZeros(e.Excitation, 1))
	s.Add("OCS_Channel_Number", orZeros(e.Battery, 1))
	s.Add("Cim_Channel_ID", clip(e.CIM, maxPlaceName))
	return s
}

func orZeros(channels []int, zeros int) []int {
	if len(channels) == 0 {
		return make([]int, zeros)
	}
	return channels
}

func addTransformers(s *Section, kind string, transformers []Transformer) {
	var names []string
	var channels []int
	for _, t := range transformers {
		names = append(names, comtrade.Field(t.ID))
		channels = append(channels, t.Channels[:]...)
	}
	s.Add(kind+"_ID", strings.Join(names, ","))
	s.Add(kind+"_Channel_Number", orZeros(channels, 4))
}

func (g *Signal) section(place string) Section {
	s := Section{Heading: edition + " Status_Channel" + place}
	s.Add("Protection_Device_Group", g.Group)
	s.Add("Signal_Type", g.Type)
	s.Add("Status_ID", comtrade.Field(g.ID))
	s.Add("Status_Short_Name", comtrade.Field(g.ShortName))
	s.Add("Voltage_Level_In_kV", g.KV)
	s.Add("Status_Channel_Number", g.Channel)
	s.Add("Cim_Channel_ID", clip(g.CIM, maxPlaceName))
	return s
}
