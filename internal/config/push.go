package config

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

const maxDestinations = 16

// A destination's name stands in URLs, metrics and the queue.
var destinationNamePattern = regexp.MustCompile(`^[\pL\pN][\pL\pM\pN _.-]{0,63}$`)

// Validate is called by strictyaml.
func (s *FilesSection) Validate(p *strictyaml.Problems) {
	if len(s.Push) > maxDestinations {
		p.Addf("push", "holds at most %d destinations, not %d", maxDestinations, len(s.Push))
	}
	taken := map[string]bool{}
	for i, d := range s.Push {
		if taken[d.Name] {
			p.Addf(fmt.Sprintf("push[%d].name", i), "another destination is named %q", d.Name)
		}
		taken[d.Name] = true
	}
}

// Destination is a place to which records are sent. It has exactly one of Folder, SFTP, FTP and S3.
type Destination struct {
	Name       string          `yaml:"name"`
	When       When            `yaml:"when"`
	OnlyNew    bool            `yaml:"only_new"` // leave out the records that are older than the destination
	MaxRate    strictyaml.Size `yaml:"max_rate"` // a second; 0 sets no limit
	Timeout    time.Duration   `yaml:"timeout"`
	MaxBackoff time.Duration   `yaml:"max_backoff"`
	AlarmAfter time.Duration   `yaml:"alarm_after"`

	Folder string      `yaml:"folder"`
	SFTP   *SFTPTarget `yaml:"sftp"`
	FTP    *FTPTarget  `yaml:"ftp"`
	S3     *S3Target   `yaml:"s3"`
}

// SetDefaults is called by strictyaml.
func (d *Destination) SetDefaults() {
	d.Timeout = time.Minute
	d.MaxBackoff = 5 * time.Minute
	d.AlarmAfter = 15 * time.Minute
}

// Validate is called by strictyaml.
func (d *Destination) Validate(p *strictyaml.Problems) {
	if !destinationNamePattern.MatchString(d.Name) {
		p.Addf("name", "needs 1 to 64 letters, digits, spaces or _.-, starting with a letter or a digit, not %.80q", d.Name)
	}
	if len(d.kinds()) != 1 {
		p.Addf("", "needs exactly one of folder, sftp, ftp and s3")
	}
	if d.MaxRate != 0 && d.MaxRate < 1000 {
		p.Addf("max_rate", "must be at least 1kB")
	}
	within(p, "timeout", d.Timeout, time.Second, time.Hour)
	within(p, "max_backoff", d.MaxBackoff, time.Second, 24*time.Hour)
	within(p, "alarm_after", d.AlarmAfter, 0, 30*24*time.Hour)
}

// Kind is the key that says where the records go.
func (d *Destination) Kind() string { return d.kinds()[0] }

func (d *Destination) kinds() (given []string) {
	for kind, is := range map[string]bool{"folder": d.Folder != "", "sftp": d.SFTP != nil, "ftp": d.FTP != nil, "s3": d.S3 != nil} {
		if is {
			given = append(given, kind)
		}
	}
	return given
}

// When says which records are sent unasked, and at what time. Its zero value sends each at once.
type When struct {
	OnRequest bool
	Schedule  cron.Schedule // in the zone of the time that it is given
	text      string
}

func (w When) String() string {
	if w.text == "" {
		return "automatic"
	}
	return w.text
}

// UnmarshalText takes automatic, request, a time of day, or the five fields of cron.
func (w *When) UnmarshalText(data []byte) error {
	text := strings.ToLower(strings.Join(strings.Fields(string(data)), " "))
	*w = When{text: text, OnRequest: text == "request"}
	if w.OnRequest || text == "automatic" {
		return nil
	}
	if daily, err := time.Parse("15:04", text); err == nil {
		text = daily.Format("4 15 * * *")
	}
	if len(strings.Fields(text)) != 5 {
		return fmt.Errorf(`needs automatic, request, a time of day such as "03:00", or five cron fields such as "0 */6 * * *", not %.80q`, data)
	}
	var err error
	w.Schedule, err = cron.ParseStandard(text)
	if err != nil {
		return fmt.Errorf("%.80q is not a cron schedule: %w", data, err)
	}
	if w.Schedule.Next(time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)).IsZero() {
		return fmt.Errorf("%.80q names a day that never comes", data)
	}
	return nil
}
