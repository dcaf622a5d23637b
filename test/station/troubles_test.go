package station

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// dice makes one station.
type dice struct {
	*rand.Rand
	*station
}

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d dice) chance(percent int) bool { return d.IntN(100) < percent }

func (d dice) between(least, most time.Duration) time.Duration {
	return (least + time.Duration(d.Int64N(int64(most-least)))).Truncate(10 * us)
}

func (d dice) signed(span time.Duration) time.Duration { return pick(d, span, -span) }

// moment is often within a fault, where trouble hurts most.
func (d dice) moment(b *bay) time.Duration {
	if len(b.faults) > 0 && d.chance(30) {
		f := pick(d, b.faults...)
		return d.between(f.from-20*ms, f.to)
	}
	return d.between(d.from+100*ms, d.to-300*ms)
}

func (d dice) while(b *bay) span {
	if d.chance(25) {
		return d.span
	}
	from := d.moment(b)
	return span{from, from + pick(d, ms, 10*ms, 60*ms, 300*ms, time.Second, length)}
}

func (d dice) wrongBy() time.Duration {
	return d.signed(pick(d, d.between(100*us, 5*ms), d.between(5*ms, 45*ms), d.between(45*ms, 60*ms), d.between(60*ms, 200*ms), d.between(200*ms, 900*ms)))
}

func newStation(seed uint64) *station {
	d := dice{rand.New(rand.NewPCG(seed, 61850)), &station{}}
	d.from = d.between(0, time.Second)
	d.to = d.from + length
	d.rate = pick(d, 4000, 4000, 4800)
	d.recordsAll = d.chance(50)
	d.hasPMUs = seed%3 == 0
	d.ptp = d.chance(60)
	d.ptpPhase = d.between(0, time.Second)
	d.captureAhead = d.signed(pick(d, 0, 0, d.between(0, 2*ms), d.between(20*ms, 400*ms)))
	if d.ptp && d.chance(30) {
		d.captureAhead = d.signed(pick(d, time.Second, utcOffset*time.Second, d.between(0, 5*time.Second)))
	}
	healthy := 1 + d.IntN(2)
	for i := range healthy + 1 + d.IntN(3) {
		d.addBay(i < healthy)
	}
	if d.chance(20) {
		d.captureStepAt = d.moment(pick(d, d.bays...))
		d.captureStep = d.signed(pick(d, d.between(ms, 60*ms), d.between(60*ms, 900*ms), time.Second, d.between(time.Second, 5*time.Second)))
	}
	if d.chance(10) {
		from := d.moment(pick(d, d.bays...))
		d.deadSwitch = span{from, from + pick(d, 5*ms, 80*ms, 400*ms, time.Second)}
	}
	for _, b := range d.bays {
		for _, u := range b.units {
			d.sample(b, u)
			d.send(u, d.Rand)
		}
	}
	if d.chance(15) {
		d.syncDelays[1+d.IntN(2)] = d.between(ms, 45*ms)
	}
	return d.station
}

func (d dice) addBay(healthy bool) {
	b := &bay{name: fmt.Sprint("line", len(d.bays)+1)}
	for from := d.from + 300*ms; d.chance(55) && from < d.to-700*ms; {
		from = d.between(from, d.to-600*ms)
		b.faults = append(b.faults, fault{span{from, from + pick(d, 60*ms, 100*ms, 150*ms)}, d.IntN(3)})
		from += 500 * ms
	}
	d.bays = append(d.bays, b)
	d.addUnit(b, healthy)
	if d.chance(35) {
		d.addUnit(b, d.chance(40))
	}
}

func (d dice) addUnit(b *bay, healthy bool) {
	number := byte(10*len(d.bays) + len(b.units))
	u := &unit{name: fmt.Sprint("MU", number), number: number, asdus: pick(d, 1, 1, 2), clock: []spell{{from: d.from, synch: 2}}}
	for range pick(d, 1, 1, 1, 2) {
		u.lans = append(u.lans, lan{delay: d.between(300*us, 2500*us), jitter: pick(d, 5*us, 50*us, 200*us)})
	}
	b.units = append(b.units, u)
	for u.healthy() && !healthy {
		if d.chance(75) {
			d.troubleClock(b, u)
		}
		if d.chance(30) {
			d.troubleNetwork(b, u)
		}
		if d.chance(25) {
			d.troubleQuality(b, u)
		}
	}
}

