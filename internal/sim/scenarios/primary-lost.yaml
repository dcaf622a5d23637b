description: The primary is silent for 180 ms during a fault
publishers: [MU01, MU02]
steps:
  - name: load
    duration: 1003ms
  - name: fault
    duration: 100ms
    fault: {type: AB, km: 42}
    publishers:
      MU01: {paused: true, after: 5ms, for: 180ms}
  - name: the fault is cleared
    duration: 2s
    fault: none
