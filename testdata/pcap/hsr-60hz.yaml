description: IEC 61869-9 at 60 Hz with every optional field, and GOOSE structures, on an HSR ring
start: 2025-03-14T09:30:00.95Z
frequency: 60
network: hsr
publishers:
  - {svid: MU01, rate: 4800, asdus: 2, dataset: MU01LD0/LLN0$PhsMeas1, fields: [refrTm, smpRate, smpMod, gmIdentity]}
goose:
  - {gocb: CB1LD0/LLN0$GO$position, layout: structures, signals: [{name: position, type: dbpos}]}
steps:
  - duration: 100ms
    signals:
      position: {value: open, after: 60ms}
