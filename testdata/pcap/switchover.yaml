description: An A-B fault at 42 km, in which MU01 falls silent and MU02 goes on; a trip by GOOSE; PTP
start: 2025-03-14T09:30:00.85Z
publishers: [MU01, MU02]
goose:
  - {gocb: IED1LD0/LLN0$GO$trip, signals: [start, trip]}
ptp: {profile: c37.238-2011}
steps:
  - duration: 143ms
  - duration: 60ms
    fault: {type: AB, km: 42}
    publishers:
      MU01: {paused: true, after: 10ms}
    signals:
      start: {value: true, after: 8ms}
      trip: {value: true, after: 25ms}
  - duration: 47ms
    breaker: open
