package config

import (
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gopkg.in/yaml.v3"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// HistorySection holds the key of the continuous history.
type HistorySection struct {
	History *History `yaml:"history"`
}

// History limits the continuous history.
type History struct {
	Dir        string          `yaml:"dir"`         // by default history, below data_dir
	MaxSize    strictyaml.Size `yaml:"max_size"`    // 0 leaves only the disk
	Keep       time.Duration   `yaml:"keep"`        // of the samples; 0 keeps what fits
	KeepTrends time.Duration   `yaml:"keep_trends"` // of trends and the sequence of events
}

// SetDefaults is called by strictyaml.
func (h *History) SetDefaults() { h.KeepTrends = 10 * 365 * 24 * time.Hour }

// Validate is called by strictyaml.
func (h *History) Validate(p *strictyaml.Problems) {
	if h.Keep < 0 || h.Keep > 0 && h.Keep < time.Second {
		p.Addf("keep", "must be at least 1s, as in 168h; without the key, samples are kept while they fit")
	}
	if h.KeepTrends < max(h.Keep, time.Hour) {
		p.Addf("keep_trends", "must be at least 1h, and not less than keep")
	}
}

// HistoryDir is where the service's history lies, whether or not it is being kept now.
func (c *Config) HistoryDir() string {
	if c.History != nil && c.History.Dir != "" {
		return c.Path(c.History.Dir)
	}
	return filepath.Join(c.DataDir, "history")
}

// The styles of record.names.
const (
	NamesGOST   = "gost"
	NamesC37232 = "c37.232"
)

// recordingKeys are the sections that shape a record. None holds a secret.
var recordingKeys = []string{"station", "sources", "equipment", "discretes", "record"}

// RecordingText is a configuration of only the sections that shape a record, as the file had them.
func (c *Config) RecordingText() ([]byte, error) {
	root, err := strictyaml.Tree(c.Text)
	if err != nil {
		return nil, err
	}
	kept := &yaml.Node{Kind: yaml.MappingNode}
	for pair := range slices.Chunk(root.Content, 2) {
		if len(pair) == 2 && slices.Contains(recordingKeys, strings.ToLower(pair[0].Value)) {
			kept.Content = append(kept.Content, spelledOut(pair[0]), spelledOut(pair[1]))
		}
	}
	return yaml.Marshal(kept)
}

// spelledOut copies a node without comments, and without aliases, whose anchors may lie in another section.
func spelledOut(node *yaml.Node) *yaml.Node {
	for node.Alias != nil {
		node = node.Alias
	}
	plain := &yaml.Node{Kind: node.Kind, Style: node.Style, Tag: node.Tag, Value: node.Value}
	for _, child := range node.Content {
		plain.Content = append(plain.Content, spelledOut(child))
	}
	return plain
}
