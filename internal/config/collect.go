package config

import (
	"cmp"
	"fmt"
	"net"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// defaultMaxCollected is the quota of collected records at a recorder that has records of its own.
const defaultMaxCollected = 10e9

// CollectSection holds the key of collection.
type CollectSection struct {
	Collect []Device `yaml:"collect"`
}

// Device is a relay or recorder whose records are fetched. It has exactly one of MMS, FTP, SFTP, Svrec and Folder.
type Device struct {
	Name          string          `yaml:"name"`
	Every         time.Duration   `yaml:"every"`
	Timeout       time.Duration   `yaml:"timeout"`
	Settle        time.Duration   `yaml:"settle"`   // for which a record's files must stay unchanged
	Patience      time.Duration   `yaml:"patience"` // for which the rest of a part of a record is awaited
	AlarmAfter    time.Duration   `yaml:"alarm_after"`
	MaxRecordSize strictyaml.Size `yaml:"max_record_size"`
	Exclude       Names           `yaml:"exclude"` // patterns of file and folder names

	MMS    *MMSDevice   `yaml:"mms"`
	FTP    *FTPTarget   `yaml:"ftp"`
	SFTP   *SFTPTarget  `yaml:"sftp"`
	Svrec  *SvrecDevice `yaml:"svrec"`
	Folder string       `yaml:"folder"`

	// What its records lack.
	Station      string `yaml:"station"`
	Timezone     *Zone  `yaml:"timezone"`
	DeviceRatios `yaml:",inline"`
	Equipment    []DeviceEquipment `yaml:"equipment"`
}

// SetDefaults is called by strictyaml.
func (d *Device) SetDefaults() {
	d.Every = time.Minute
	d.Timeout = 30 * time.Second
	d.Settle = 2 * time.Second
	d.Patience = 10 * time.Minute
	d.MaxRecordSize = 500e6
}

// Validate is called by strictyaml.
func (d *Device) Validate(p *strictyaml.Problems) {
	checkName(p, d.Name)
	if len(d.kinds()) != 1 {
		p.Addf("", "needs exactly one of mms, ftp, sftp, svrec and folder")
	}
	within(p, "every", d.Every, 100*time.Millisecond, 30*24*time.Hour)
	within(p, "timeout", d.Timeout, time.Second, time.Hour)
	within(p, "settle", d.Settle, 0, time.Hour)
	within(p, "patience", d.Patience, 0, 24*time.Hour)
	within(p, "alarm_after", d.AlarmAfter, 0, 30*24*time.Hour)
	if d.MaxRecordSize < 1000 {
		p.Addf("max_record_size", "must be at least 1kB")
	}
	for _, pattern := range d.Exclude {
		if _, err := path.Match(pattern, ""); err != nil {
			p.Addf("exclude", "%.80q is not a pattern such as *.zip", pattern)
		}
	}
	d.check(p)
	checkUnique(p, "equipment", d.Equipment, func(e DeviceEquipment) string { return e.Name })
}

// checkName checks a name that stands in alarms, metrics and the database.
func checkName(p *strictyaml.Problems, name string) {
	if !destinationNamePattern.MatchString(name) {
		p.Addf("name", "needs 1 to 64 letters, digits, spaces or _.-, starting with a letter or a digit, not %.80q", name)
	}
}

func checkUnique[T any](p *strictyaml.Problems, key string, list []T, nameOf func(T) string) {
	taken := map[string]bool{}
	for i, item := range list {
		name := nameOf(item)
		if taken[name] {
			p.Addf(fmt.Sprintf("%s[%d].name", key, i), "another one is named %q", name)
		}
		taken[name] = true
	}
}

// Kind is the key that says where the records come from.
func (d *Device) Kind() string { return d.kinds()[0] }

func (d *Device) kinds() (given []string) {
	for kind, is := range map[string]bool{"mms": d.MMS != nil, "ftp": d.FTP != nil, "sftp": d.SFTP != nil, "svrec": d.Svrec != nil, "folder": d.Folder != ""} {
		if is {
			given = append(given, kind)
		}
	}
	return given
}

// Address is where the device is called, or empty for a folder.
func (d *Device) Address() string {
	switch {
	case d.MMS != nil:
		return d.MMS.Address
	case d.Svrec != nil:
		return d.Svrec.URL
	}
	return accountOf(d.FTP, d.SFTP).Address
}

func accountOf(ftp *FTPTarget, sftp *SFTPTarget) Account {
	switch {
	case ftp != nil:
		return ftp.Account
	case sftp != nil:
		return sftp.Account
	}
	return Account{}
}

func (c *Config) checkCollect(p *strictyaml.Problems) {
	checkUnique(p, "collect", c.Collect, func(d Device) string { return d.Name })
	for i, d := range c.Collect {
		if d.Folder != "" && isBelow(c.Path(d.Folder), filepath.Join(c.DataDir, "records")) {
			p.Addf(fmt.Sprintf("collect[%d].folder", i), "is this svrec's own folder of records")
		}
	}
	if len(c.Collect) == 0 || c.Storage.MaxCollected != 0 {
		return
	}
	c.Storage.MaxCollected = defaultMaxCollected
	if len(c.Capture.Interfaces) == 0 { // a centre has no other records
		c.Storage.MaxCollected = c.Storage.MaxSize
	}
}

// CameFrom tells whether a destination is the place where the records of a device are collected.
func (c *Config) CameFrom(device string, to *Destination) bool {
	if device == "" {
		return false
	}
	if device == to.Name {
		return true
	}
	for i := range c.Collect {
		if c.Collect[i].Name == device {
			return c.samePlace(&c.Collect[i], to)
		}
	}
	return false
}

func (c *Config) samePlace(from *Device, to *Destination) bool {
	if from.Folder != "" && to.Folder != "" {
		return isBelow(c.Path(to.Folder), c.Path(from.Folder))
	}
	source := accountOf(from.FTP, from.SFTP)
	target := accountOf(to.FTP, to.SFTP)
	if source.Address == "" || target.Address == "" {
		return false
	}
	if strings.EqualFold(source.Address, target.Address) {
		return isBelow("/"+target.Path, "/"+source.Path)
	}
	// One folder may be reached by both protocols.
	sourceHost, _, _ := net.SplitHostPort(source.Address)
	targetHost, _, _ := net.SplitHostPort(target.Address)
	return strings.EqualFold(sourceHost, targetHost) && source.Path != "" && path.Clean(source.Path) == path.Clean(cmp.Or(target.Path, "."))
}

// isBelow tells whether a path is a folder or lies in it.
func isBelow(path, folder string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}
