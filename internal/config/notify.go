package config

import (
	"fmt"
	"net/mail"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// NotifySection holds the key of notification.
type NotifySection struct {
	Notify []Recipient `yaml:"notify"`
}

// Recipient is someone who is told of incidents and alarms. It has exactly one of Mail and Webhook.
type Recipient struct {
	Name       string        `yaml:"name"`
	Send       Names         `yaml:"send"`     // incidents, alarms
	Severity   string        `yaml:"severity"` // and worse
	Equipment  Names         `yaml:"equipment"`
	MaxPerHour int           `yaml:"max_per_hour"` // of incidents, and as many of alarms
	Link       string        `yaml:"link"`         // this svrec's pages, as the recipient reaches them
	Timeout    time.Duration `yaml:"timeout"`
	MaxBackoff time.Duration `yaml:"max_backoff"`
	AlarmAfter time.Duration `yaml:"alarm_after"`

	Mail    *Mail    `yaml:"mail"`
	Webhook *Webhook `yaml:"webhook"`
}

// SetDefaults is called by strictyaml.
func (r *Recipient) SetDefaults() {
	r.Severity = "info"
	r.MaxPerHour = 20
	r.Timeout = 30 * time.Second
	r.MaxBackoff = 30 * time.Second
	r.AlarmAfter = 5 * time.Minute
}

// Validate is called by strictyaml.
func (r *Recipient) Validate(p *strictyaml.Problems) {
	checkName(p, r.Name)
	if (r.Mail == nil) == (r.Webhook == nil) {
		p.Addf("", "needs exactly one of mail and webhook")
	}
	for i := range r.Send {
		p.OneOf("send", &r.Send[i], "incidents", "alarms")
	}
	if len(r.Send) == 0 {
		r.Send = Names{"incidents"}
		if len(r.Equipment) == 0 { // alarms concern the recorder, and no equipment
			r.Send = append(r.Send, "alarms")
		}
	}
	p.OneOf("severity", &r.Severity, "info", "warning", "error")
	if r.MaxPerHour < 1 || r.MaxPerHour > 3600 {
		p.Addf("max_per_hour", "must be from 1 to 3600")
	}
	r.Link = strings.TrimSuffix(r.Link, "/")
	if problem := URLProblem(r.Link, true); r.Link != "" && problem != "" {
		p.Addf("link", "%s", problem)
	}
	within(p, "timeout", r.Timeout, time.Second, time.Hour)
	within(p, "max_backoff", r.MaxBackoff, time.Second, 24*time.Hour)
	within(p, "alarm_after", r.AlarmAfter, 0, 30*24*time.Hour)
}

func (c *Config) checkNotify(p *strictyaml.Problems) {
	checkUnique(p, "notify", c.Notify, func(r Recipient) string { return r.Name })
	if len(c.Collect) > 0 {
		return // collected records bring names of their own
	}
	known := map[string]bool{}
	for _, e := range c.Equipment {
		known[strings.ToLower(e.Name)] = true
	}
	for i, r := range c.Notify {
		for _, name := range r.Equipment {
			if len(known) > 0 && !known[strings.ToLower(name)] {
				p.Addf(fmt.Sprintf("notify[%d].equipment", i), "there is no equipment named %.80q", name)
			}
		}
	}
}

// Mail is an SMTP server and the addresses to write to.
type Mail struct {
	Address     string `yaml:"address"`
	From        string `yaml:"from"`
	To          Names  `yaml:"to"`
	User        string `yaml:"user"`
	Password    Secret `yaml:"password"`
	AllowPlain  bool   `yaml:"allow_plain"` // speak without TLS
	ImplicitTLS bool   `yaml:"implicit_tls"`
	CAFile      string `yaml:"ca_file"`
}

// Validate is called by strictyaml.
func (m *Mail) Validate(p *strictyaml.Problems) {
	port := "587"
	switch {
	case m.ImplicitTLS:
		port = "465"
	case m.AllowPlain:
		port = "25"
	}
	m.Address = withPort(p, m.Address, port)
	checkMailbox(p, "from", m.From)
	if len(m.To) == 0 {
		p.Addf("to", "is missing; give one mail address or a list")
	}
	for _, to := range m.To {
		checkMailbox(p, "to", to)
	}
	if (m.User == "") != (m.Password == Secret{}) {
		p.Addf("", "needs both user and password, or neither")
	}
	checkOneFTPMode(p, m.AllowPlain, m.ImplicitTLS)
	if m.AllowPlain && m.CAFile != "" {
		p.Addf("ca_file", "has no use with allow_plain, which turns TLS off")
	}
}

func checkMailbox(p *strictyaml.Problems, key, address string) {
	if _, err := mail.ParseAddress(address); err != nil {
		p.Addf(key, "needs a mail address such as duty@example.org, not %.80q", address)
	}
}

// Webhook is a URL to which each notice is posted as JSON.
type Webhook struct {
	URL        string `yaml:"url"`
	SecretURL  Secret `yaml:"secret_url"` // in place of URL, where it holds a key
	Token      Secret `yaml:"token"`      // sent as a bearer token
	AllowPlain bool   `yaml:"allow_plain"`
	CAFile     string `yaml:"ca_file"`
}

// DecodeYAML takes a plain URL as {url: URL}.
func (w *Webhook) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&w.URL)
		return
	}
	v.Decode(w)
}

// Validate is called by strictyaml.
func (w *Webhook) Validate(p *strictyaml.Problems) {
	if (w.URL == "") == (w.SecretURL == Secret{}) {
		p.Addf("", "needs exactly one of url and secret_url")
	} else if problem := URLProblem(w.URL, w.AllowPlain); w.URL != "" && problem != "" {
		p.Addf("url", "%s", problem)
	}
}
