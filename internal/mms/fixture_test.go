package mms

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/mms/files"
	"github.com/svrec/svrec/internal/mms/mmstest"
)

var triggered = time.Date(2026, 3, 1, 12, 30, 5, 0, time.UTC)

// shelf is a store in memory.
type shelf struct {
	mu       sync.Mutex
	records  []files.Record
	open     int
	truncate int64 // bytes that each file lacks
}

func content(size int64) []byte {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(b)
	return b
}

func (s *shelf) add(number, datSize int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	info := func(size int64) files.Info {
		return files.Info{Name: fmt.Sprint(size), Size: size, Modified: triggered.Add(time.Second)}
	}
	s.records = append(s.records, files.Record{
		Number: number, Trigger: triggered, Files: map[string]files.Info{"cfg": info(700), "dat": info(datSize), "hdr": info(0), "inf": info(90)},
	})
}

func (s *shelf) From(number int64, limit int) ([]files.Record, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	later := slices.DeleteFunc(slices.Clone(s.records), func(r files.Record) bool { return r.Number < number })
	return later[:min(limit, len(later))], nil
}

// Open takes a file's size for its name.
func (s *shelf) Open(name string) (io.ReadSeekCloser, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open++
	size, err := strconv.ParseInt(name, 10, 64)
	return shelfFile{bytes.NewReader(content(size)[:size-s.truncate]), s}, err
}

func (s *shelf) openFiles() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.open
}

type shelfFile struct {
	*bytes.Reader
	shelf *shelf
}

func (f shelfFile) Close() error {
	f.shelf.mu.Lock()
	defer f.shelf.mu.Unlock()
	f.shelf.open--
	return nil
}

// fixture is a server on loopback.
type fixture struct {
	*Server
	t       testing.TB
	address string
	state   *device.State
	shelf   *shelf

	mu       sync.Mutex
	actions  []Action
	operated []string
	log      strings.Builder
}

func start(t testing.TB, adjust ...func(*Options)) *fixture {
	f := &fixture{t: t, shelf: &shelf{}, state: device.New(mmstest.Config(t, mmstest.Station), 6)}
	f.state.SetHealth(device.OK)
	o := Options{
		Image: f.state.Image, Records: f.shelf, Log: slog.New(slog.NewTextHandler(f, nil)),
		MaxConnections: 32, MaxPDU: 65000, MaxRate: 1 << 30, IdleTimeout: time.Hour, Crashed: func(err error) { t.Error(err) },
		Audit: func(a Action) {
			f.mu.Lock()
			defer f.mu.Unlock()
			a.Address, _, _ = net.SplitHostPort(a.Address)
			f.actions = append(f.actions, a)
		},
		Trigger: func(by, _ string) error {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.operated = append(f.operated, by)
			return nil
		},
	}
	for _, change := range adjust {
		change(&o)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	f.Server, f.address = Serve(listener, o), listener.Addr().String()
	t.Cleanup(func() {
		f.Close()
		equal(t, "files left open", f.shelf.openFiles(), 0)
		if strings.Contains(f.logged(), "internal error") {
			t.Error(f.logged())
		}
	})
	return f
}

func (f *fixture) Write(line []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.Write(line)
}

func (f *fixture) logged() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.String()
}

func (f *fixture) audited() []Action {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.actions)
}

func (f *fixture) triggers() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.operated)
}

func (f *fixture) connect() net.Conn {
	conn, err := net.Dial("tcp", f.address)
	if err != nil {
		f.t.Fatal(err)
	}
	f.t.Cleanup(func() { conn.Close() })
	return conn
}

func (f *fixture) dial() *mmstest.Client { return mmstest.Dial(f.t, f.address, mmstest.Options{}) }

// dialSmall proposes the smallest PDUs and segments, so that everything is paged and cut.
func (f *fixture) dialSmall() *mmstest.Client {
	return mmstest.Dial(f.t, f.address, mmstest.Options{MaxPDU: 512, TPDUSize: 7, Context: 5})
}

func (f *fixture) awaitConnections(n int64) {
	f.t.Helper()
	await(f.t, "the number of connections", func() bool { return f.Stats.Connections.Load() == n })
}

func await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func equal(t testing.TB, what string, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmp.AllowUnexported(data.Bits{})); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// stVal returns the value within a status.
func stVal(v data.Value) data.Value {
	if status, ok := v.(data.Struct); ok {
		return status[0]
	}
	return nil
}
