package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"path"
	"strings"
	"time"

	"github.com/jlaffaye/ftp"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/pdc/soap"
	"github.com/svrec/svrec/message"
)

const (
	idleLimit   = 30 * time.Second
	maxDepth    = 3 // of folders below the URL's; PMUs file their archives by date
	maxEntries  = 100_000
	maxRecords  = 1000
	maxListing  = 64 << 20
	clockMargin = 26 * time.Hour // a listing's times are in an unknown zone
)

// pmuSession is one FTP dialogue with a stand-alone PMU.
type pmuSession struct {
	*folder
	conn     *ftp.ServerConn
	query    soap.Query
	entries  int
	listing  bool
	problems []error
}

// fromPMU takes the records that reach into the span. One that is damaged does not stop the others.
func (f *folder) fromPMU(ctx context.Context, address *url.URL, user, password string, q soap.Query) error {
	if len(q.Tags) > 0 {
		return message.New("fetch_no_tags").Err()
	}
	s := &pmuSession{folder: f, query: q}
	var err error
	s.conn, err = ftp.Dial(net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), "21")), ftp.DialWithDialFunc(s.dialer(ctx)))
	if err != nil {
		return err
	}
	defer func() { _ = s.conn.Quit() }()
	if err := s.conn.Login(cmp.Or(user, "anonymous"), password); err != nil {
		return message.New("fetch_pmu_login", message.FromError(err)).Wrap(err)
	}
	err = s.walk(ctx, cmp.Or(address.Path, "/"), 0)
	err = errors.Join(append(s.problems, err)...)
	if err == nil && len(f.records) == 0 {
		return message.New("fetch_no_record").Err()
	}
	return err
}

// dialer keeps data connections on the control connection's host, whatever address the server names.
func (s *pmuSession) dialer(ctx context.Context) func(network, address string) (net.Conn, error) {
	var host string
	return func(network, address string) (net.Conn, error) {
		if _, port, err := net.SplitHostPort(address); err == nil && host != "" {
			address = net.JoinHostPort(host, port)
		}
		conn, err := (&net.Dialer{Timeout: idleLimit}).DialContext(ctx, network, address)
		if err != nil {
			return nil, err
		}
		bounded := &boundedConn{Conn: conn, release: context.AfterFunc(ctx, func() { conn.Close() }), left: 1 << 62}
		if host == "" || s.listing { // what the library holds in memory
			bounded.left = maxListing
		}
		host, _, err = net.SplitHostPort(conn.RemoteAddr().String())
		return bounded, err
	}
}

type boundedConn struct {
	net.Conn
	release func() bool
	left    int64
}

func (c *boundedConn) Read(data []byte) (int, error) {
	if c.left < 0 {
		return 0, fmt.Errorf("the server's reply is longer than %d bytes", maxListing)
	}
	if err := c.SetDeadline(time.Now().Add(idleLimit)); err != nil {
		return 0, err
	}
	n, err := c.Conn.Read(data)
	c.left -= int64(n)
	return n, err
}

func (c *boundedConn) Write(data []byte) (int, error) {
	if err := c.SetDeadline(time.Now().Add(idleLimit)); err != nil {
		return 0, err
	}
	return c.Conn.Write(data)
}

func (c *boundedConn) Close() error {
	c.release()
	return c.Conn.Close()
}

func (s *pmuSession) walk(ctx context.Context, dir string, depth int) error {
	s.listing = true
	entries, err := s.conn.List(dir)
	s.listing = false
	if err != nil {
		return fmt.Errorf("listing %q: %w", dir, err)
	}
	s.entries += len(entries)
	if s.entries > maxEntries {
		return message.New("fetch_too_many_files", maxEntries).Err()
	}
	paths := map[string]string{}
	for _, e := range entries {
		e.Name = path.Base(e.Name)
		paths[strings.ToLower(e.Name)] = path.Join(dir, e.Name)
	}
	for _, e := range entries {
		name := strings.ToLower(e.Name)
		extension := path.Ext(name)
		switch stale := e.Time.Year() > 2000 && e.Time.Add(clockMargin).Before(s.query.From); {
		case ctx.Err() != nil:
			return ctx.Err()
		case strings.HasPrefix(name, ".") || strings.ContainsAny(name, "\r\n/"):
		case e.Type == ftp.EntryTypeFolder && depth < maxDepth:
			if err := s.walk(ctx, paths[name], depth+1); err != nil {
				return err
			}
		case e.Type != ftp.EntryTypeFile || extension != ".cfg" && extension != ".cff" || stale:
		case len(s.records)+len(s.problems) == maxRecords:
			return message.New("fetch_too_many_records", maxRecords).Err()
		default:
			if err := s.take(paths, strings.TrimSuffix(name, extension), extension); err != nil {
				s.problems = append(s.problems, fmt.Errorf("%q: %w", paths[name], err))
			}
		}
	}
	return nil
}

// take fetches a record if its CFG says that it reaches into the span.
func (s *pmuSession) take(paths map[string]string, base, extension string) error {
	defer s.discard()
	if err := s.download(paths[base+extension], extension); err != nil {
		return err
	}
	config, err := s.stagedConfig(extension)
	if err != nil || !overlaps(config, s.query) {
		return err
	}
	for _, other := range []string{".dat", ".hdr", ".inf"} {
		if remote, exists := paths[base+other]; exists && extension == ".cfg" {
			if err := s.download(remote, other); err != nil {
				return err
			}
		}
	}
	return s.publish(paths[base+extension])
}

func (s *pmuSession) download(remote, extension string) error {
	content, err := s.conn.Retr(remote)
	if err != nil {
		return err
	}
	return errors.Join(s.stage(extension, content), content.Close())
}

func (s *pmuSession) stagedConfig(extension string) (*comtrade.Config, error) {
	if extension == ".cfg" { // its DAT has not been fetched yet
		if err := os.WriteFile(s.stagedPath(".dat"), nil, 0o640); err != nil {
			return nil, err
		}
		defer os.Remove(s.stagedPath(".dat"))
	}
	reader, err := comtrade.Open(s.stagedPath(extension), comtrade.Options{})
	if err != nil {
		return nil, err
	}
	return &reader.Config, reader.Close()
}

// overlaps takes a record with no stated rate to be as slow as a frame a second.
func overlaps(c *comtrade.Config, q soap.Query) bool {
	seconds := 0.0
	counted := int64(0)
	for _, rate := range c.Rates {
		seconds = seconds + float64(rate.Last-counted)/rate.Hz
		counted = rate.Last
	}
	if len(c.Rates) == 0 {
		seconds = float64(c.Samples)
	}
	return c.Start.Before(q.To) && q.From.Sub(c.Start).Seconds() < seconds
}
