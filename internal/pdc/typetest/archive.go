package typetest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"net"
	"net/http"
	"os"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/pdc/archive"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/export"
	"github.com/svrec/svrec/internal/pdc/fetch"
	"github.com/svrec/svrec/internal/pdc/soap"
)

// archiveTags lists В.5.6's signals of one stream, in the order of reference. The first 13 are those of В.5.7.
func archiveTags(id int) (tags []string) {
	add := func(suffixes []string, names ...string) {
		for _, name := range names {
			for _, suffix := range suffixes {
				tags = append(tags, fmt.Sprintf("PMU%d:%s%s", id, name, suffix))
			}
		}
	}
	parts := []string{".Am", ".Ph"}
	whole := []string{""}
	add(parts, phasorNames...)
	add(whole, "Frequency", "df/dt")
	add(parts, "Uab", "Ubc", "Uca", "U1", "U2", "U0", "I1", "I2", "I0")
	add([]string{"a", "b", "c", ""}, "P", "Q", "S")
	return tags
}

// reference computes those signals from what was sent, by formulas of its own.
func reference(values []float64, m *measurement) []float64 {
	add := func(phasors ...complex128) {
		for _, z := range phasors {
			values = append(values, cmplx.Abs(z), cmplx.Phase(z))
		}
	}
	u, i := m.phasors[:3], m.phasors[3:]
	add(m.phasors[:]...)
	values = append(values, m.frequency, m.rocof)
	add(u[0]-u[1], u[1]-u[2], u[2]-u[0])
	a := cmplx.Rect(1, 2*math.Pi/3)
	for _, x := range [][]complex128{u, i} {
		add((x[0]+a*x[1]+a*a*x[2])/3, (x[0]+a*a*x[1]+a*x[2])/3, (x[0]+x[1]+x[2])/3)
	}
	var p, q, s [4]float64
	for n := range 3 {
		s[n] = cmplx.Abs(u[n]) * cmplx.Abs(i[n])
		sin, cos := math.Sincos(cmplx.Phase(u[n]) - cmplx.Phase(i[n]))
		p[n] = s[n] * cos
		q[n] = s[n] * sin
		p[3] += p[n]
		q[3] += q[n]
	}
	s[3] = math.Hypot(p[3], q[3])
	return append(append(append(values, p[:]...), q[:]...), s[:]...)
}

// comparison sums up records against what was sent.
type comparison struct {
	sound, distorted int64   // rows
	worst            float64 // the largest relative difference
}

func (c *comparison) add(record *comtrade.Reader, id int) error {
	first := rate.Index(record.Start.UnixNano())
	row := record.NewRow()
	var want []float64
	for {
		if err := record.Read(row); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if c37118.Stat(row.Status[1]) == c37118.Absent {
			continue
		}
		m := measure(uint16(id), first+int64(math.Round(row.Time*float64(rate))))
		want = reference(want[:0], &m)
		equal := row.Status[0] == uint16(m.quality) && c37118.Stat(row.Status[1]) == m.stat
		for i, got := range row.Raw {
			difference := math.Abs(got-want[i]) / max(math.Abs(want[i]), 1e-6)
			equal = equal && difference <= 1e-5
			if difference > c.worst {
				c.worst = difference
			}
		}
		if equal {
			c.sound++
		} else {
			c.distorted++
		}
	}
}

func (c *comparison) rows(expected int64, lossLimit float64) []Row {
	return []Row{
		lossRow(expected-c.sound-c.distorted, expected, lossLimit), countRow("Distorted data", c.distorted),
		{Parameter: "Largest difference of a value", Unit: "%", Limit: new(0.001), Value: 100 * c.worst},
	}
}

func instant(index int64) time.Time { return time.Unix(0, rate.Instant(index)) }

// archiveTable is В.5.6: each stream is exported as COMTRADE, and read back.
func (r *rig) archiveTable(ctx context.Context) (Table, error) {
	var c comparison
	for id := 1; id <= r.streams; id++ {
		request := export.Request{From: instant(r.first), To: instant(r.first + int64(r.instants)), Tags: archiveTags(id)}
		err := r.tested.Desk().Serve(ctx, request, func(table *export.Table, origin export.Origin) error {
			config := table.Config(origin)
			cfg, err := config.MarshalText()
			if err != nil {
				return err
			}
			dat, writer := io.Pipe()
			defer dat.Close()
			go func() { writer.CloseWithError(table.WriteDAT(ctx, config, writer)) }()
			record, err := comtrade.NewReader(cfg, dat, comtrade.Options{})
			if err != nil {
				return err
			}
			return c.add(record, id)
		})
		if err != nil {
			return Table{}, fmt.Errorf("exporting stream %d: %w", id, err)
		}
	}
	stats := r.tested.Status().Archive
	return Table{
		Test: archiveTest, Title: "Archiving (table В.14)", Rows: c.rows(int64(r.streams*r.instants), 0.01),
		Note: fmt.Sprintf("%d streams of %d signals for %v; %d bytes on disk, %.2f times less than the frames",
			r.streams, len(archiveTags(1)), time.Duration(r.instants)*rate.Period(), stats.Bytes, stats.Compression),
	}, nil
}

