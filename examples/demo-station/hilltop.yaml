# The recorder at the far end of Line West. The station collects its records.
station: {name: Hilltop 220 kV, recorder: svrec, frequency: 50}
sources: [{name: east, primary: HILLTOP_MU, rate: 4000}]
equipment:
  - name: Line East
    kv: 220
    voltage: east
    current: east
    triggers: {I1>: 1200, I2>: 150, 3I0>: 200}
    line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}
discretes:
  - {name: Distance trip, equipment: Line East, role: trip, trigger: rise, goose: {gocb: HILLTOP/LLN0$GO$trip, index: 1}}
  - {name: Breaker closed, equipment: Line East, role: breaker, trigger: both, normal: 1, goose: {gocb: HILLTOP/LLN0$GO$trip, index: 2}}
