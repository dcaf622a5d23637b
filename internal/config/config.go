// Package config reads and checks svrec's configuration file.
package config

// Config is the whole file, with defaults filled in.
type Config struct {
	DataDir   string      `yaml:"data_dir"`
	Station   Station     `yaml:"station"`
	Capture   Capture     `yaml:"capture"`
	Sources   []Source    `yaml:"sources"`
	Equipment []Equipment `yaml:"equipment"`
	Discretes []Discrete  `yaml:"discretes"`
	Record    Record      `yaml:"record"`

	ClockSection   `yaml:",inline"`
	ServiceSection `yaml:",inline"`
	FilesSection   `yaml:",inline"`
	MMSSection     `yaml:",inline"`
	PDCSection     `yaml:",inline"`
}
