package typetest

import (
	"errors"
	"math"
	"math/cmplx"
	"net"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// registrar receives one output, and compares each block with what its stream sent (В.3.5 and В.3.10).
type registrar struct {
	rig    *rig
	probe  probe
	conn   net.Conn
	done   chan struct{}
	first  atomic.Int64 // the index of the run's first instant
	latest atomic.Int64

	// These are read after done.
	config           *c37118.Config
	values           c37118.Values
	received         []time.Time // by instant
	sound, distorted int64       // blocks
	lateTaken        int64       // blocks of the late stream that were not marked absent
}

func startRegistrar(address string, r *rig, p probe) (*registrar, error) {
	conn, err := net.Dial("tcp", address)
	if err != nil {
		return nil, err
	}
	g := &registrar{rig: r, probe: p, conn: conn, done: make(chan struct{}), received: make([]time.Time, r.instants)}
	go g.read()
	for _, code := range []uint16{c37118.SendConfig3, c37118.Start} {
		_, _ = conn.Write(c37118.NewCommand(testedID, code, time.Now()).Append(nil)) // a failure shows as loss
	}
	return g, nil
}

func (g *registrar) close() {
	g.conn.Close()
	<-g.done
}

func (g *registrar) read() {
	defer close(g.done)
	splitter := c37118.Splitter{IDCode: testedID}
	buffer := make([]byte, 64<<10)
	var configs c37118.ConfigReader
	var now time.Time
	for {
		frame, err := splitter.Next()
		switch {
		case errors.Is(err, c37118.ErrIncomplete):
			n, err := g.conn.Read(buffer)
			now = time.Now()
			if err != nil {
				return
			}
			splitter.Feed(buffer[:n])
		case err != nil:
			g.distorted++
		case frame.Kind == c37118.Data:
			g.judge(frame, now)
		default:
			if config, _ := configs.Read(frame); config != nil {
				g.config = config
			}
		}
	}
}

func (g *registrar) judge(frame c37118.Frame, now time.Time) {
	if g.config == nil || len(frame.Body) != g.config.Size() || g.config.Rate != g.probe.rate {
		g.distorted++
		return
	}
	instant := frame.Time(g.config.TimeBase)
	index := rate.Index(instant)
	n := index - g.first.Load()
	if index <= g.latest.Load() || n < 0 || n >= int64(len(g.received)) || g.probe.rate.Slot(instant) != instant {
		g.distorted++
		return
	}
	g.received[n] = now
	block := frame.Body
	for i := range g.config.PMUs {
		pmu := &g.config.PMUs[i]
		pmu.Decode(block[:pmu.Size()], &g.values)
		block = block[pmu.Size():]
		switch sent := measure(pmu.ID, index); {
		case g.values.Stat == c37118.Absent && math.IsNaN(g.values.Frequency):
		case frame.Quality != sent.quality || !g.matches(pmu, &sent):
			g.distorted++
		case g.rig.isLate(int(pmu.ID)):
			g.lateTaken++
		default:
			g.sound++
		}
	}
	g.latest.Store(index)
}

// matches allows 0.001 %, and half a step for each integer format on the way.
func (g *registrar) matches(pmu *c37118.PMU, sent *measurement) bool {
	v := &g.values
	stat := sent.stat
	if g.rig.scaled {
		stat |= c37118.Modified
	}
	if pmu.Format != g.probe.format || v.Stat != stat || len(v.Phasors) != len(sent.phasors) {
		return false
	}
	source := &g.rig.multiplier.streams[0].config.PMUs[0]
	for i, want := range sent.phasors {
		if g.rig.scaled {
			want *= complex(scaleFactor(int(pmu.ID), i), 0)
		}
		size := cmplx.Abs(want)
		allowed := 1e-5*size + rounding(source, i, size) + rounding(pmu, i, size)
		if !(cmplx.Abs(v.Phasors[i].Complex()-want) <= allowed) {
			return false
		}
	}
	hertz := 0.0
	perSecond := 0.0
	if source.Format&pmu.Format&c37118.FloatFrequency == 0 {
		hertz = 0.00051
		perSecond = 0.0051
	}
	return math.Abs(v.Frequency-sent.frequency) <= hertz && math.Abs(v.ROCOF-sent.rocof) <= perSecond
}

func rounding(pmu *c37118.PMU, phasor int, size float64) float64 {
	step := pmu.Phasors[phasor].Scale
	switch {
	case pmu.Format&c37118.FloatPhasors != 0:
		return 0
	case pmu.Format&c37118.Polar != 0:
		return math.Hypot(step, 1e-4*size) / 2
	}
	return math.Hypot(step, step) / 2
}

// scaleFactor is table В.12.
func scaleFactor(id, phasor int) float64 { return float64((phasor+1)*id) / 10 }
