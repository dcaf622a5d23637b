// Package device is the recorder as an IEC 61850 device: its description, and the values that follow its state.
package device

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/internal/version"
)

// The enumerations of IEC 61850-7-4.
var (
	behaviours = &model.Enum{ID: "BehaviourModeKind", First: 1, Literals: []string{"on", "blocked", "test", "test/blocked", "off"}}
	healths    = &model.Enum{ID: "HealthKind", First: 1, Literals: []string{"Ok", "Warning", "Alarm"}}
	clockKinds = &model.Enum{ID: "ClockSourceKind", First: 1, Literals: []string{"Unknown", "SNTP", "PTP", "IRIG-B", "Substation internal"}}
	clockSyncs = &model.Enum{ID: "ClockSyncKind", Literals: []string{"InternalClock", "LocalAreaClock", "GlobalAreaClock"}}
	faultLoops = &model.Enum{ID: "FaultLoopKind", First: 1, Literals: []string{
		"PhaseAtoGround", "PhaseBtoGround", "PhaseCtoGround", "PhaseAtoB", "PhaseBtoC", "PhaseCtoA", "Others",
	}}
)

// layout is the description, with what each numbered node stands for.
type layout struct {
	*model.Device
	streams []streamNode
	goose   []gooseNode
	sources map[string]string // the node of each source
	lines   map[string]string // the RFLO of each line that has its data
	faults  map[string]string // the GGIO of each line
	ports   map[string]string // the node of each capture interface

	records, health, signals, lastFaults, paths []model.Member
}

type streamNode struct {
	node, source string
	backup       bool
	address      config.Address
}

type gooseNode struct {
	node, gocb string
	address    config.Address
}

// Describe returns the device that a configuration makes.
func Describe(cfg *config.Config) *model.Device {
	d := describe(cfg).Device
	d.Inputs = inputs(cfg) // no server shows them, so they are no part of Settings
	return d
}

// Settings returns all of a configuration that the device depends on, for comparing with reflect.DeepEqual.
func Settings(cfg *config.Config) any { return []any{describe(cfg), cfg.MMSSection, cfg.Capture.Test} }

func describe(cfg *config.Config) *layout {
	l := &layout{
		Device:  &model.Device{IED: cfg.IEDName, Instance: "LD0", Vendor: "svrec", Model: "Fault recorder", Revision: version.Number},
		sources: map[string]string{}, lines: map[string]string{}, faults: map[string]string{}, ports: map[string]string{},
	}
	l.Nodes = []model.Node{{Class: "LLN0"}} // its name plate waits for the revision of the rest
	l.addRecorder(cfg.MMS != nil && cfg.MMS.Control)
	l.addSources(cfg.Sources, cfg.GooseOut)
	l.addSubscriptions(cfg.Discretes)
	l.addLines(cfg.Equipment)
	l.addPorts(cfg.Capture.Interfaces)
	l.DataSets = slices.DeleteFunc([]model.DataSet{
		{Name: "Records", Members: l.records}, {Name: "Health", Members: l.health},
		{Name: "Faults", Members: l.lastFaults}, {Name: "Paths", Members: l.paths},
	}, func(set model.DataSet) bool { return len(set.Members) == 0 })
	if cfg.MMS != nil {
		l.addReports(cfg.MMS.ReportBlocks)
	}
	if cfg.GooseOut != nil {
		l.addPublisher(cfg.GooseOut)
	}
	l.ConfigVersion = strconv.Itoa(int(l.revision(slices.Concat(l.records, l.health, l.lastFaults, l.paths))))
	l.Nodes[0].Description = strings.Trim(cfg.Station.Name+", "+cfg.Station.Recorder, ", ")
	l.Nodes[0].Objects = []model.Object{
		l.RootNamePlate(l.Nodes[0].Description),
		model.ENS("Beh", behaviours), model.ENS("Health", healths), model.ENC("Mod", behaviours),
	}
	return l
}

