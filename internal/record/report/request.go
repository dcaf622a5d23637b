package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/locate"
)

// Request asks for the report on a record. All but Path is optional. Channels are the CFG's numbers.
type Request struct {
	Path, RemotePath string
	Encoding         string // of both records' text; detected if empty
	Language         string // en or ru; by default the record's own, or en
	// Equipment picks one of the record's equipment by name, or names the one that the channels make.
	Equipment, RemoteEquipment string
	Voltage, RemoteVoltage     [3]int
	Currents, RemoteCurrents   [][3]int // summed
	Parallel                   []int    // whose sum is the parallel line's 3I0
	Line                       *locate.Line
	Towers                     []locate.Tower  // in place of those of Line, or of the record's own line
	Ratios, RemoteRatios       analysis.Ratios // the remote ones are the local ones by default
}

// Report is an analysis and its wording.
type Report struct {
	Result *analysis.Result
	Text   string
}

// RequestError is a mistake in a request, as opposed to a record that cannot be read.
type RequestError struct{ error }

func (e RequestError) Unwrap() error { return e.error }

func wrong(format string, values ...any) error { return RequestError{fmt.Errorf(format, values...)} }

// Analyze reports on any COMTRADE record.
func Analyze(ctx context.Context, request Request) (report *Report, err error) {
	if err := request.Check(); err != nil {
		return nil, RequestError{err}
	}
	err = contained(func() (err error) {
		report, err = request.run(ctx)
		return err
	})
	return report, err
}

// Check says what is wrong with a request, whatever the record.
func (r Request) Check() error {
	switch {
	case r.Language != "" && r.Language != "en" && r.Language != "ru":
		return fmt.Errorf("the language is en or ru, not %q", r.Language)
	case r.RemotePath == "" && (r.RemoteVoltage != [3]int{} || r.RemoteCurrents != nil || r.RemoteEquipment != "" || r.RemoteRatios != analysis.Ratios{}):
		return errors.New("remote channels, ratios or equipment need a remote record")
	case r.Line == nil:
		return nil
	case len(r.Parallel) > 0 && r.Line.Z0M == [2]float64{}:
		return errors.New("a parallel line needs its mutual impedance, z0m")
	}
	return r.Line.Validate()
}

func (r Request) run(ctx context.Context) (*Report, error) {
	local, err := openRecord(analysis.File{Path: r.Path, Encoding: r.Encoding})
	if err != nil {
		return nil, err
	}
	if err := local.narrow(ctx, r.Equipment, r.Voltage, r.Currents); err != nil {
		return nil, err
	}
	local.setRatios(r.Ratios)
	assumed := false
	hasCurrents := slices.ContainsFunc(local.setup.Equipment, func(e analysis.Equipment) bool { return e.Currents != nil })
	if hasCurrents && (r.Line != nil || r.Parallel != nil || r.Towers != nil || r.RemotePath != "") {
		assumed = len(local.setup.Equipment) > 1
		if err := r.equip(ctx, local); err != nil {
			return nil, err
		}
	}
	result, err := analysis.Analyze(ctx, local.file, local.setup)
	if err != nil {
		return nil, err
	}
	if assumed {
		result.Remarks = append(result.Remarks, analysis.Remark{Kind: analysis.LineAssumed, Equipment: local.line})
	}
	if local.guessed {
		result.Remarks = append(result.Remarks, analysis.Remark{Kind: analysis.SetsGuessed})
	}
	result.Warnings = append(result.Warnings, local.warnings...)
	if r.RemotePath != "" {
		local.about.remote = filepath.Base(r.RemotePath)
	}
	p := &page{language: gost.Language(cmp.Or(r.Language, local.language)), zone: local.zone, result: result, about: &local.about}
	p.conclusion()
	p.table()
	return &Report{result, p.String()}, nil
}

// equip gives the request's line data and remote record to the line that they are meant for.
func (r Request) equip(ctx context.Context, local *record) error {
	line, err := local.faultedLine(ctx)
	if err != nil {
		return err
	}
	local.line = line.Name
	line.Line = cmp.Or(r.Line, line.Line)
	if r.Parallel != nil {
		line.Parallel = r.Parallel
	}
	if err := line.Check(local.config); err != nil {
		return RequestError{err}
	}
	if r.RemotePath != "" {
		if err := r.addRemote(ctx, local, line); err != nil {
			return err
		}
	}
	if r.Towers == nil {
		return nil
	}
	if line.Line == nil {
		return wrong("towers need the line's length, z1 and z0, and the record has none")
	}
	line.Line = new(*line.Line)
	line.Line.Towers = r.Towers
	if err := line.Line.ValidateTowers(); err != nil {
		return RequestError{err}
	}
	return nil
}

