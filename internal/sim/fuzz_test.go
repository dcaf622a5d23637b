package sim

import "testing"

// FuzzScenario requires that whatever passes the checks can be played, in order of time.
func FuzzScenario(f *testing.F) {
	for _, name := range Names() {
		text, _ := Text(name)
		f.Add(text)
	}
	f.Add([]byte(everyKind))
	f.Add([]byte("repeat: 3\nsteps: [{duration: 2ms, rocof: 1, channels: {I: {rms: 5, offset: auto, harmonics: {3: 0.1}}, Un: 7}}]"))
	f.Fuzz(func(t *testing.T, text []byte) {
		s, err := Parse("", text)
		if err != nil || len(s.spec.streamNames) > 50 {
			return
		}
		run, latest := s.Run(), int64(0)
		run.capture = nil
		for range 5 {
			batch, _ := run.Read()
			for _, f := range batch {
				if f.Time < latest || len(f.Data) < 60 || len(f.Data) > 1528 {
					t.Fatalf("a frame of %d bytes at %d follows one at %d", len(f.Data), f.Time, latest)
				}
				latest = f.Time
			}
		}
	})
}

// everyKind has each kind of frame and each optional field.
const everyKind = `
start: 2025-06-01T00:00:00Z
publishers:
  - MU01
  - {svid: "0042", vlan: 5, priority: 6, appid: 0x4abc, dst: 01-0C-CD-04-01-FF, confrev: 7, simulate: true, test: true}
  - {svid: Q, vlan: 0, outer_vlan: 100, rate: 4800, asdus: 2, channels: 12, smp_synch: 1, quality: {I: questionable, Un: derived}}
  - {svid: PQ, rate: 14400, dataset: LD/LLN0$set, fields: [refrTm, smpRate, smpMod, gmIdentity]}
  - {svid: LE256, rate: 12800, fields: smpRate, channels: [Ia, {name: battery, scale: 0.1}]}
goose:
  - {gocb: A/LLN0$GO$a, signals: [trip, {name: pos, type: dbpos}, {name: tap, type: int, value: -3}, {name: load, type: float, value: 1.5}]}
  - {gocb: B/LLN0$GO$b, layout: with_quality, signals: [trip], vlan: 7, test: true, ndscom: true, quality: invalid}
  - {gocb: C/LLN0$GO$c, layout: structures, signals: [trip, {name: pos, type: dbpos}], synchronised: false, simulate: true}
ptp: {profile: c37.238-2011, inaccuracy: 50ns}
steps:
  - duration: 3ms
  - duration: 7ms
    fault: BC0
    signals: {trip: true, pos: {value: open, after: 2ms}}
`
