package report

import (
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/profile"
)

// readProfile takes the channel map of the device that the record was collected from, in place of any other.
func (r *record) readProfile() {
	p, _ := profile.Read(r.file.Path) // opening the record has checked it
	if len(p.Equipment) == 0 {
		return
	}
	r.setup.Equipment = nil
	for _, mapped := range p.Equipment {
		e := analysis.Equipment{Name: mapped.Name, Voltage: mapped.Voltage, Currents: mapped.Currents, Line: mapped.Line}
		err := e.Check(r.config)
		if err == nil {
			err = r.checkChannels(e)
		}
		if err == nil && e.Line != nil {
			e.Type = "line"
			err = e.Line.Validate()
		}
		if err != nil {
			r.warnings = append(r.warnings, "the device's channel map for "+e.Name+" is not used: "+err.Error())
			continue
		}
		r.setup.Equipment = append(r.setup.Equipment, e)
	}
}

// Equipment returns the plant in a record with its channels, as the analysis sees it.
func Equipment(path string) ([]analysis.Equipment, error) {
	r, err := openRecord(analysis.File{Path: path})
	if err != nil {
		return nil, err
	}
	return r.setup.Equipment, nil
}
