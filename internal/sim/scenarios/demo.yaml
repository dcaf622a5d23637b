description: A fault on a 220 kV line, during which the primary merging unit dies
start: 2025-03-14T09:30:00Z
line: {kv: 220, length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}
publishers: [MU01, MU02]
goose:
  - {name: relay, gocb: IED1LD0/LLN0$GO$trip, dataset: IED1LD0/LLN0$trip, signals: [start, trip]}
  - name: breaker
    gocb: CB1LD0/LLN0$GO$position
    dataset: CB1LD0/LLN0$position
    signals: [{name: position, type: dbpos, value: closed}]
ptp: {}
steps:
  - name: load
    duration: 1003ms
  - name: phase A to earth; the relay trips and the primary dies
    duration: 70ms
    fault: {type: A0, km: 42, resistance: 2}
    signals:
      start: {value: true, after: 8ms}
      trip: {value: true, after: 25ms}
      position: {value: intermediate, after: 50ms}
    publishers:
      MU01: {paused: true, after: 30ms}
  - name: the breakers open
    duration: 100ms
    breaker: open
    signals:
      position: {value: open, after: 5ms}
      start: {value: false, after: 35ms}
      trip: {value: false, after: 60ms}
  - name: dead time; the arc goes out
    duration: 330ms
    fault: none
  - name: reclosure; later the primary is back
    duration: 2s
    breaker: closed
    signals: {position: closed}
    publishers:
      MU01: {paused: false, after: 500ms}