// stocked is a concentrator whose archive was written beforehand, behind a SOAP server.
type stocked struct {
	url   string
	query soap.Query
	close func()
}

func stock(parent string, first int64, instants int) (*stocked, error) {
	dir, err := os.MkdirTemp(parent, "stock")
	if err != nil {
		return nil, err
	}
	if err := fillArchive(pdc.ArchiveDir(dir), first, instants); err != nil {
		return nil, err
	}
	c, err := startConcentrator(dir, "pdc: {archive: {min_free: 0}}")
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		c.Close()
		return nil, err
	}
	server := &http.Server{ReadHeaderTimeout: time.Minute, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		soap.Serve(w, r, c.Desk(), func(*export.Table) {})
	})}
	go func() { _ = server.Serve(listener) }()
	return &stocked{
		url:   "http://" + listener.Addr().String(),
		query: soap.Query{From: instant(first), To: instant(first + int64(instants)), Tags: archiveTags(1)[:13]},
		close: func() { server.Close(); c.Close() },
	}, nil
}

// fillArchive writes stream 1 a second at a time, as the concentrator would have.
func fillArchive(dir string, first int64, instants int) error {
	a, err := archive.Open(dir)
	if err != nil {
		return err
	}
	limits := archive.Limits{Keep: 24 * time.Hour, MaxSize: 1e12}
	if err := a.Start(archive.Options{Limits: limits, Failed: func(error) {}, Removed: func(int, int64, bool) {}}); err != nil {
		return err
	}
	defer a.Close()
	feed := a.Feed("pmu1", 0)
	sample := c37118.Sample{Config: streamConfig(1, rectangular)}
	var values c37118.Values
	for index := first; index < first+int64(instants); index++ {
		m := measure(1, index)
		sample.Time = rate.Instant(index)
		sample.Quality = m.quality
		sample.Body = m.appendBlock(sample.Body[:0], &sample.Config.PMUs[0], &values)
		feed.Add(sample)
		if index%int64(rate) == 0 {
			a.Flush()
		}
	}
	return nil // what was not written shows as loss
}

// requestTable is В.5.7: the tested and the auxiliary concentrator are asked for the same span.
func requestTable(ctx context.Context, dir string, instants int) (Table, error) {
	first := rate.Index(time.Now().Truncate(time.Second).UnixNano()) - int64(instants)
	var records [][]string
	var took time.Duration
	for range 2 {
		s, err := stock(dir, first, instants)
		if err != nil {
			return Table{}, err
		}
		began := time.Now()
		fetched, err := fetch.Into(ctx, dir, fetch.Remote{URL: s.url}, s.query)
		took = time.Since(began)
		records = append(records, fetched...)
		s.close()
		if err != nil {
			return Table{}, err
		}
	}
	differences, err := differingFiles(records[0], records[1])
	if err != nil {
		return Table{}, err
	}
	record, err := comtrade.Open(records[1][0], comtrade.Options{})
	if err != nil {
		return Table{}, err
	}
	defer record.Close()
	var c comparison
	if err := c.add(record, 1); err != nil {
		return Table{}, err
	}
	return Table{
		Test: requestTest, Title: "Archive on request",
		Rows: append(c.rows(int64(instants), 0), countRow("Files unlike the auxiliary concentrator's", differences)),
		Note: fmt.Sprintf("%d signals for %v, fetched, stored and checked in %.2f s", len(record.Analogs), time.Duration(instants)*rate.Period(), took.Seconds()),
	}, nil
}

func differingFiles(ours, theirs []string) (count int64, err error) {
	for i := range ours {
		a, errA := os.ReadFile(ours[i])
		b, errB := os.ReadFile(theirs[i])
		err = errors.Join(err, errA, errB)
		if !slices.Equal(a, b) {
			count++
		}
	}
	return count, err
}