func (u *unit) suffers(format string, args ...any) {
	u.troubles = append(u.troubles, fmt.Sprintf(format, args...))
}

func (d dice) troubleClock(b *bay, u *unit) {
	first := &u.clock[0]
	switch d.IntN(5) {
	case 0, 1:
		first.ahead, first.synch = d.wrongBy(), pick[byte](d, 2, 2, 1, 0)
		first.ppm = pick(d, 0, 0, 50., -50)
	case 2: // it drifts past max_delay, and hovers there
		first.ppm, first.synch = pick(d, 50., -50), pick[byte](d, 2, 1, 0)
		first.ahead = u.lans[0].delay + d.signed(pick(d, maxDelay, maxDelay*9/10)) - time.Duration(first.ppm)*2*us
	}
	if *first != (spell{from: d.from, synch: 2}) {
		u.suffers("starts %v ahead, %v ppm, smpSynch %d", first.ahead, first.ppm, first.synch)
	}
	for at := d.moment(b); at < d.to-200*ms && (u.healthy() || d.chance(55)); at += d.between(150*ms, 1200*ms) {
		at = d.changeClock(u, at)
	}
}

// changeClock adds what happens to a clock at some moment, and returns when that is over.
func (d dice) changeClock(u *unit, at time.Duration) time.Duration {
	last := u.clock[len(u.clock)-1]
	next := spell{from: at, ahead: last.aheadAt(at), synch: last.synch}
	switch kind := d.IntN(5); {
	case kind < 3 && next.ahead != 0:
		next.ahead, next.synch = 0, 2
		u.suffers("resynchronises at %v", at)
	case kind%3 == 0:
		next.ahead += d.wrongBy()
		next.synch = pick(d, last.synch, 2, 1, 0)
		u.suffers("steps to %v ahead at %v, smpSynch %d", next.ahead, at, next.synch)
	case kind%3 == 1:
		next.ppm, next.synch = pick(d, 4., -50, 100), pick[byte](d, 0, 0, 1)
		u.suffers("holds over from %v, %v ppm, smpSynch %d", at, next.ppm, next.synch)
	default:
		u.clock = append(u.clock, spell{from: at, off: true})
		next = spell{from: min(at+d.between(20*ms, 1200*ms), d.to), ppm: 30}
		next.ahead = -next.from % time.Second // its counter starts from 0
		u.suffers("reboots from %v to %v", at, next.from)
	}
	u.clock = append(u.clock, next)
	return next.from
}

func (d dice) troubleNetwork(b *bay, u *unit) {
	h := hardship{span: d.while(b)}
	switch d.IntN(5) {
	case 0:
		h.loss = pick(d, 0.01, 0.05)
	case 1:
		h.loss = 1
	case 2:
		h.delay = pick(d, 5*ms, 30*ms, 70*ms, 300*ms)
	case 3:
		h.jitter = pick(d, ms, 8*ms, 30*ms)
	default:
		h.repeat = pick(d, 0.02, 1)
	}
	port := d.IntN(len(u.lans))
	u.lans[port].hardships = append(u.lans[port].hardships, h)
	u.suffers("LAN %d from %v: loss %v, delay %v, jitter %v, repeats %v", port, h.span, h.loss, h.delay, h.jitter, h.repeat)
}

func (d dice) troubleQuality(b *bay, u *unit) {
	switch d.IntN(3) {
	case 0:
		u.clipAt = pick(d, 2000., 5000)
		u.suffers("clips at %v A", u.clipAt)
	case 1:
		u.neutralUnwired = true
		u.suffers("has its neutrals unwired")
	default:
		i := impairment{d.while(b), d.IntN(8), invalid}
		u.impaired = append(u.impaired, i)
		u.suffers("channel %d invalid from %v", i.channel, i.span)
	}
}
