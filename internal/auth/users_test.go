package auth

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/testkit"
)

const secret = "пароль для Анны"

var (
	anna   = ActorAt("anna", "http", "192.0.2.1:50000")
	nobody journal.Actor
)

// fixture has the admin anna, and a clock that moves only when told.
type fixture struct {
	*Users
	clock time.Time
}

var must = testkit.Must

func newFixture(t testing.TB, digest bool) *fixture {
	t.Helper()
	dir := datadir.Dir(t.TempDir())
	db, err := database.Open(dir.Path("test.db"), database.Rebuildable)
	must(t, err)
	audit, err := journal.OpenAudit(db, dir)
	must(t, err)
	t.Cleanup(func() { audit.Close(); db.Close() })
	users, err := Open(db, dir, audit)
	must(t, err)
	f := &fixture{users, time.Now()}
	users.now = func() time.Time { return f.clock }
	users.KeepDigests(digest)
	must(t, users.Add(nobody, "anna", Admin, secret))
	return f
}

func (f *fixture) expectLogin(t *testing.T, who journal.Actor, password string, want error) {
	t.Helper()
	if _, err := f.Login(who, password); !errors.Is(err, want) {
		t.Errorf("%+v with %q: %v, want %v", who, password, err, want)
	}
}

// The hash is what `printf password | argon2 somesalt -id -t 2 -k 19456 -p 1 -e`, the reference program, prints.
func TestPasswordsAreArgon2id(t *testing.T) {
	const reference = "$argon2id$v=19$m=19456,t=2,p=1$c29tZXNhbHQ$PL01amPyeUuxG7H0vIr5X+qHkZvWnHmGBGXFYvh8z2E"
	if !passwordMatches(reference, "password") || passwordMatches(reference, "passworD") {
		t.Error("the reference hash is misjudged")
	}
	if a, b := hashPassword("x"), hashPassword("x"); a == b || !strings.HasPrefix(a, "$argon2id$v=19$m=19456,t=2,p=1$") {
		t.Errorf("%s and %s", a, b)
	}
	for _, damaged := range []string{"", "$argon2id$v=19$m=19456,t=2,p=1$c29tZXNhbHQ$", "$argon2id$v=19$m=4000000000,t=0,p=1$AAAA$" + strings.Repeat("A", 43)} {
		if passwordMatches(damaged, "password") {
			t.Errorf("%q matches", damaged)
		}
	}
}

func TestLoginsAreAuditedWithoutSecrets(t *testing.T) {
	t.Parallel()
	f := newFixture(t, true)
	f.expectLogin(t, anna, secret, nil)
	f.expectLogin(t, anna, "", ErrDenied)
	f.expectLogin(t, ActorAt(secret, "ftp", "[2001:db8::1]:21"), "anna", ErrDenied)
	entries, err := f.audit.List(journal.AuditFilter{})
	must(t, err)
	var got []string
	for _, e := range entries {
		got = append(got, fmt.Sprint(e.Action, e.Actor))
	}
	want := "login_failed{(unknown) ftp 2001:db8::1} login_failed{anna http 192.0.2.1} login{anna http 192.0.2.1} user_added{  }"
	if strings.Join(got, " ") != want {
		t.Errorf("audited %q", got)
	}
	for _, suffix := range database.Suffixes {
		content, _ := os.ReadFile(f.dir.Path("test.db" + suffix))
		for _, leak := range []string{secret, digestAlgorithms[1].sum("anna:svrec:" + secret)} {
			if strings.Contains(string(content), leak) {
				t.Errorf("the database holds %q", leak)
			}
		}
	}
}

func TestBadAccountsAreRefused(t *testing.T) {
	t.Parallel()
	f := newFixture(t, false)
	for _, c := range [][2]string{{"", secret}, {"a:b", secret}, {"a b", secret}, {"-a", secret}, {"a\n", secret},
		{strings.Repeat("a", 65), secret}, {"boris", ""}, {"boris", "семь бу"}, {"boris", strings.Repeat("x", 257)}, {"boris", "\xef\xe0\xf0\xee\xeb\xfc12"}} {
		if err := f.Add(nobody, c[0], Viewer, c[1]); !errors.As(err, new(Invalid)) {
			t.Errorf("%q: %v", c, err)
		}
	}
	for i, c := range [][2]error{
		{f.Add(nobody, "anna", Viewer, secret), ErrExists},
		{f.Remove(nobody, "boris"), ErrNoUser},
		{f.Remove(nobody, "anna"), ErrLastAdmin},
		{f.SetRole(nobody, "anna", Viewer), ErrLastAdmin},
		{f.Add(nobody, "Борис.И", Admin, secret), nil},
		{f.Remove(nobody, "anna"), nil},
	} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("step %d: %v, want %v", i, c[0], c[1])
		}
	}
}

