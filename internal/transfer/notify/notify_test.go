package notify

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/message"
)

// rig is a notifier with one webhook. The test does the sending, so that it sets the time.
type rig struct {
	*Notifier
	t *testing.T

	lock sync.Mutex
	down bool
	got  []worded
}

func (r *rig) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	r.lock.Lock()
	defer r.lock.Unlock()
	var body worded
	if r.down || json.NewDecoder(request.Body).Decode(&body) != nil {
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	r.got = append(r.got, body)
}

func newRig(t *testing.T, settings string) *rig {
	r := &rig{t: t}
	server := httptest.NewServer(r)
	t.Cleanup(server.Close)
	path := filepath.Join(t.TempDir(), "svrec.yaml")
	text := fmt.Sprintf("data_dir: data\nstation: {name: West, language: ru}\nnotify: [{name: duty, webhook: %q, %s}]", server.URL, settings)
	testkit.Must(t, os.WriteFile(path, []byte(text), 0o600))
	cfg, err := config.Load(path)
	testkit.Must(t, err)
	db, err := database.Open(filepath.Join(t.TempDir(), "svrec.db"), database.Rebuildable)
	testkit.Must(t, err)
	log, err := journal.Open(db, slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	t.Cleanup(func() { log.Close(); db.Close() })
	r.Notifier, err = open(Options{Config: cfg, DB: db, Journal: log, Alarm: func(string, message.Message) {}})
	testkit.Must(t, err)
	return r
}

// deliver sends all that is due at a time, and returns what arrived.
func (r *rig) deliver(now time.Time, down bool) []worded {
	r.lock.Lock()
	r.down, r.got = down, nil
	r.lock.Unlock()
	for {
		if tried, err := r.recipients[0].sendNext(r.t.Context(), now); !tried || err != nil {
			break
		}
	}
	r.lock.Lock()
	defer r.lock.Unlock()
	return r.got
}

func notice(key, answer string) Notice {
	return Notice{Key: key, Answer: answer, Equipment: "Line 1", Severity: journal.Warning, Title: message.New("outcome_reclosed")}
}

func TestANoticeWaitsThroughAnOutageAndARestartAndIsFollowedUpOnce(t *testing.T) {
	r := newRig(t, "send: incidents")
	first := notice("a", "one-ended")
	first.Picture = []byte("PNG")
	r.Incident(first)
	testkit.Expect(t, len(r.deliver(time.Now(), true)), 0)
	var err error
	r.Notifier, err = open(r.o)
	testkit.Must(t, err)
	for _, answer := range []string{"one-ended", "two-ended", "yet another"} {
		r.Incident(notice("a", answer))
	}
	got := r.deliver(time.Now(), false)
	if len(got) != 2 || string(got[0].Picture) != "PNG" || got[1].Follows != got[0].ID || !strings.Contains(got[0].Subject, "успешное АПВ") {
		t.Errorf("%+v", got)
	}
}

func TestAFloodEndsInASummary(t *testing.T) {
	r := newRig(t, "max_per_hour: 3")
	for i := range 10 {
		r.Incident(notice(fmt.Sprint(i), ""))
	}
	now := time.Now()
	told := 0
	within := r.deliver(now, false)
	for _, w := range append(within, r.deliver(now.Add(61*time.Minute), false)...) {
		told += max(w.Count, 1)
	}
	testkit.Expect(t, []int{len(within), told}, []int{3, 10})
}

func TestFiltersAndNames(t *testing.T) {
	r := newRig(t, "severity: warning, equipment: [line 1]")
	mild, other, named := notice("mild", ""), notice("other", ""), notice("named", "")
	mild.Severity = journal.Info
	other.Equipment = "Line 2"
	named.Title = message.Text("Line 1\r\nBcc: x@example.org")
	for _, n := range []Notice{mild, other, named} {
		r.Incident(n)
	}
	if got := r.deliver(time.Now(), false); len(got) != 1 || got[0].Key != "named" || strings.ContainsAny(got[0].Subject, "\r\n") {
		t.Errorf("%+v", got)
	}
}
