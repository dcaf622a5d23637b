package typetest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/message"
)

// The IDCODEs of the tested and the auxiliary concentrator lie above those of the streams.
const (
	testedID    = 60200
	auxiliaryID = 60202
	longestWait = 15 * time.Second
)

// rig is the scheme of figure В.1 or В.4, on loopback: a multiplier, a concentrator, and a registrar on each output.
type rig struct {
	streams  int
	instants int
	format   c37118.Format
	wait     time.Duration
	delay    func(id int) time.Duration
	cascade  bool // the upper half of the streams come through an auxiliary concentrator
	scaled   bool
	computed bool // adds channels, which a registrar would take for distortion
	archived bool
	probes   []probe

	dir        string
	multiplier *multiplier
	tested     *pdc.Concentrator
	registrars []*registrar
	closers    []func()
	first      int64
	sent       map[time.Duration][]span
}

// probe is one output, and the test that it stands for.
type probe struct {
	test, title string
	rate        c37118.Rate
	format      c37118.Format
}

func (r *rig) isLate(id int) bool { return r.multiplier.streams[id-1].delay > r.wait }

func (r *rig) close() {
	for _, closer := range slices.Backward(r.closers) {
		closer()
	}
	r.closers = nil
}

// start sets the scheme up, and waits until every stream has been asked for and every registrar is served.
func (r *rig) start(ctx context.Context, parent string) (err error) {
	r.dir, err = os.MkdirTemp(parent, "rig")
	if err != nil {
		return err
	}
	r.multiplier, err = startMultiplier(r.streams, r.format, r.delay)
	if err != nil {
		return err
	}
	r.closers = append(r.closers, r.multiplier.close)
	address := r.multiplier.server.Address()
	inputs := r.inputs(address, 1, r.streams)
	ready := []func() bool{r.multiplier.ready}
	if r.cascade {
		auxiliary, err := r.concentrate(ctx, auxiliaryID, r.inputs(address, r.streams/2+1, r.streams), []probe{{rate: rate, format: r.format}})
		if err != nil {
			return err
		}
		inputs = r.inputs(address, 1, r.streams/2) +
			fmt.Sprintf("  - {address: %q, idcode: %d, cfg: 3, timeout: 1h}\n", auxiliary.Status().Outputs[0].Listen, auxiliaryID)
		ready = append(ready, served(auxiliary))
	}
	r.tested, err = r.concentrate(ctx, testedID, inputs, r.probes)
	if err != nil {
		return err
	}
	for i, out := range r.tested.Status().Outputs {
		g, err := startRegistrar(out.Listen, r, r.probes[i])
		if err != nil {
			return err
		}
		r.registrars = append(r.registrars, g)
		r.closers = append(r.closers, g.close)
	}
	ready = append(ready, served(r.tested))
	return await(ctx, func() bool { return !slices.ContainsFunc(ready, func(is func() bool) bool { return !is() }) })
}

func served(c *pdc.Concentrator) func() bool {
	return func() bool {
		return !slices.ContainsFunc(c.Status().Outputs, func(out pdc.OutputStatus) bool {
			return len(out.Receivers) == 0 || !out.Receivers[0].Streaming
		})
	}
}

func await(ctx context.Context, done func() bool) error {
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if ctx.Err() != nil {
			return ctx.Err()
		} else if time.Now().After(deadline) {
			return errors.New("the streams did not connect within two minutes; is the limit on open files too low?")
		}
	}
	return nil
}

func (r *rig) inputs(address string, from, to int) string {
	var text strings.Builder
	for id := from; id <= to; id++ {
		fmt.Fprintf(&text, "  - {address: %q, idcode: %d, timeout: 1h", address, id)
		if r.scaled {
			text.WriteString(", corrections: [")
			for i, name := range phasorNames {
				fmt.Fprintf(&text, "{signal: %s, scale: %g}, ", name, scaleFactor(id, i))
			}
			text.WriteString("]")
		}
		if r.computed {
			text.WriteString(", compute: [{voltage: [VA, VB, VC], current: [IA, IB, IC]}]")
		}
		text.WriteString("}\n")
	}
	return text.String()
}

// concentrate starts a concentrator from the text that a user would write, and waits until it knows its inputs.
func (r *rig) concentrate(ctx context.Context, id int, inputs string, outputs []probe) (*pdc.Concentrator, error) {
	text := fmt.Sprintf("pdc:\n  idcode: %d\n  inputs:\n%s  outputs:\n", id, inputs)
	for _, p := range outputs {
		coordinates, numbers := formatNames(p.format)
		text += fmt.Sprintf("  - {listen: \"127.0.0.1:0\", rate: %d, wait: %v, coordinates: %s, numbers: %s, range: {volts: 160000, amperes: 1600}}\n",
			p.rate, r.wait, coordinates, numbers)
	}
	if r.archived {
		text += "  archive: {min_free: 0}\n"
	}
	c, err := startConcentrator(r.dir, text)
	if err != nil {
		return nil, err
	}
	r.closers = append(r.closers, c.Close)
	return c, await(ctx, func() bool {
		return !slices.ContainsFunc(c.Status().Inputs, func(in pdc.InputStatus) bool { return len(in.PMUs) == 0 })
	})
}

func startConcentrator(dir, text string) (*pdc.Concentrator, error) {
	cfg, err := config.Parse("typetest.yaml", []byte(text))
	if err != nil {
		return nil, err
	}
	return pdc.Start(cfg, pdc.Options{DataDir: dir, Report: func(pdc.Event) {}, ArchiveProblem: func(message.Message) {}})
}

func formatNames(format c37118.Format) (coordinates, numbers string) {
	coordinates = "rectangular"
	numbers = "integer"
	if format&c37118.Polar != 0 {
		coordinates = "polar"
	}
	if format&c37118.FloatPhasors != 0 {
		numbers = "float"
	}
	return coordinates, numbers
}

// play sends the streams from the given instant, and waits for the last frames.
func (r *rig) play(ctx context.Context, first int64) {
	r.first = first
	for _, g := range r.registrars {
		g.first.Store(first)
	}
	r.sent = r.multiplier.send(ctx, first, r.instants)
	ctx, cancel := context.WithTimeout(ctx, r.wait+longestWait)
	defer cancel()
	last := first + int64(r.instants) - 1
	for _, g := range r.registrars {
		step := int64(rate / g.probe.rate)
		_ = await(ctx, func() bool { return g.latest.Load() >= last/step*step }) // what never comes is lost
	}
	_ = await(ctx, func() bool {
		return !slices.ContainsFunc(r.tested.Status().Inputs, func(in pdc.InputStatus) bool { return in.Frames < uint64(r.instants) })
	})
}
