package survey

import (
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/sv"
)

const (
	// waveSpan is whole cycles at 50 and 60 Hz.
	waveSpan = int64(200 * time.Millisecond)
	// together is how far apart two waves may begin: 0.2 Hz off nominal then turns them by under 2°.
	together = int64(25 * time.Millisecond)
	// fewestSamples tell a stream from a damaged frame.
	fewestSamples = 64
	maxPublishers = 8192
)

// identity tells publishers apart.
type identity struct {
	name      string
	src, dst  frame.MAC
	appid     uint16
	simulated bool
}

func identityOf(name string, s recorder.Sender) identity {
	src, _ := frame.ParseMAC(s.Src)
	dst, _ := frame.ParseMAC(s.Dst)
	return identity{name, src, dst, s.APPID, s.Simulated}
}

// watcher keeps the earliest span in which all streams are there, since only waves of one moment can be compared.
type watcher struct {
	streams  map[identity]*heard
	dataSets map[identity]goose.Value
	round    int // rises when a stream joins late

	roundBegan int64
	link       frame.Link
	samples    sv.Message
	event      goose.Message
}

// heard is one stream's wave of the present round, and of the one before.
type heard struct {
	wave, earlier *Wave
	round         int
}

func newWatcher() *watcher {
	return &watcher{streams: map[identity]*heard{}, dataSets: map[identity]goose.Value{}}
}

func (w *watcher) watch(frames []frame.Frame) {
	for i := range frames {
		switch payload, err := w.link.Decode(frames[i].Data); {
		case err != nil:
		case w.link.EtherType == frame.TypeSV && w.samples.Decode(payload) == nil:
			for n := range w.samples.ASDUs {
				w.takeSample(&w.samples.ASDUs[n], frames[i].Time)
			}
		case w.link.EtherType == frame.TypeGOOSE && w.event.Decode(payload) == nil:
			key := w.identify(w.event.GoCBRef, w.event.APPID, w.event.Simulated())
			if _, known := w.dataSets[key]; !known && len(w.dataSets) < maxPublishers {
				w.dataSets[key] = goose.Raw(goose.TypeArray, slices.Clone(w.event.Data.Bytes()))
			}
		}
	}
}

func (w *watcher) identify(name []byte, appid uint16, simulated bool) identity {
	return identity{strings.ToValidUTF8(string(name), "\uFFFD"), w.link.Src, w.link.Dst, appid, simulated}
}

func (w *watcher) takeSample(asdu *sv.ASDU, arrival int64) {
	key := w.identify(asdu.SVID, w.samples.APPID, w.samples.Simulate)
	h := w.streams[key]
	switch {
	case h == nil && len(w.streams) == maxPublishers:
		return
	case h == nil:
		if len(w.streams) == 0 {
			w.roundBegan = arrival
		}
		h = &heard{wave: newWave(arrival), round: w.round}
		w.streams[key] = h
	case h.round != w.round:
		*h = heard{wave: newWave(arrival), earlier: h.best(), round: w.round}
	}
	if arrival-h.wave.began >= waveSpan || !h.wave.add(asdu, arrival) {
		return
	}
	if h.earlier == nil && len(h.wave.counters) == fewestSamples && h.wave.began-w.roundBegan > together {
		w.round++
		w.roundBegan = arrival
	}
}

// best prefers the present round's wave, unless the stream or the capture ended early in it.
func (h *heard) best() *Wave {
	if h.earlier != nil && len(h.wave.counters) < len(h.earlier.counters)/2 {
		return h.earlier
	}
	return h.wave
}
