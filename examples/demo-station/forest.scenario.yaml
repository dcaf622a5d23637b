description: Two faults, each with a reclosure; at the second the breaker is slow
line: {kv: 110, length_km: 45, load: 250}
publishers: [{svid: FOREST_MU, asdus: 8, appid: 0x4010, src: '02:00:00:04:00:10'}]
goose:
  - {gocb: FOREST/LLN0$GO$trip, appid: 0x101, src: '02:00:00:01:00:02', signals: [start, trip, {name: position, type: dbpos, value: closed}]}
steps:
  - duration: 2007ms
  - duration: 75ms
    fault: {type: B0, km: 31, resistance: 2}
    signals: {start: {value: true, after: 8ms}, trip: {value: true, after: 24ms}}
  - duration: 100ms
    breaker: open
    signals: {position: {value: open, after: 10ms}, start: {value: false, after: 35ms}, trip: {value: false, after: 60ms}}
  - {duration: 900ms, fault: none}
  - {duration: 17929ms, breaker: closed, signals: {position: closed}}
  - duration: 160ms
    fault: {type: CA0, km: 12, resistance: 1}
    signals: {start: {value: true, after: 8ms}, trip: {value: true, after: 22ms}}
  - duration: 100ms
    breaker: open
    signals: {position: {value: open, after: 10ms}, start: {value: false, after: 35ms}, trip: {value: false, after: 60ms}}
  - {duration: 900ms, fault: none}
  - {duration: 7829ms, breaker: closed, signals: {position: closed}}