func TestChangesHoldAtOnce(t *testing.T) {
	t.Parallel()
	f := newFixture(t, false)
	must(t, f.Add(nobody, "boris", Engineer, secret))
	boris := ActorAt("boris", "http", "192.0.2.2")
	user, err := f.Login(boris, secret)
	must(t, err)
	token := f.StartSession(user)
	must(t, f.SetRole(nobody, "boris", Viewer))
	if user, err := f.Session(token, time.Hour); err != nil || user.Role != Viewer {
		t.Errorf("after a change of role: %v, %v", user.Role, err)
	}
	must(t, f.SetPassword(nobody, "boris", "another password"))
	if _, err := f.Session(token, time.Hour); !errors.Is(err, ErrNoSession) {
		t.Errorf("after a change of password: %v", err)
	}
	f.expectLogin(t, boris, secret, ErrDenied)
	f.expectLogin(t, boris, "another password", nil)
	must(t, f.Remove(nobody, "boris"))
	f.expectLogin(t, boris, "another password", ErrDenied)
}

func TestSessionsEnd(t *testing.T) {
	t.Parallel()
	f := newFixture(t, false)
	user, err := f.Get("anna")
	must(t, err)
	alive := func(token string) bool {
		_, err := f.Session(token, time.Hour)
		return err == nil
	}
	busy, idle, closed := f.StartSession(user), f.StartSession(user), f.StartSession(user)
	f.EndSession(closed)
	if !alive(idle) || alive(closed) || alive("") {
		t.Error("wrong sessions are alive")
	}
	for hour := 1; hour <= 13; hour++ {
		f.clock = f.clock.Add(time.Hour)
		if alive(busy) != (hour <= 12) || hour == 2 && alive(idle) {
			t.Errorf("wrong sessions are alive after %d h", hour)
		}
	}
	for range 1000 {
		busy = f.StartSession(user)
	}
	if len(f.sessions.open) != sessionsPerUser || !alive(busy) {
		t.Errorf("%d sessions are kept", len(f.sessions.open))
	}
}

func TestGuessingIsSlowedAndLocksNobodyElseOut(t *testing.T) {
	t.Parallel()
	f := newFixture(t, false)
	for range freePerName {
		f.expectLogin(t, anna, "wrong", ErrDenied)
	}
	f.expectLogin(t, anna, secret, Throttled{time.Second})
	f.expectLogin(t, ActorAt("anna", "http", "192.0.2.2:1"), secret, nil)
	f.expectLogin(t, anna, secret, Throttled{time.Second}) // a remembered password is no way round
	f.clock = f.clock.Add(time.Second)
	f.expectLogin(t, anna, "wrong", ErrDenied)
	f.expectLogin(t, anna, secret, Throttled{2 * time.Second})
	f.clock = f.clock.Add(2 * time.Second)
	f.expectLogin(t, anna, secret, nil)
}

func TestThrottleCountsAnAddressAndStaysBounded(t *testing.T) {
	th, now := newThrottle(), time.Now()
	for i := range 100 {
		th.failed(ActorAt(fmt.Sprint("name", i), "http", fmt.Sprintf("2001:db8::%x", i)), now)
	}
	if err := th.admit(ActorAt("anna", "http", "2001:db8::ffff"), now); !errors.Is(err, Throttled{longestPause}) {
		t.Errorf("from the same /64: %v", err)
	}
	for i := range 3 * maxTracked {
		th.failed(ActorAt("anna", "http", fmt.Sprintf("10.0.%d.%d", i>>8, i&255)), now)
	}
	if len(th.failures) > maxTracked+2 {
		t.Errorf("%d clients are tracked", len(th.failures))
	}
}

func TestOneHashRunsAtATimeAndAFloodIsRefused(t *testing.T) {
	th, release := newThrottle(), make(chan struct{})
	var running, overlaps atomic.Int32
	var logins sync.WaitGroup
	refusals := make(chan error, 100)
	for range 100 {
		logins.Go(func() {
			refusals <- th.work(func() {
				overlaps.Add(running.Add(1) - 1)
				<-release
				running.Add(-1)
			})
		})
	}
	for range 100 - maxQueued {
		if err := <-refusals; !errors.As(err, new(Throttled)) {
			t.Errorf("beyond the queue: %v", err)
		}
	}
	close(release)
	logins.Wait()
	if overlaps.Load() != 0 {
		t.Error("hashes overlapped")
	}
}
