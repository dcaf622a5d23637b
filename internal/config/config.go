// Package config reads and checks svrec's configuration file.
package config

import (
	"path/filepath"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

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
	HistorySection `yaml:",inline"`
	FilesSection   `yaml:",inline"`
	CollectSection `yaml:",inline"`
	NotifySection  `yaml:",inline"`
	MMSSection     `yaml:",inline"`
	PDCSection     `yaml:",inline"`
	SCADASection   `yaml:",inline"`

	// File is where the configuration was read from; empty for Default.
	File string `yaml:"-"`
	// Text is the file's content, where a history needs it.
	Text []byte `yaml:"-"`
}

// Load reads and checks a file. Problems in its text come as strictyaml.Errors.
func Load(path string) (*Config, error) {
	text, err := strictyaml.Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse checks text as if it were the file at path.
func Parse(path string, text []byte) (*Config, error) {
	c := &Config{File: path}
	if err := strictyaml.Decode(path, text, c); err != nil {
		return nil, err
	}
	if c.History != nil {
		c.Text = text
	}
	return c, nil
}

// Default is the configuration of an empty file.
func Default() *Config {
	c, err := Parse("", []byte("{}"))
	if err != nil {
		panic(err)
	}
	return c
}

// Path resolves a path that the file gives. A relative one starts at the file's folder.
func (c *Config) Path(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	path = filepath.Join(filepath.Dir(c.File), path)
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

// SetDefaults is called by strictyaml.
func (c *Config) SetDefaults() { c.DataDir = "/var/lib/svrec" }

// Validate checks what the sections say of each other.
func (c *Config) Validate(p *strictyaml.Problems) {
	if c.DataDir == "" {
		p.Addf("data_dir", "needs a folder")
	}
	c.DataDir = c.Path(c.DataDir)
	c.checkBus(p)
	c.checkClock(p)
	c.checkMMS(p)
	c.checkPDC(p)
	c.checkSCADA(p)
	c.checkCollect(p)
	c.checkNotify(p)
}