// add appends a node with the objects that all have, and returns its name.
func (l *layout) add(prefix, class string, instance int, description string, objects ...model.Object) string {
	node := model.Node{Prefix: prefix, Class: class, Instance: strconv.Itoa(instance), Description: description}
	node.Objects = append([]model.Object{l.NamePlate(description), model.ENS("Beh", behaviours)}, objects...)
	l.Nodes = append(l.Nodes, node)
	return node.Name()
}

func statuses(node string, objects ...string) []model.Member {
	members := make([]model.Member, len(objects))
	for i, object := range objects {
		members[i] = model.Member{Node: node, FC: "ST", Object: object}
	}
	return members
}

func (l *layout) addRecorder(control bool) {
	l.Nodes = append(l.Nodes, model.Node{Class: "LPHD", Instance: "1", Objects: []model.Object{
		l.PhysicalNamePlate(), model.ENS("PhyHealth", healths), model.SPS("Proxy"),
	}})
	l.add("", "RDRE", 1, "Fault records",
		model.SPS("RcdMade"), model.INS("FltNum"), model.SPS("RcdStr"), model.INS("MemUsed"), model.SPC("RcdTrg", control))
	l.add("", "LTMS", 1, "Clock",
		model.INS("TmAcc"), model.VSS("TmSrc"), model.ENS("TmSrcTyp", clockKinds), model.ENS("TmSyn", clockSyncs), model.SPS("TmChSt1"))
	l.add("", "GGIO", 1, "Recorder alarm", model.SPS("Alm1"), model.SPS("Alm2"))

	l.records = statuses("RDRE1", "RcdMade", "FltNum", "RcdStr", "MemUsed")
	l.health = slices.Concat(statuses("LLN0", "Health"), statuses("LPHD1", "PhyHealth"),
		statuses("GGIO1", "Alm1", "Alm2"), statuses("LTMS1", "TmSyn", "TmChSt1"))
	l.signals = slices.Concat(statuses("GGIO1", "Alm1"), statuses("RDRE1", "RcdStr"), statuses("GGIO1", "Alm2"))
}

func (l *layout) addSources(sources []config.Source, out *config.GooseOut) {
	for i, source := range sources {
		node := l.add("Src", "GGIO", i+1, source.Name, model.SPS("Alm1"), model.SPS("Ind1"))
		l.sources[source.Name] = node
		l.health = append(l.health, statuses(node, "Alm1", "Ind1")...)
		if out != nil && out.Publishes(source.Name) {
			l.signals = append(l.signals, statuses(node, "Alm1", "Ind1")...)
		}
		l.addStream(source.Name, source.Primary, false)
		if source.Backup != nil {
			l.addStream(source.Name, *source.Backup, true)
		}
	}
}

func (l *layout) addStream(source string, publisher config.Publisher, backup bool) {
	description := source + ", primary " + publisher.SVID
	if backup {
		description = source + ", backup " + publisher.SVID
	}
	// An svID is any text, but by custom often the control block's reference.
	var reference string
	if strings.Contains(publisher.SVID, "/") {
		reference = dotted(publisher.SVID)
	}
	node := l.add("", "LSVS", len(l.streams)+1, strings.TrimSpace(description), supervision(model.ORG("SvCBRef", reference))...)
	l.streams = append(l.streams, streamNode{node, source, backup, publisher.Address})
	l.health = append(l.health, statuses(node, "St")...)
}

func (l *layout) addSubscriptions(discretes []config.Discrete) {
	seen := map[string]bool{}
	for _, discrete := range discretes {
		for _, member := range []*config.Member{&discrete.Goose, discrete.Backup} {
			if member == nil || seen[publisherName(member)] {
				continue
			}
			seen[publisherName(member)] = true
			node := l.add("", "LGOS", len(l.goose)+1, publisherName(member),
				supervision(model.INS("LastStNum"), model.ORG("GoCBRef", dotted(member.GoCB)))...)
			l.goose = append(l.goose, gooseNode{node, member.GoCB, member.Address})
			l.health = append(l.health, statuses(node, "St")...)
		}
	}
}

