description: A fault to earth, in which the primary publisher dies; a successful reclosure; both ends are measured
line: {far_set: 2}
ptp: {}
publishers:
  - {svid: WEST_MU1, asdus: 8}
  - {svid: WEST_MU2, asdus: 8}
  - {svid: HILLTOP_MU, asdus: 8, channels: [Ia2, Ib2, Ic2, In2, Ua2, Ub2, Uc2, Un2]}
goose:
  - {gocb: WEST/LLN0$GO$trip, appid: 0x100, src: '02:00:00:01:00:01', signals: [start, trip, {name: position, type: dbpos, value: closed}]}
  - {gocb: HILLTOP/LLN0$GO$trip, appid: 0x103, src: '02:00:00:01:00:04', signals: [start, trip, {name: position, type: dbpos, value: closed}]}
steps:
  - duration: 4003ms
  - duration: 65ms
    fault: {type: A0, km: 42, resistance: 5}
    signals: {start: {value: true, after: 8ms}, trip: {value: true, after: 25ms}}
    publishers: {WEST_MU1: {paused: true, after: 30ms, for: 2s}}
  - duration: 100ms
    breaker: open
    signals: {position: {value: open, after: 10ms}, start: {value: false, after: 35ms}, trip: {value: false, after: 60ms}}
  - {duration: 500ms, fault: none}
  - {duration: 25332ms, breaker: closed, signals: {position: closed}}