func (r Request) addRemote(ctx context.Context, local *record, line *analysis.Equipment) error {
	remote, err := openRecord(analysis.File{Path: r.RemotePath, Encoding: r.Encoding})
	if err != nil {
		return fmt.Errorf("the remote record: %w", err)
	}
	far, err := r.remoteLine(ctx, remote, line.Name)
	if err != nil {
		return fmt.Errorf("the remote record: %w", err)
	}
	if line.Line == nil && far.Line != nil {
		line.Line = new(far.Line.Reversed())
	}
	if line.Line == nil {
		return wrong("two-ended location needs the line's length, z1 and z0, and neither record has them")
	}
	local.setup.Remote = &analysis.Remote{File: remote.file, Equipment: *far, Intervals: remote.setup.Intervals, Of: line.Name}
	return nil
}

func (r Request) remoteLine(ctx context.Context, remote *record, localName string) (*analysis.Equipment, error) {
	name := r.RemoteEquipment
	voltage := r.RemoteVoltage
	currents := r.RemoteCurrents
	if name == "" {
		voltage = cmp.Or(voltage, r.Voltage)
		if currents == nil {
			currents = r.Currents
		}
		if currents == nil && remote.about.ours && remote.index(localName) >= 0 {
			name = localName
		}
	}
	if err := remote.narrow(ctx, name, voltage, currents); err != nil {
		return nil, err
	}
	remote.setRatios(analysis.Ratios{VT: cmp.Or(r.RemoteRatios.VT, r.Ratios.VT), CT: cmp.Or(r.RemoteRatios.CT, r.Ratios.CT)})
	return remote.faultedLine(ctx)
}

func (r *record) setRatios(ratios analysis.Ratios) {
	r.about.ratios = ratios
	for i := range r.setup.Equipment {
		r.setup.Equipment[i].Ratios = ratios
	}
}

func (r *record) index(name string) int {
	return slices.IndexFunc(r.setup.Equipment, func(e analysis.Equipment) bool { return e.Name == name })
}

// narrow applies the choice of an equipment or of channels.
func (r *record) narrow(ctx context.Context, name string, voltage [3]int, currents [][3]int) error {
	if currents == nil {
		if err := r.guessSets(ctx); err != nil {
			return err
		}
	}
	for i := 0; i < len(r.setup.Equipment) && voltage != [3]int{}; i++ {
		r.setup.Equipment[i].Rivals = nil
	}
	chosen := analysis.Equipment{Name: name, Voltage: voltage, Currents: currents}
	if err := chosen.Check(r.config); err != nil {
		return RequestError{err}
	}
	if err := r.checkChannels(chosen); err != nil {
		return err
	}
	all := r.setup.Equipment
	at := r.index(name)
	if name == "" {
		at = slices.IndexFunc(all, func(e analysis.Equipment) bool {
			return len(currents) > 0 && len(e.Currents) > 0 && e.Currents[0] == currents[0]
		})
	}
	switch {
	case at >= 0:
		chosen = all[at]
		chosen.Voltage = cmp.Or(voltage, chosen.Voltage)
		if currents != nil {
			chosen.Currents = currents
		}
	case currents != nil:
		chosen.Name = cmp.Or(name, analysis.Name(r.config, currents[0]))
		if voltage == [3]int{} && len(all) > 0 {
			chosen.Voltage = all[0].Voltage
		}
	case name != "":
		var names []string
		for _, e := range all {
			names = append(names, fmt.Sprintf("%q", e.Name))
		}
		return wrong("the record has no equipment %q; it has %s", name, cmp.Or(strings.Join(names, ", "), "none"))
	default:
		for i := range all {
			if all[i].Currents != nil {
				all[i].Voltage = cmp.Or(voltage, all[i].Voltage)
			}
		}
		return nil
	}
	r.setup.Equipment = []analysis.Equipment{chosen}
	return nil
}

// faultedLine returns the only equipment with currents, or else the one that most likely has the fault.
func (r *record) faultedLine(ctx context.Context) (*analysis.Equipment, error) {
	var lines []*analysis.Equipment
	for i := range r.setup.Equipment {
		if e := &r.setup.Equipment[i]; e.Currents != nil {
			lines = append(lines, e)
		}
	}
	if len(lines) == 0 {
		return nil, wrong("no three-phase set of currents was recognised; give the numbers of the voltage and current channels")
	}
	if len(lines) > 1 {
		result, err := analysis.Analyze(ctx, r.file, analysis.Setup{Equipment: r.setup.Equipment})
		if err != nil {
			return nil, err
		}
		if len(result.Faults) > 0 {
			return &r.setup.Equipment[r.index(result.Faults[0].Equipment)], nil
		}
	}
	return lines[0], nil
}
