package incident

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/record/report"
	"github.com/svrec/svrec/internal/transfer/collect/source"
)

// Configured returns a path at which a record has the channel map, ratios, zone and line data that a configuration
// gives it. That is its own path if there are none; otherwise it is linked into a folder below scratch, beside a
// profile, as if it had been collected.
func Configured(path, encoding string, cfg *config.Config, scratch string) (string, error) {
	reader, err := comtrade.Open(path, comtrade.Options{Encoding: encoding})
	if err != nil {
		return "", err
	}
	defer reader.Close()
	if collected, err := profile.Read(path); err != nil || !collected.IsZero() {
		return path, err
	}
	var p profile.Profile
	if device := deviceOf(path, &reader.Config, cfg); device != nil {
		p = source.Profile(device, &reader.Config)
	} else if own, _ := inf.Read(reader.Info); own == nil && sameName(reader.Station, cfg.Station.Name) {
		if p.Equipment, err = withLines(path, cfg); err != nil {
			return "", err
		}
	}
	if p.IsZero() {
		return path, nil
	}
	linked, err := linkRecord(path, scratch)
	if err != nil {
		return "", err
	}
	return linked, p.Write(linked)
}

func sameName(a, b string) bool {
	return a != "" && bay.End{Station: a}.Key() == bay.End{Station: b}.Key()
}

// deviceOf finds the one entry of collect that a record is of, by the surest sign that fits any.
func deviceOf(path string, c *comtrade.Config, cfg *config.Config) *config.Device {
	path, _ = filepath.Abs(path)
	for _, fits := range []func(config.Device) bool{
		func(d config.Device) bool {
			folder, _ := filepath.Abs(cfg.Path(d.Folder))
			return d.Folder != "" && strings.HasPrefix(path, folder+string(filepath.Separator))
		},
		func(d config.Device) bool { return sameName(d.Name, filepath.Base(filepath.Dir(path))) },
		func(d config.Device) bool { return sameName(d.Name, c.Device) },
		func(d config.Device) bool { return sameName(d.Station, c.Station) || sameName(d.Name, c.Station) },
	} {
		if at := slices.IndexFunc(cfg.Collect, fits); at >= 0 && !slices.ContainsFunc(cfg.Collect[at+1:], fits) {
			return &cfg.Collect[at]
		}
	}
	return nil
}

// withLines lists a record's equipment with the line data of the station's equipment of the same name,
// or nothing if none has any.
func withLines(path string, cfg *config.Config) (mapped []profile.Equipment, err error) {
	found, err := report.Equipment(path)
	for _, e := range found {
		m := profile.Equipment{Name: e.Name, Voltage: e.Voltage, Currents: e.Currents}
		for _, configured := range cfg.Equipment {
			if configured.Line != nil && sameName(configured.Name, e.Name) {
				m.Line = configured.Line.Model()
			}
		}
		mapped = append(mapped, m)
	}
	if !slices.ContainsFunc(mapped, func(m profile.Equipment) bool { return m.Line != nil }) {
		return nil, err
	}
	return mapped, err
}

// linkRecord links a record's files into a new folder, and returns the record's path there.
func linkRecord(path, scratch string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	entries, err := os.ReadDir(filepath.Dir(path))
	if err != nil {
		return "", err
	}
	folder, err := os.MkdirTemp(scratch, "")
	if err != nil {
		return "", err
	}
	stem := func(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }
	for _, entry := range entries {
		if name := entry.Name(); strings.EqualFold(stem(name), stem(filepath.Base(path))) && filepath.Ext(name) != profile.Ext {
			if err := linkOrCopy(filepath.Join(filepath.Dir(path), name), filepath.Join(folder, name)); err != nil {
				return "", err
			}
		}
	}
	return filepath.Join(folder, filepath.Base(path)), nil
}

// linkOrCopy copies where links need a privilege, as on Windows.
func linkOrCopy(from, to string) error {
	if os.Symlink(from, to) == nil {
		return nil
	}
	content, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return os.WriteFile(to, content, 0o600)
}
