package notify

import (
	"cmp"
	"net"
	"net/netip"
	"os"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

const (
	maxSubject = 200 // characters
	timeLayout = "2006-01-02 15:04:05.000 -07:00"
)

// worded is a message in the station's language. A webhook gets it as it is.
type worded struct {
	ID        string           `json:"id"`
	Kind      string           `json:"kind"` // incident, alarm, alarm_cleared or summary
	Key       string           `json:"key,omitempty"`
	Follows   string           `json:"follows,omitempty"`
	Time      time.Time        `json:"time"`
	Station   string           `json:"station"`
	Equipment string           `json:"equipment,omitempty"`
	Severity  journal.Severity `json:"severity"`
	Subject   string           `json:"subject"`
	Text      string           `json:"text"`
	Link      string           `json:"link,omitempty"`
	Picture   []byte           `json:"picture_png,omitempty"`
	Count     int              `json:"count,omitempty"` // of the notices in a summary
}

func (r *recipient) word(d delivery) worded {
	station := r.caller.Config.Station
	var w worded
	var title message.Message
	var lines []message.Message
	if len(d.letters) == 1 && d.letters[0].Dropped == 0 {
		w, title, lines = r.single(d.letters[0])
	} else {
		w, title, lines = r.summary(d.letters)
	}
	if d.last {
		lines = append(lines, message.Message{}, message.New("notify_capped", r.MaxPerHour))
	}
	if station.Name != "" {
		title = message.New("notify_about", station.Name, title)
	}
	subject := []rune(oneLine(title.In(station.Language)))
	w.Subject = string(subject[:min(len(subject), maxSubject)])
	w.Station = station.Name
	var text strings.Builder
	for _, line := range append([]message.Message{title, {}}, lines...) {
		text.WriteString(oneLine(line.In(station.Language)) + "\n")
	}
	w.Text = text.String()
	return w
}

func (r *recipient) clock(t time.Time) string {
	return t.In(r.caller.Config.Station.Timezone.Location()).Format(timeLayout)
}

func (l *letter) heading() message.Message {
	if l.Follows != "" && !l.Cleared {
		return message.New("notify_follow_up", l.title())
	}
	return l.title()
}

func (r *recipient) single(l *letter) (w worded, title message.Message, lines []message.Message) {
	w = worded{ID: l.ID, Kind: "incident", Key: l.Key, Follows: l.Follows, Time: l.Time, Equipment: l.Equipment,
		Severity: l.Severity, Link: r.link(l.Path)}
	if len(l.Picture) > 0 {
		w.Picture = l.Picture
	}
	if l.Cleared {
		w.Kind = "alarm_cleared"
	} else if l.Topic == alarms {
		w.Kind = "alarm"
	}
	lines = []message.Message{message.New("notify_time", r.clock(l.Time))}
	if l.Equipment != "" {
		lines = append(lines, message.New("notify_equipment", l.Equipment))
	}
	return w, l.heading(), append(lines, l.Conclusion...)
}

func (r *recipient) summary(letters []*letter) (w worded, title message.Message, lines []message.Message) {
	newest := letters[len(letters)-1]
	w = worded{ID: newest.ID + "-summary", Kind: "summary", Time: newest.Time, Severity: journal.Info, Link: r.link("/")}
	for _, l := range letters {
		w.Count += 1 + l.Dropped
		if rank(l.Severity) > rank(w.Severity) {
			w.Severity = l.Severity
		}
		if l.Dropped > 0 {
			lines = append(lines, message.New("notify_dropped", l.Dropped))
		}
		line := l.heading()
		if l.Topic == alarms && !l.Cleared {
			line = message.New("notify_about", line, message.Join(l.Conclusion...))
		}
		lines = append(lines, message.New("notify_summary_line", r.clock(l.Time), line))
	}
	if newest.Topic == alarms {
		return w, message.New("notify_summary_alarms", w.Count), lines
	}
	return w, message.New("notify_summary_incidents", w.Count), lines
}

func (r *recipient) link(path string) string {
	base := cmp.Or(r.Link, ownPages(r.caller.Config.HTTP))
	if base == "" {
		return ""
	}
	return base + "/" + strings.TrimPrefix(oneLine(path), "/")
}

// ownPages is the best guess at the URL of the pages, or empty without them.
func ownPages(server *config.HTTP) string {
	if server == nil {
		return ""
	}
	host, port, _ := net.SplitHostPort(server.Listen)
	if ip, err := netip.ParseAddr(host); host == "" || err == nil && ip.IsUnspecified() {
		host, _ = os.Hostname()
	}
	if server.Secure() {
		return "https://" + net.JoinHostPort(host, port)
	}
	return "http://" + net.JoinHostPort(host, port)
}
