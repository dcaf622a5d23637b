data_dir: data
station: {name: ПС Восточная, recorder: РАС, language: ru, timezone: "+03:00", frequency: 50}
capture: {interfaces: [bus], max_delay: 300ms}
sources:
  - {name: line1, primary: {svid: MU01}, rate: 4000}
  - {name: spare, primary: {svid: MU02}, rate: 4000}
equipment:
  - name: ВЛ Западная
    type: line
    kv: 220
    voltage: line1
    current: line1
    standby: {voltage: [{source: spare}]}
    line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}
    triggers: {I1>: 1200}
http: {listen: "127.0.0.1:8618"}
push: [{name: sent, folder: sent}, {name: unsent, folder: unsent}]
pdc: {inputs: [{name: west, equipment: ВЛ Западная, idcode: 11}], archive: {keep: 4320h}}
record: {pre: 60ms, post: 5m}
