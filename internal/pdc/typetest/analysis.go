package typetest

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/stat"
)

// multiplierLimit is how late В.3.9 lets the multiplier itself be.
const multiplierLimit = 20 * time.Millisecond

// outcome is what a registrar found. Times are in milliseconds.
type outcome struct {
	expected, lost, distorted int64 // blocks
	lateTaken                 int64
	delay, deviation          float64 // from an instant's first input frame to its output frame (3.1.2)
	processing                float64 // from its last input frame, or from the end of the wait (formula В.1)
	processingDeviation       float64 // formula В.2
	stalls, instants          int     // at which the multiplier broke its own limit, and all
}

func (g *registrar) outcome() outcome {
	r := g.rig
	o := outcome{distorted: g.distorted, lateTaken: g.lateTaken}
	var delays, processing []float64
	for n, received := range g.received {
		if (r.first+int64(n))%int64(rate/g.probe.rate) != 0 {
			continue
		}
		o.instants++
		whole := r.sent[0][n]
		stalled := false
		for delay, spans := range r.sent {
			stalled = stalled || spans[n].last.Sub(time.Unix(0, rate.Instant(r.first+int64(n))).Add(delay)) > multiplierLimit
			if spans[n].last.After(whole.last) {
				whole.last = spans[n].last
			}
		}
		if stalled {
			o.stalls++
		}
		if !received.IsZero() {
			delay := received.Sub(whole.first)
			delays = append(delays, 1e3*delay.Seconds())
			processing = append(processing, 1e3*(delay-min(whole.last.Sub(whole.first), r.wait)).Seconds())
		}
	}
	for id := 1; id <= r.streams; id++ {
		if !r.isLate(id) {
			o.expected += int64(o.instants)
		}
	}
	o.lost = o.expected - g.sound
	if len(delays) > 0 {
		o.delay, o.deviation = stat.PopMeanStdDev(delays, nil)
		o.processing, o.processingDeviation = stat.PopMeanStdDev(processing, nil)
	}
	return o
}

func percent(part, whole int64) float64 { return 100 * float64(part) / float64(max(whole, 1)) }

func lossRow(lost, expected int64, limit float64) Row {
	return Row{Parameter: "Data loss", Unit: "%", Limit: new(limit), Value: percent(lost, expected)}
}

func countRow(parameter string, count int64) Row {
	return Row{Parameter: parameter, Limit: new(0.0), Value: float64(count)}
}

func timeRow(parameter string, value, limit float64) Row {
	return Row{Parameter: parameter, Unit: "ms", Limit: new(limit), Value: value, timed: true}
}

func (g *registrar) table() Table {
	o := g.outcome()
	t := Table{
		Test: g.probe.test, Title: g.probe.title,
		Note: fmt.Sprintf("%d streams, %d of %d blocks lost", g.rig.streams, o.lost, o.expected),
	}
	if o.stalls > 0 {
		t.Note += fmt.Sprintf("; the multiplier itself was over %v late at %d of %d instants", multiplierLimit, o.stalls, o.instants)
	}
	distorted := countRow("Distorted data", o.distorted)
	deviation := timeRow("Standard deviation of the delay", o.deviation, 50)
	if t.Test != waitTest {
		t.Rows = []Row{
			lossRow(o.lost, o.expected, 0.01), timeRow("Mean delay, local class", o.delay, 100),
			timeRow("Mean delay, regional class", o.delay, 150), deviation, distorted,
		}
		return t
	}
	loss := lossRow(o.lost, o.expected, 0.1)
	loss.timed = true // with a short wait, a busy machine loses data
	t.Rows = []Row{
		loss, {Parameter: "Mean delay", Unit: "ms", Value: o.delay}, timeRow("Mean processing time", o.processing, 50),
		{Parameter: "Standard deviation of the processing time", Unit: "ms", Value: o.processingDeviation}, deviation, distorted,
	}
	if g.rig.isLate(g.rig.streams) {
		taken := Row{Parameter: "Late data not marked absent", Unit: "%", Limit: new(0.1), Value: percent(o.lateTaken, int64(o.instants)), timed: true}
		t.Rows = append(t.Rows, taken)
	}
	return t
}
