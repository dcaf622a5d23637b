# A recorder for the scenarios that come with svrec simulate.
data_dir: data
station:
  name: Demo 220 kV
  recorder: svrec
  frequency: 50
sources:
  - name: line1
    primary: {svid: MU01}
    backup: {svid: MU02}
    rate: 4000
equipment:
  - name: Line West
    type: line
    kv: 220
    voltage: line1
    current: line1
    line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}
    triggers: {I1>: 1200, I2>: 150, 3I0>: 200, U1<: 100000}
discretes:
  - name: Distance protection start
    equipment: Line West
    goose: {gocb: IED1LD0/LLN0$GO$trip, index: 0}
  - name: Distance protection trip
    equipment: Line West
    goose: {gocb: IED1LD0/LLN0$GO$trip, index: 1}
    trigger: rise
    kind: Output_Relay
  - name: Breaker closed
    equipment: Line West
    goose: {gocb: CB1LD0/LLN0$GO$position, index: 0}
    trigger: both
    normal: 1
    kind: Status_Breaker
