# The small station of `make demo`. Its records and its history come from a replay, so it has no capture section.
data_dir: .
station: {name: Riverside 220 kV, recorder: svrec, frequency: 50}
sources:
  - {name: west, primary: WEST_MU1, backup: WEST_MU2, rate: 4000}
  - {name: north, primary: NORTH_MU, rate: 4000}
  - {name: forest, primary: FOREST_MU, rate: 4000}
equipment:
  - name: Line West
    kv: 220
    voltage: west
    current: west
    triggers: {I1>: 1200, I2>: 150, 3I0>: 200}
    limits: {trip: 60ms, breaker: 80ms}
    zones:
      - {name: Z1, reach: 41, angle: 82, r: 20, r_earth: 35}
      - {name: Z2, reach: 60, angle: 82, r: 28, r_earth: 45}
    line:
      length_km: 120
      z1: [0.06, 0.41]
      z0: [0.21, 1.25]
      towers: # the anchor towers
        - {name: 1, km: 0.1}
        - {name: 34, km: 11.6}
        - {name: 71, km: 24.3}
        - {name: 103, km: 35.4}
        - {name: 112, km: 38.2}
        - {name: 120, km: 41.3}
        - {name: 126, km: 43.4}
        - {name: 137, km: 47.2}
        - {name: 178, km: 61.5}
        - {name: 223, km: 77}
        - {name: 268, km: 92.6}
        - {name: 311, km: 107.4}
        - {name: 347, km: 119.9}
      remote: {station: Hilltop 220 kV, equipment: Line East}
  - name: Line North
    kv: 220
    voltage: north
    current: north
    triggers: {I1>: 1200, I2>: 150, 3I0>: 200}
    limits: {trip: 500ms, breaker: 80ms}
    line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}
  - name: Line Forest
    kv: 110
    voltage: forest
    current: forest
    triggers: {I1>: 1200, I2>: 150, 3I0>: 200}
    limits: {trip: 60ms, breaker: 80ms}
    line: {length_km: 45, z1: [0.06, 0.41], z0: [0.21, 1.25]}
discretes:
  - {name: Distance start, equipment: Line West, role: pickup, goose: {gocb: WEST/LLN0$GO$trip, index: 0}}
  - {name: Distance trip, equipment: Line West, role: trip, trigger: rise, goose: {gocb: WEST/LLN0$GO$trip, index: 1}}
  - {name: Breaker closed, equipment: Line West, role: breaker, trigger: both, normal: 1, goose: {gocb: WEST/LLN0$GO$trip, index: 2}}
  - {name: Distance start, equipment: Line North, role: pickup, goose: {gocb: NORTH/LLN0$GO$trip, index: 0}}
  - {name: Distance trip, equipment: Line North, role: trip, trigger: rise, goose: {gocb: NORTH/LLN0$GO$trip, index: 1}}
  - {name: Breaker closed, equipment: Line North, role: breaker, trigger: both, normal: 1, goose: {gocb: NORTH/LLN0$GO$trip, index: 2}}
  - {name: Distance start, equipment: Line Forest, role: pickup, goose: {gocb: FOREST/LLN0$GO$trip, index: 0}}
  - {name: Distance trip, equipment: Line Forest, role: trip, trigger: rise, goose: {gocb: FOREST/LLN0$GO$trip, index: 1}}
  - {name: Breaker closed, equipment: Line Forest, role: breaker, trigger: both, normal: 1, goose: {gocb: FOREST/LLN0$GO$trip, index: 2}}
history: {}
collect: [{name: hilltop, folder: hilltop}]
http: {listen: "127.0.0.1:0"}