func supervision(own ...model.Object) []model.Object {
	return append([]model.Object{
		model.SPS("NdsCom"), model.SPS("St"), model.SPS("SimSt"), model.INS("ConfRevNum"), model.INS("RxConfRevNum"),
	}, own...)
}

// dotted turns IED1LD0/LLN0$GO$trip into IED1LD0/LLN0.trip.
func dotted(reference string) string {
	return strings.NewReplacer("$GO$", ".", "$MS$", ".", "$", ".").Replace(reference)
}

func (l *layout) addLines(equipment []config.Equipment) {
	for _, e := range equipment {
		if e.IsLine() {
			l.addLastFault(e.Name)
		}
		if e.Line == nil {
			continue
		}
		node := l.add("", "RFLO", len(l.lines)+1, e.Name, model.ENS("FltLoop", faultLoops), model.MV("FltDiskm"))
		l.lines[e.Name] = node
		distance := model.Member{Node: node, FC: "MX", Object: "FltDiskm"}
		l.records = append(append(l.records, distance), statuses(node, "FltLoop")...)
		l.lastFaults = append(l.lastFaults, distance)
	}
}

// addLastFault holds what RFLO has no object for.
func (l *layout) addLastFault(line string) {
	node := l.add("Flt", "GGIO", len(l.faults)+1, line, model.INS("IntIn1"), model.INS("IntIn2"), model.MV("AnIn1"))
	l.faults[line] = node
	l.lastFaults = append(append(l.lastFaults, statuses(node, "IntIn1", "IntIn2")...), model.Member{Node: node, FC: "MX", Object: "AnIn1"})
}

func (l *layout) addPorts(interfaces []string) {
	for i, name := range interfaces {
		node := l.add("Path", "GGIO", i+1, name, model.SPS("Alm1"))
		l.ports[name] = node
		l.paths = append(l.paths, statuses(node, "Alm1")...)
	}
}

func (l *layout) addReports(instances int) {
	for _, set := range l.DataSets {
		unbuffered := model.ReportControl{
			Name: "urcb" + set.Name, DataSet: set.Name, Instances: instances, ConfRev: l.revision(set.Members),
			Triggers: []model.Trigger{model.DataChange, model.QualityChange, model.Integrity, model.Interrogation},
			Options: []model.Option{
				model.SequenceNumber, model.ReportTime, model.ReasonCodes, model.DataSetName, model.DataReferences, model.ConfRevision,
			},
		}
		buffered := unbuffered
		buffered.Name = "brcb" + set.Name
		buffered.Buffered = true
		buffered.Options = slices.Concat(buffered.Options, []model.Option{model.BufferOverflow, model.EntryID})
		l.Reports = append(l.Reports, buffered, unbuffered)
	}
}

// addPublisher lists each signal as a value and a quality: not every subscriber can take a structure.
func (l *layout) addPublisher(out *config.GooseOut) {
	set := model.DataSet{Name: "Signals"}
	for _, signal := range l.signals {
		for _, signal.Attribute = range []string{"stVal", "q"} {
			set.Members = append(set.Members, signal)
		}
	}
	l.DataSets = append(l.DataSets, set)
	l.Goose = &model.GooseControl{
		Name: "gcbSignals", ID: l.IED, DataSet: set.Name, ConfRev: cmp.Or(out.ConfRev, l.revision(set.Members)),
		Destination: out.Dst, APPID: uint16(out.APPID), VLAN: out.VLAN, Priority: out.Priority,
		MinMS: uint32(out.MinTime.Milliseconds()), MaxMS: uint32(out.MaxTime.Milliseconds()),
	}
}

// revision is a number from 1 to 2^31 - 1 that changes when a member comes to stand for something else.
func (l *layout) revision(members []model.Member) uint32 {
	descriptions := map[string]string{}
	for _, node := range l.Nodes {
		descriptions[node.Name()] = node.Description
	}
	sum := crc32.NewIEEE()
	for _, member := range members {
		fmt.Fprintln(sum, member.Item(), descriptions[member.Node])
	}
	return max(1, sum.Sum32()>>1)
}
