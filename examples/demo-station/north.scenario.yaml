description: A lasting fault in the second zone; the reclosure fails, and the line stays out
line: {load: 550}
publishers: [{svid: NORTH_MU, asdus: 8, appid: 0x4020, src: '02:00:00:04:00:20'}]
goose:
  - {gocb: NORTH/LLN0$GO$trip, appid: 0x102, src: '02:00:00:01:00:03', signals: [start, trip, {name: position, type: dbpos, value: closed}]}
steps:
  - duration: 25007ms
  - duration: 360ms
    fault: {type: BC, km: 103, resistance: 1}
    signals: {start: {value: true, after: 8ms}, trip: {value: true, after: 320ms}}
  - duration: 1500ms
    breaker: open
    signals: {position: {value: open, after: 10ms}, start: {value: false, after: 35ms}, trip: {value: false, after: 60ms}}
  - {duration: 1ms, breaker: closed, signals: {position: closed}}
  - duration: 80ms
    fault: {type: BC, km: 103, resistance: 1}
    signals: {start: {value: true, after: 8ms}, trip: {value: true, after: 40ms}}
  - duration: 3052ms
    breaker: open
    signals: {position: {value: open, after: 10ms}, start: {value: false, after: 35ms}, trip: {value: false, after: 60ms}}
