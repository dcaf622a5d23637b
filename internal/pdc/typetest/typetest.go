// Package typetest runs the type tests of GOST R 59366, В.5.1 to В.5.7, against the concentrator in this process.
package typetest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// FullLength is the standard's length of a run. The archive tests are longer in proportion.
const FullLength = 610 * time.Second

const (
	waitTest    = "В.5.2"
	archiveTest = "В.5.6"
	requestTest = "В.5.7"
	fewStreams  = 10 // В.5.2 asks for "several"
)

// Options size the tests.
type Options struct {
	Streams  int
	Duration time.Duration
	// DataOnly is for a busy machine. Outputs wait as long as they can, and whatever depends on time is not judged.
	DataOnly bool
	Dir      string // for temporary files; the system's if empty
	Progress func(string)
}

// Run makes two rounds of Duration, with the archive's test across both.
func Run(ctx context.Context, o Options) (*Report, error) {
	dir, err := os.MkdirTemp(o.Dir, "svrec-typetest")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	archived := &rig{streams: o.Streams, instants: o.instants(20 * time.Minute), format: rectangular, computed: true, archived: true}
	defer archived.close()
	report := &Report{}
	both, bothCtx := errgroup.WithContext(ctx)
	both.Go(func() error { return playAll(bothCtx, dir, []*rig{archived}) })
	both.Go(func() error {
		for n, round := range [][]*rig{slices.Concat(o.firstRound(), o.waitRigs()), o.secondRound()} {
			o.Progress(fmt.Sprintf("round %d of 2, for %v", n+1, o.Duration))
			tables, err := runRound(bothCtx, dir, round)
			report.Tables = append(report.Tables, tables...)
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err := both.Wait(); err != nil {
		return nil, err
	}
	o.Progress("comparing the archives")
	stored, storedErr := archived.archiveTable(ctx)
	requested, requestedErr := requestTable(ctx, dir, o.instants(time.Hour))
	if err := errors.Join(storedErr, requestedErr); err != nil {
		return nil, err
	}
	report.Tables = append(report.Tables, stored, requested)
	slices.SortStableFunc(report.Tables, func(a, b Table) int { return cmp.Compare(a.Test, b.Test) })
	report.judge(o.DataOnly)
	return report, nil
}

// instants scales a length of the standard to this run.
func (o Options) instants(full time.Duration) int {
	return int(full.Seconds()*float64(rate)*o.Duration.Seconds()/FullLength.Seconds() + 0.5)
}

func (o Options) rig(format c37118.Format, probes ...probe) *rig {
	r := &rig{streams: o.Streams, instants: o.instants(FullLength), format: format, wait: 50 * time.Millisecond, probes: probes}
	if o.DataOnly {
		r.wait = longestWait
	}
	return r
}

func (o Options) firstRound() []*rig {
	direct := o.rig(rectangular, append(conversions(rectangular),
		probe{"В.5.1.2", "Aggregation (table В.6)", rate, rectangular},
		probe{"В.5.3.2", "50 to 25 frames/s (table В.8)", 25, rectangular},
		probe{"В.5.3.3", "50 to 10 frames/s (table В.9)", 10, rectangular})...)
	cascade := o.rig(rectangular, probe{"В.5.1.3", "Aggregation with an auxiliary concentrator (table В.7)", rate, rectangular})
	scaled := o.rig(rectangular, probe{"В.5.5", "Scaling (table В.13)", rate, rectangular})
	cascade.cascade = true
	scaled.scaled = true
	return []*rig{direct, cascade, scaled}
}

func (o Options) secondRound() (rigs []*rig) {
	for _, format := range []c37118.Format{wholeRect, polar, wholePolar} {
		rigs = append(rigs, o.rig(format, conversions(format)...))
	}
	return rigs
}

// conversions is a part of table В.10.
func conversions(from c37118.Format) (probes []probe) {
	name := func(format c37118.Format) string {
		coordinates, numbers := formatNames(format)
		return coordinates + " " + numbers
	}
	for _, to := range []c37118.Format{rectangular, wholeRect, polar, wholePolar} {
		if to != from {
			probes = append(probes, probe{"В.5.4", fmt.Sprintf("From %s to %s (table В.11)", name(from), name(to)), rate, to})
		}
	}
	return probes
}

// waitRigs tries the least, a middle and the greatest wait of the regional class, each in three ways.
func (o Options) waitRigs() (rigs []*rig) {
	streams := min(o.Streams, fewStreams)
	for _, wait := range []time.Duration{20 * time.Millisecond, time.Second, 2 * time.Second} {
		add := func(title string, delay func(id int) time.Duration) {
			r := o.rig(rectangular, probe{waitTest, fmt.Sprintf("Wait of %v, %s", wait, title), rate, rectangular})
			r.streams = streams
			r.wait = wait
			r.delay = delay
			rigs = append(rigs, r)
		}
		add("no delay", nil)
		add("half of the streams delayed by half of it", func(id int) time.Duration { return time.Duration(1-id%2) * wait / 2 })
		add("one stream 100ms later than that", func(id int) time.Duration { return time.Duration(id/streams) * (wait + 100*time.Millisecond) })
	}
	return rigs
}

func runRound(ctx context.Context, dir string, rigs []*rig) (tables []Table, err error) {
	err = playAll(ctx, dir, rigs)
	var closing errgroup.Group
	for _, r := range rigs {
		closing.Go(func() error { r.close(); return nil })
	}
	err = errors.Join(err, closing.Wait())
	if err != nil {
		return nil, err
	}
	for _, r := range rigs {
		for _, g := range r.registrars {
			tables = append(tables, g.table())
		}
	}
	return tables, nil
}

// playAll sends nothing until all rigs are set up, so that the setting up delays none of them.
func playAll(ctx context.Context, dir string, rigs []*rig) error {
	var group errgroup.Group
	for _, r := range rigs {
		group.Go(func() error { return r.start(ctx, dir) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	first := rate.Index(time.Now().Add(200 * time.Millisecond).UnixNano())
	for _, r := range rigs {
		group.Go(func() error { r.play(ctx, first); return ctx.Err() })
	}
	return group.Wait()
}
